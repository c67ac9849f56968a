import { HTTPException } from 'hono/http-exception';
import type { AppCredential, Grant, RegisteredApp } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { isSignedWith, type OAuth1SignedRequest, readSignedRequest, unauthorized } from './signature.ts';

// Authenticates pump.io requests, which are signed with OAuth 1.0a (RFC 5849), and checks their scopes.

export const PUMP_PROTOCOL = 'pump';
/** The credential kind under which `Grants` stores pump.io access tokens. */
export const PUMP_ACCESS_TOKEN_KIND = 'pump.access';

/**
 * The scopes and their descriptions. OAuth 1.0a has no scopes, so the consent page offers all of these to every app.
 */
export const PUMP_SCOPES = {
  read: 'Read your inbox, private messages included, and see your followers and whom you follow',
  write: 'Publish and edit posts, comments and shares, and upload files',
  delete: 'Delete posts',
  profile: 'Change your name, bio and picture',
};
export type PumpScope = keyof typeof PUMP_SCOPES;

/** The shared secret of a client or token. It is stored unhashed, because verifying an HMAC needs the secret itself. */
export interface OAuth1Secret {
  secret: string;
}

const MAX_CLOCK_SKEW_MS = 5 * 60_000;
/** A timestamp is accepted for five minutes on either side of its time, so its nonce is remembered for ten. */
const NONCE_LIFETIME_MS = 2 * MAX_CLOCK_SKEW_MS;

/**
 * Verifies a request's signature, timestamp and nonce (RFC 5849, section 3.2), and returns the app that signed it. If
 * `token` is given, it must belong to that app, and its secret is part of the signing key.
 */
export async function verifySignedRequest(
  services: AppServices,
  signed: OAuth1SignedRequest,
  token?: AppCredential<OAuth1Secret>,
): Promise<RegisteredApp> {
  const { parameters } = signed;
  const app = await services.grants.findApp<OAuth1Secret>(PUMP_PROTOCOL, parameters.get('oauth_consumer_key') ?? '');
  if (!app) throw unauthorized('No such client is registered. Register again.');
  if ((token && token.app.id !== app.id) || !isSignedWith(signed, app.details.secret, token?.details.secret ?? ''))
    throw unauthorized('The signature is wrong.');

  const timestamp = Number(parameters.get('oauth_timestamp')) * 1000;
  const isTimely = Math.abs(Date.now() - timestamp) <= MAX_CLOCK_SKEW_MS;
  if (!isTimely) throw unauthorized("The request's time is more than five minutes off. Set the device's clock.");
  const nonce = [PUMP_PROTOCOL, app.id, timestamp, parameters.get('oauth_nonce')].join(' ');
  // A request that the owner has authorized is accepted even when the table of nonces is full.
  const bypassesNonceLimit = Boolean(token?.grant);
  if (!(await services.core.nonces.consume(nonce, NONCE_LIFETIME_MS, { bypassesNonceLimit })))
    throw unauthorized('That nonce has been used.');
  return app;
}

/**
 * Verifies a request and returns its grant. Returns undefined if a registered client signed without a token
 * ("two-legged" OAuth), which is enough to read what is public.
 */
export async function authenticateRequest(services: AppServices, request: Request): Promise<Grant | undefined> {
  const signed = await readSignedRequest(request);
  const value = signed.parameters.get('oauth_token');
  const token = value ? await services.grants.findCredential<OAuth1Secret>(PUMP_ACCESS_TOKEN_KIND, value) : undefined;
  if (value && !token) throw unauthorized('The token is unknown, or has been revoked. Authorize the app again.');
  await verifySignedRequest(services, signed, token);
  return token?.grant;
}

/** Returns the grant. Throws a 401 if there is none, or a 403 if it lacks `scope`. */
export function requireGrant(grant: Grant | undefined, scope?: PumpScope): Grant {
  if (!grant) throw unauthorized("That needs the owner's token. Authorize the app.");
  if (!scope || grant.scopes.includes(scope)) return grant;
  throw new HTTPException(403, { message: `The app was not allowed "${scope}". Authorize it again, and allow that.` });
}
