import { type Context, Hono } from 'hono';
import { html } from 'hono/html';
import type { Apps } from '../apps/apps.ts';
import { consentRoutes, type Offer } from '../apps/consent.ts';
import { type App, randomToken } from '../apps/grants.ts';
import type { OwnerContext } from '../owner/context.ts';
import { ownerPage } from '../owner/layout.ts';
import { ACCESS_TOKEN, type Keyed, requireSigner, SCOPES } from './access.ts';
import { isCallback } from './registration.ts';
import { readSigned, unauthorized } from './signature.ts';
import { badRequest, spellings } from './wire.ts';

const REQUEST_TOKEN = 'pump.request';
const VERIFIER = 'pump.verifier';
const LIFETIME_MS = 30 * 60_000;
/** The "out of band" callback: the app has no URL, so the owner copies the verifier into it (RFC 5849, section 2.1). */
const OOB = 'oob';

type Requested = Keyed & { callback: string };
/** Stored with a verifier: the request token that it belongs to, that token's secret, and the allowed scopes. */
type Allowed = Keyed & { token: string; scopes: string[] };

interface Asking {
  app: App;
  redirectsTo?: string;
  offers: Offer[];
  token: string;
}

/**
 * Creates the three steps of OAuth 1.0a (RFC 5849, section 2): the app gets a request token, the owner authorizes it,
 * and the app exchanges it for an access token. Only the last step creates a grant, so an abandoned flow leaves none.
 */
export function oauthRoutes(apps: Apps): Hono {
  const { grants } = apps;
  const routes = new Hono();

  routes.on(['GET', 'POST'], spellings('/oauth/request_token'), async (c) => {
    const signed = await readSigned(c.req.raw);
    const app = await requireSigner(apps, signed);
    const details: Requested = { secret: randomToken(), callback: callbackOf(app, signed.parameters) };
    const token = await grants.issue({ kind: REQUEST_TOKEN, appId: app.id, lifetimeMs: LIFETIME_MS, details });
    return formOf(c, { oauth_token: token, oauth_token_secret: details.secret, oauth_callback_confirmed: 'true' });
  });

  async function read(c: Context): Promise<Asking> {
    const token = c.req.query('oauth_token') ?? '';
    const { app, details } = (await grants.find<Requested>(REQUEST_TOKEN, token)) ?? refuseStale();
    const offers = Object.entries(SCOPES).map(([name, meaning]): Offer => ({ name, meaning }));
    return { app, token, offers, redirectsTo: details.callback === OOB ? undefined : details.callback };
  }

  async function allow(c: OwnerContext, { app, token, redirectsTo }: Asking, scopes: string[]): Promise<Response> {
    const requested = (await grants.redeem<Requested>(REQUEST_TOKEN, token)) ?? refuseStale();
    const details: Allowed = { secret: requested.details.secret, token, scopes };
    const verifier = await grants.issue({ kind: VERIFIER, appId: app.id, lifetimeMs: LIFETIME_MS, details });
    if (redirectsTo) return backTo(c, redirectsTo, { oauth_token: token, oauth_verifier: verifier });
    const body = html`<p>Copy the verifier into ${app.name}, and the token if it asks for that too.</p>
      <p>Token: <code>${token}</code></p>
      <p>Verifier: <code>${verifier}</code></p>`;
    return ownerPage(c, { title: 'Go back to the app', body });
  }

  async function deny(c: OwnerContext, { app, token, redirectsTo }: Asking): Promise<Response> {
    await grants.redeem(REQUEST_TOKEN, token);
    if (redirectsTo) return backTo(c, redirectsTo, { oauth_token: token, oauth_problem: 'user_refused' });
    return ownerPage(c, { title: 'Not allowed', body: html`<p>${app.name} was given no access.</p>` });
  }

  for (const path of spellings('/oauth/authorize')) routes.route('/', consentRoutes(apps, { path, read, allow, deny }));

  routes.on(['GET', 'POST'], spellings('/oauth/access_token'), async (c) => {
    const signed = await readSigned(c.req.raw);
    const verifier = signed.parameters.get('oauth_verifier')?.trim() ?? '';
    const allowed = await grants.find<Allowed>(VERIFIER, verifier);
    const wrong = unauthorized('The verifier is wrong, has expired or has been used. Authorize the app again.');
    if (allowed?.details.token !== signed.parameters.get('oauth_token')) throw wrong;
    const app = await requireSigner(apps, signed, allowed);
    if (!(await grants.redeem(VERIFIER, verifier))) throw wrong;

    const grant = await grants.grant(app, allowed.details.scopes, null);
    const details: Keyed = { secret: randomToken() };
    const token = await grants.issue({ kind: ACCESS_TOKEN, appId: app.id, grantId: grant.id, details });
    return formOf(c, { oauth_token: token, oauth_token_secret: details.secret });
  });
  return routes;
}

/**
 * Returns the validated `oauth_callback`. If the app registered redirect URIs, the callback must be one of them. Its
 * query may differ, because that is how an OAuth 1.0a app carries state.
 */
function callbackOf({ redirectUris }: App, parameters: URLSearchParams): string {
  const callback = parameters.get('oauth_callback') ?? '';
  if (callback === OOB) return OOB;
  if (!isCallback(callback) || callback.length > 2000) throw badRequest('oauth_callback must be a URL, or "oob".');
  const isRegistered = redirectUris.some((uri) => uri.split('?')[0] === callback.split('?')[0]);
  if (isRegistered || redirectUris.length === 0) return callback;
  throw badRequest('oauth_callback is not among the redirect_uris that the client registered.');
}

function refuseStale(): never {
  throw badRequest('That request is unknown, has expired or has been answered. Start again from the app.');
}

function backTo(c: Context, callback: string, fields: Record<string, string>): Response {
  const url = new URL(callback);
  for (const [name, value] of Object.entries(fields)) url.searchParams.set(name, value);
  return c.redirect(url.href, 303);
}

function formOf(c: Context, fields: Record<string, string>): Response {
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'cache-control': 'no-store' };
  return c.body(String(new URLSearchParams(fields)), 200, headers);
}
