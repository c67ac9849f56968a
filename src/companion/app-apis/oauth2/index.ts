import { type Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import { HTTPException } from 'hono/http-exception';
import { appDiscoveryLinks } from '../../../model/companion.ts';
import { assetUrlOf } from '../../../model/paths.ts';
import { type Core, type Protocol, requireSite } from '../../core/core.ts';
import { ANY_SCOPE, findGrantByAccessToken, OAUTH2_SCOPES, oauthError, requireBearer } from '../shared/bearer.ts';
import { createConsentRoutes } from '../shared/consent.ts';
import type { Grant } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { AUTHORIZATION_PATH, createAuthorizationFlow } from './authorization.ts';
import { OAUTH2_PROTOCOL } from './client.ts';
import { redeemCodeForGrant, redeemCodeForSignIn } from './codes.ts';
import { issueTokens, type OAuth2TokenResponse, refreshTokens, revokeToken } from './tokens.ts';

// IndieAuth is OAuth 2 (RFC 6749) in which URLs identify both the user and the app, so apps need not register:
// https://indieauth.spec.indieweb.org/
// The user is the owner, identified by the site's URL. The tokens are for the Micropub and MediaGoblin APIs.

const METADATA_PATHS = ['/oauth/metadata', '/.well-known/oauth-authorization-server'];
const TOKEN_PATHS = ['/oauth/token', '/oauth/revoke', '/oauth/introspect', '/oauth/userinfo'];

/** Creates the metadata, authorization, token, revocation, introspection and userinfo endpoints. */
export function createOAuth2Protocol(services: AppServices): Protocol {
  const { core } = services;
  const routes = new Hono();
  // These endpoints ignore cookies, so it is safe to let browser apps call them from any origin.
  for (const path of [...METADATA_PATHS, ...TOKEN_PATHS]) routes.use(path, cors());

  routes.on('GET', METADATA_PATHS, (c) => c.json(buildServerMetadata(core.url)));

  // Two kinds of POST reach this path. The consent form has `client_id` in its query, and is passed on. Any other comes
  // from an app that only signs the owner in, and is redeeming its code.
  routes.post(AUTHORIZATION_PATH, async (c, next) => {
    if (c.req.query('client_id')) return next();
    c.header('access-control-allow-origin', '*');
    return sendUncachedJson(c, await buildIdentity(core, await redeemCodeForSignIn(services, await readForm(c))));
  });

  routes.post('/oauth/token', async (c) => {
    const form = await readForm(c);
    if (form.get('action') === 'revoke') return revoke(c, form);
    const tokens = await exchangeInTransaction(services, form);
    return sendUncachedJson(c, { ...tokens, ...(await buildIdentity(core, tokens.scope.split(' '))) });
  });
  // Older IndieAuth apps verify a token with this GET, and revoke it with `action=revoke` above.
  routes.get('/oauth/token', async (c) =>
    sendUncachedJson(c, buildTokenClaims(core, await requireBearer(services, c.req.raw, ANY_SCOPE))),
  );

  routes.post('/oauth/revoke', async (c) => revoke(c, await readForm(c)));
  // Token introspection (RFC 7662). The caller needs a valid token of its own.
  routes.post('/oauth/introspect', async (c) => {
    await requireBearer(services, c.req.raw, ANY_SCOPE);
    const grant = await findGrantByAccessToken(services.grants, requireTokenField(await readForm(c)));
    const exp = grant?.expires && Math.floor(grant.expires / 1000);
    return sendUncachedJson(c, grant ? { active: true, ...buildTokenClaims(core, grant), exp } : { active: false });
  });
  routes.get('/oauth/userinfo', async (c) => {
    await requireBearer(services, c.req.raw, 'profile');
    return sendUncachedJson(c, { sub: core.liveSite.url, ...(await buildProfile(core)) });
  });

  async function revoke(c: Context, form: URLSearchParams): Promise<Response> {
    await revokeToken(services, requireTokenField(form));
    return c.body(null, 200);
  }

  return {
    name: OAUTH2_PROTOCOL,
    routes: routes.route('/', createConsentRoutes(services, createAuthorizationFlow(services))),
  };
}

/**
 * Runs the exchange in a transaction, so that a database failure uses up no code or token and the app can retry. An
 * OAuth error is thrown only after the commit, so that the revocation for a reused code or token is not rolled back.
 */
async function exchangeInTransaction(services: AppServices, form: URLSearchParams): Promise<OAuth2TokenResponse> {
  const outcome = await services.core.database.transaction(() =>
    exchangeForTokens(services, form).catch((error) =>
      error instanceof HTTPException ? error : Promise.reject(error),
    ),
  );
  if (outcome instanceof HTTPException) throw outcome;
  return outcome;
}

async function exchangeForTokens(services: AppServices, form: URLSearchParams): Promise<OAuth2TokenResponse> {
  const type = form.get('grant_type') ?? 'authorization_code';
  if (type === 'authorization_code') return issueTokens(services, await redeemCodeForGrant(services, form));
  if (type === 'refresh_token') return refreshTokens(services, form);
  throw oauthError(400, 'unsupported_grant_type', 'The grant_type must be authorization_code or refresh_token.');
}

/** Builds the authorization server's metadata document (RFC 8414). */
function buildServerMetadata(issuer: string): object {
  const { authorization_endpoint, token_endpoint } = appDiscoveryLinks(issuer);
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
    scopes_supported: Object.keys(OAUTH2_SCOPES),
    response_types_supported: ['code'],
    grant_types_supported: ['authorization_code', 'refresh_token'],
    code_challenge_methods_supported: ['S256'],
    authorization_response_iss_parameter_supported: true,
  };
}

/** Builds the fields that IndieAuth adds to a response: `me`, and `profile` if that scope was granted. */
async function buildIdentity(core: Core, scopes: string[]): Promise<object> {
  return { me: core.liveSite.url, profile: scopes.includes('profile') ? await buildProfile(core) : undefined };
}

async function buildProfile(core: Core): Promise<object> {
  const site = await requireSite(core);
  const { name, avatar } = site.profile;
  return { name, url: site.url, photo: avatar && assetUrlOf(site, avatar.full.path) };
}

function buildTokenClaims(core: Core, { app, scopes }: Grant): object {
  return { me: core.liveSite.url, client_id: app.id, scope: scopes.join(' ') };
}

async function readForm(c: Context): Promise<URLSearchParams> {
  return new URLSearchParams(await c.req.text());
}

function requireTokenField(form: URLSearchParams): string {
  const token = form.get('token');
  if (token) return token;
  throw oauthError(400, 'invalid_request', 'There is no token in the form.');
}

function sendUncachedJson(c: Context, body: object): Response {
  return c.json(body, 200, { 'cache-control': 'no-store' });
}
