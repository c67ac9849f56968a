import { HTTPException } from 'hono/http-exception';
import type { Apps } from '../apps/apps.ts';
import type { App, Credential, Grant } from '../apps/grants.ts';
import { isSignedWith, readSigned, type Signed, unauthorized } from './signature.ts';

// Authenticates pump.io requests, which are signed with OAuth 1.0a (RFC 5849), and checks their scopes.

export const PUMP = 'pump';
/** The credential kind under which `Grants` stores pump.io access tokens. */
export const ACCESS_TOKEN = 'pump.access';

/**
 * The scopes and their descriptions. OAuth 1.0a has no scopes, so the consent page offers all of these to every app.
 */
export const SCOPES = {
  read: 'Read your inbox, private messages included, and see your followers and whom you follow',
  write: 'Publish and edit posts, comments and shares, and upload files',
  delete: 'Delete posts',
  profile: 'Change your name, bio and picture',
};
export type Scope = keyof typeof SCOPES;

/** The shared secret of a client or token. It is stored unhashed, because verifying an HMAC needs the secret itself. */
export interface Keyed {
  secret: string;
}

const CLOCK_WINDOW_MS = 300_000;

/**
 * Verifies a request's signature, timestamp and nonce (RFC 5849, section 3.2), and returns the app that signed it. If
 * `token` is given, it must belong to that app, and its secret is part of the signing key.
 */
export async function requireSigner(apps: Apps, signed: Signed, token?: Credential<Keyed>): Promise<App> {
  const { parameters } = signed;
  const app = await apps.grants.app<Keyed>(PUMP, parameters.get('oauth_consumer_key') ?? '');
  if (!app) throw unauthorized('No such client is registered. Register again.');
  if ((token && token.app.id !== app.id) || !isSignedWith(signed, app.details.secret, token?.details.secret ?? ''))
    throw unauthorized('The signature is wrong.');

  const timestamp = Number(parameters.get('oauth_timestamp')) * 1000;
  if (!(Math.abs(Date.now() - timestamp) <= CLOCK_WINDOW_MS))
    throw unauthorized("The request's time is more than five minutes off. Set the device's clock.");
  const nonce = [PUMP, app.id, timestamp, parameters.get('oauth_nonce')].join(' ');
  if (!(await apps.core.nonces.spend(nonce, 2 * CLOCK_WINDOW_MS, { isGranted: Boolean(token?.grant) })))
    throw unauthorized('That nonce has been used.');
  return app;
}

/**
 * Verifies a request and returns its grant. Returns undefined if a registered client signed without a token
 * ("two-legged" OAuth), which is enough to read what is public.
 */
export async function grantOf(apps: Apps, request: Request): Promise<Grant | undefined> {
  const signed = await readSigned(request);
  const value = signed.parameters.get('oauth_token');
  const token = value ? await apps.grants.find<Keyed>(ACCESS_TOKEN, value) : undefined;
  if (value && !token) throw unauthorized('The token is unknown, or has been revoked. Authorize the app again.');
  await requireSigner(apps, signed, token);
  return token?.grant;
}

/** Returns the grant. Throws a 401 if there is none, or a 403 if it lacks `scope`. */
export function requireGrant(grant: Grant | undefined, scope?: Scope): Grant {
  if (!grant) throw unauthorized("That needs the owner's token. Authorize the app.");
  if (!scope || grant.scopes.includes(scope)) return grant;
  throw new HTTPException(403, { message: `The app was not allowed "${scope}". Authorize it again, and allow that.` });
}
