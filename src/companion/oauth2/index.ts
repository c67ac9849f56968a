import { type Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import { HTTPException } from 'hono/http-exception';
import { appLinks } from '../../model/companion.ts';
import { assetUrlOf } from '../../model/paths.ts';
import type { Apps } from '../apps/apps.ts';
import { grantBehind, oauthError, requireBearer, SCOPES } from '../apps/bearer.ts';
import { consentRoutes } from '../apps/consent.ts';
import type { Grant } from '../apps/grants.ts';
import { type Core, type Protocol, requireSite } from '../core/core.ts';
import { AUTHORIZATION_PATH, authorizationFlow } from './authorization.ts';
import { PROTOCOL } from './client.ts';
import { redeemForGrant, redeemForProfile } from './codes.ts';
import { issueTokens, refreshTokens, revokeToken, type Tokens } from './tokens.ts';

// IndieAuth is OAuth 2 (RFC 6749) in which URLs identify both the user and the app, so apps need not register:
// https://indieauth.spec.indieweb.org/
// The user is the owner, identified by the site's URL. The tokens are for the Micropub and MediaGoblin APIs.

const METADATA_PATHS = ['/oauth/metadata', '/.well-known/oauth-authorization-server'];
const TOKEN_PATHS = ['/oauth/token', '/oauth/revoke', '/oauth/introspect', '/oauth/userinfo'];

/** Creates the metadata, authorization, token, revocation, introspection and userinfo endpoints. */
export function oauth2(apps: Apps): Protocol {
  const { core } = apps;
  const routes = new Hono();
  // These endpoints ignore cookies, so it is safe to let browser apps call them from any origin.
  for (const path of [...METADATA_PATHS, ...TOKEN_PATHS]) routes.use(path, cors());

  routes.on('GET', METADATA_PATHS, (c) => c.json(metadataOf(core.url)));

  // Two kinds of POST reach this path. The consent form has `client_id` in its query, and is passed on. Any other comes
  // from an app that only signs the owner in, and is redeeming its code.
  routes.post(AUTHORIZATION_PATH, async (c, next) => {
    if (c.req.query('client_id')) return next();
    c.header('access-control-allow-origin', '*');
    return uncached(c, await identityOf(core, await redeemForProfile(apps, await formOf(c))));
  });

  routes.post('/oauth/token', async (c) => {
    const form = await formOf(c);
    if (form.get('action') === 'revoke') return revoke(c, form);
    const tokens = await tokensFor(apps, form);
    return uncached(c, { ...tokens, ...(await identityOf(core, tokens.scope.split(' '))) });
  });
  // Older IndieAuth apps verify a token with this GET, and revoke it with `action=revoke` above.
  routes.get('/oauth/token', async (c) => uncached(c, claimsOf(core, await requireBearer(apps, c.req.raw, []))));

  routes.post('/oauth/revoke', async (c) => revoke(c, await formOf(c)));
  // Token introspection (RFC 7662). The caller needs a valid token of its own.
  routes.post('/oauth/introspect', async (c) => {
    await requireBearer(apps, c.req.raw, []);
    const grant = await grantBehind(apps.grants, tokenIn(await formOf(c)));
    const exp = grant?.expires && Math.floor(grant.expires / 1000);
    return uncached(c, grant ? { active: true, ...claimsOf(core, grant), exp } : { active: false });
  });
  routes.get('/oauth/userinfo', async (c) => {
    await requireBearer(apps, c.req.raw, 'profile');
    return uncached(c, { sub: core.liveSite.url, ...(await profileOf(core)) });
  });

  async function revoke(c: Context, form: URLSearchParams): Promise<Response> {
    await revokeToken(apps, tokenIn(form));
    return c.body(null, 200);
  }

  return { name: PROTOCOL, routes: routes.route('/', consentRoutes(apps, authorizationFlow(apps))) };
}

/**
 * Runs the exchange in a transaction, so that a database failure uses up no code or token and the app can retry. An
 * OAuth error is thrown only after the commit, so that the revocation for a reused code or token is not rolled back.
 */
async function tokensFor(apps: Apps, form: URLSearchParams): Promise<Tokens> {
  const outcome = await apps.core.database.transaction(() =>
    exchange(apps, form).catch((caught) => (caught instanceof HTTPException ? caught : Promise.reject(caught))),
  );
  if (outcome instanceof HTTPException) throw outcome;
  return outcome;
}

async function exchange(apps: Apps, form: URLSearchParams): Promise<Tokens> {
  const type = form.get('grant_type') ?? 'authorization_code';
  if (type === 'authorization_code') return issueTokens(apps, await redeemForGrant(apps, form));
  if (type === 'refresh_token') return refreshTokens(apps, form);
  throw oauthError(400, 'unsupported_grant_type', 'The grant_type must be authorization_code or refresh_token.');
}

/** Builds the authorization server's metadata document (RFC 8414). */
function metadataOf(issuer: string): object {
  const { authorization_endpoint, token_endpoint } = appLinks(issuer);
  return {
    issuer,
    authorization_endpoint,
    token_endpoint,
    token_endpoint_auth_methods_supported: ['none'],
    revocation_endpoint: `${issuer}oauth/revoke`,
    revocation_endpoint_auth_methods_supported: ['none'],
    introspection_endpoint: `${issuer}oauth/introspect`,
    introspection_endpoint_auth_methods_supported: ['Bearer'],
    userinfo_endpoint: `${issuer}oauth/userinfo`,
    scopes_supported: Object.keys(SCOPES),
    response_types_supported: ['code'],
    grant_types_supported: ['authorization_code', 'refresh_token'],
    code_challenge_methods_supported: ['S256'],
    authorization_response_iss_parameter_supported: true,
  };
}

/** Builds the fields that IndieAuth adds to a response: `me`, and `profile` if that scope was granted. */
async function identityOf(core: Core, scopes: string[]): Promise<object> {
  return { me: core.liveSite.url, profile: scopes.includes('profile') ? await profileOf(core) : undefined };
}

async function profileOf(core: Core): Promise<object> {
  const site = await requireSite(core);
  const { name, avatar } = site.profile;
  return { name, url: site.url, photo: avatar && assetUrlOf(site, avatar.full.path) };
}

function claimsOf(core: Core, { app, scopes }: Grant): object {
  return { me: core.liveSite.url, client_id: app.id, scope: scopes.join(' ') };
}

async function formOf(c: Context): Promise<URLSearchParams> {
  return new URLSearchParams(await c.req.text());
}

function tokenIn(form: URLSearchParams): string {
  const token = form.get('token');
  if (token) return token;
  throw oauthError(400, 'invalid_request', 'There is no token in the form.');
}

function uncached(c: Context, body: object): Response {
  return c.json(body, 200, { 'cache-control': 'no-store' });
}
