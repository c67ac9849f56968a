import { type Context, Hono } from 'hono';
import { html } from 'hono/html';
import type { OwnerContext } from '../../owner/shared/context.ts';
import { renderOwnerPage } from '../../owner/shared/layout.ts';
import { type ConsentOption, createConsentRoutes } from '../shared/consent.ts';
import { type RegisteredApp, randomToken } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { type OAuth1Secret, PUMP_ACCESS_TOKEN_KIND, PUMP_SCOPES, verifySignedRequest } from './access.ts';
import { badRequest, withOptionalSlash } from './http.ts';
import { isSafeCallbackUrl } from './registration.ts';
import { readSignedRequest, unauthorized } from './signature.ts';

const REQUEST_TOKEN_KIND = 'pump.request';
const VERIFIER_KIND = 'pump.verifier';
/** How long a request token or a verifier stays valid. Access tokens do not expire. */
const TEMPORARY_CREDENTIAL_LIFETIME_MS = 30 * 60_000;
const MAX_CALLBACK_LENGTH = 2000;
/** The "out of band" callback: the app has no URL, so the owner copies the verifier into it (RFC 5849, section 2.1). */
const OUT_OF_BAND = 'oob';

type RequestTokenDetails = OAuth1Secret & { callback: string };
/** Stored with a verifier: the request token that it belongs to, that token's secret, and the allowed scopes. */
type VerifierDetails = OAuth1Secret & { token: string; scopes: string[] };

interface AuthorizationRequest {
  app: RegisteredApp;
  redirectUri?: string;
  options: ConsentOption[];
  token: string;
}

/**
 * Creates the three steps of OAuth 1.0a (RFC 5849, section 2): the app gets a request token, the owner authorizes it,
 * and the app exchanges it for an access token. Only the last step creates a grant, so an abandoned flow leaves none.
 */
export function createOAuth1Routes(services: AppServices): Hono {
  const { grants } = services;
  const routes = new Hono();

  routes.on(['GET', 'POST'], withOptionalSlash('/oauth/request_token'), async (c) => {
    const signed = await readSignedRequest(c.req.raw);
    const app = await verifySignedRequest(services, signed);
    const details: RequestTokenDetails = { secret: randomToken(), callback: parseCallback(app, signed.parameters) };
    const token = await grants.issueCredential({
      kind: REQUEST_TOKEN_KIND,
      appId: app.id,
      lifetimeMs: TEMPORARY_CREDENTIAL_LIFETIME_MS,
      details,
    });
    return sendForm(c, { oauth_token: token, oauth_token_secret: details.secret, oauth_callback_confirmed: 'true' });
  });

  async function readRequest(c: Context): Promise<AuthorizationRequest> {
    const token = c.req.query('oauth_token') ?? '';
    const { app, details } =
      (await grants.findCredential<RequestTokenDetails>(REQUEST_TOKEN_KIND, token)) ?? rejectStaleRequest();
    const options = Object.entries(PUMP_SCOPES).map(([name, description]): ConsentOption => ({ name, description }));
    return { app, token, options, redirectUri: details.callback === OUT_OF_BAND ? undefined : details.callback };
  }

  async function allow(
    c: OwnerContext,
    { app, token, redirectUri }: AuthorizationRequest,
    scopes: string[],
  ): Promise<Response> {
    const requestToken =
      (await grants.redeemCredential<RequestTokenDetails>(REQUEST_TOKEN_KIND, token)) ?? rejectStaleRequest();
    const details: VerifierDetails = { secret: requestToken.details.secret, token, scopes };
    const verifier = await grants.issueCredential({
      kind: VERIFIER_KIND,
      appId: app.id,
      lifetimeMs: TEMPORARY_CREDENTIAL_LIFETIME_MS,
      details,
    });
    if (redirectUri) return redirectToCallback(c, redirectUri, { oauth_token: token, oauth_verifier: verifier });
    const body = html`<p>Copy the verifier into ${app.name}, and the token if it asks for that too.</p>
      <p>Token: <code>${token}</code></p>
      <p>Verifier: <code>${verifier}</code></p>`;
    return renderOwnerPage(c, { title: 'Go back to the app', body });
  }

  async function deny(c: OwnerContext, { app, token, redirectUri }: AuthorizationRequest): Promise<Response> {
    await grants.redeemCredential(REQUEST_TOKEN_KIND, token);
    if (redirectUri) return redirectToCallback(c, redirectUri, { oauth_token: token, oauth_problem: 'user_refused' });
    return renderOwnerPage(c, { title: 'Not allowed', body: html`<p>${app.name} was given no access.</p>` });
  }

  for (const path of withOptionalSlash('/oauth/authorize'))
    routes.route('/', createConsentRoutes(services, { path, readRequest, allow, deny }));

  routes.on(['GET', 'POST'], withOptionalSlash('/oauth/access_token'), async (c) => {
    const signed = await readSignedRequest(c.req.raw);
    const verifier = signed.parameters.get('oauth_verifier')?.trim() ?? '';
    const verifierCredential = await grants.findCredential<VerifierDetails>(VERIFIER_KIND, verifier);
    const invalidVerifierError = unauthorized(
      'The verifier is wrong, has expired or has been used. Authorize the app again.',
    );
    if (verifierCredential?.details.token !== signed.parameters.get('oauth_token')) throw invalidVerifierError;
    const app = await verifySignedRequest(services, signed, verifierCredential);
    // The verifier is used up only after the signature is checked, so that a forged request cannot spend it.
    if (!(await grants.redeemCredential(VERIFIER_KIND, verifier))) throw invalidVerifierError;

    // The null is the grant's `details`, since pump.io stores nothing besides the scopes.
    const grant = await grants.createGrant(app, verifierCredential.details.scopes, null);
    const details: OAuth1Secret = { secret: randomToken() };
    const token = await grants.issueCredential({
      kind: PUMP_ACCESS_TOKEN_KIND,
      appId: app.id,
      grantId: grant.id,
      details,
    });
    return sendForm(c, { oauth_token: token, oauth_token_secret: details.secret });
  });
  return routes;
}

/**
 * Returns the validated `oauth_callback`. If the app registered redirect URIs, the callback must be one of them. Its
 * query may differ, because that is how an OAuth 1.0a app carries state.
 */
function parseCallback({ redirectUris }: RegisteredApp, parameters: URLSearchParams): string {
  const callback = parameters.get('oauth_callback') ?? '';
  if (callback === OUT_OF_BAND) return OUT_OF_BAND;
  if (!isSafeCallbackUrl(callback) || callback.length > MAX_CALLBACK_LENGTH)
    throw badRequest('oauth_callback must be a URL, or "oob".');
  const stripQuery = (uri: string): string | undefined => uri.split('?')[0];
  const isRegistered = redirectUris.some((uri) => stripQuery(uri) === stripQuery(callback));
  if (isRegistered || redirectUris.length === 0) return callback;
  throw badRequest('oauth_callback is not among the redirect_uris that the client registered.');
}

function rejectStaleRequest(): never {
  throw badRequest('That request is unknown, has expired or has been answered. Start again from the app.');
}

function redirectToCallback(c: Context, callback: string, fields: Record<string, string>): Response {
  const url = new URL(callback);
  for (const [name, value] of Object.entries(fields)) url.searchParams.set(name, value);
  return c.redirect(url.href, 303);
}

function sendForm(c: Context, fields: Record<string, string>): Response {
  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'cache-control': 'no-store' };
  return c.body(String(new URLSearchParams(fields)), 200, headers);
}
