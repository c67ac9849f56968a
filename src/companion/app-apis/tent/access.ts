import type { Context, Handler } from 'hono';
import { forbidden, type MacKey, readUnverifiedKeyId, unauthorized, verifyMac } from '../../federation/tent/mac.ts';
import type { AppServices } from '../shared/services.ts';
import {
  hasScope,
  TENT_APPS_PROTOCOL,
  type TentApp,
  type TentAppDetails,
  type TentAuthorization,
  type TentScope,
} from './scopes.ts';

// Authenticates Tent apps, which hold two MAC keys. The registration key (id `a:...`) manages the app's registration
// and obtains tokens. An authorization's key (id `u:...`) exists once the owner consents, and reads and writes data.

/** The credential kind and prefix under which `Grants` issues the id of an authorization's key. */
export const ACCESS_KEY_CREDENTIAL = { kind: 'tent.key', prefix: 'u:' };
const REGISTRATION_KEY_PREFIX = 'a:';
/**
 * Matches the id of either key: its prefix and the 48 hex digits of `randomToken`. The prefix alone is not enough,
 * since other servers choose their own key ids.
 */
const APP_KEY_ID = /^[au]:[\da-f]{48}$/;

/** Passed as the required scope where any authorization will do. */
export const NO_SCOPE = undefined;

interface AppSigner {
  key: MacKey;
  app: TentApp;
  /** Absent if the request was signed with the registration key. */
  authorization?: TentAuthorization;
  /** True for an authorization's key. Such a request is accepted even when the table of nonces is full. */
  bypassesNonceLimit?: boolean;
}

export function toRegistrationKey({ id, details }: TentApp): MacKey {
  return { id: REGISTRATION_KEY_PREFIX + id, secret: details.secret, algorithm: 'hmac-sha-256' };
}

async function requireSigner({ core, grants }: AppServices, request: Request): Promise<AppSigner> {
  const signer = await verifyMac<AppSigner>(request, core.nonces, async (keyId) => {
    if (keyId.startsWith(REGISTRATION_KEY_PREFIX)) {
      const app = await grants.findApp<TentAppDetails>(TENT_APPS_PROTOCOL, keyId.slice(REGISTRATION_KEY_PREFIX.length));
      return app && { key: toRegistrationKey(app), app };
    }
    const authorization = (await grants.findCredential(ACCESS_KEY_CREDENTIAL.kind, keyId))?.grant as
      | TentAuthorization
      | undefined;
    const key = authorization?.details.key;
    return key && { key, app: authorization.app as TentApp, authorization, bypassesNonceLimit: true };
  });
  if (!signer) throw unsignedRequestError();
  return signer;
}

export function unsignedRequestError(): Error {
  return unauthorized("Sign this request with an app's key.");
}

/** Returns the app whose id is in the path. Throws unless the request is signed with that app's registration key. */
export async function requireApp(services: AppServices, c: Context): Promise<TentApp> {
  const { app, authorization } = await requireSigner(services, c.req.raw);
  if (authorization || app.id !== c.req.param('id'))
    throw forbidden('Sign this with the key that this app registered with.');
  return app;
}

/**
 * Wraps a handler so that it requires an authorization with `scope`. A request that does not claim an app's key goes on
 * to the next route, because apps and other Tent servers use the same paths.
 */
export function withAppAuthorization(
  services: AppServices,
  scope: TentScope | undefined,
  handle: (c: Context, authorization: TentAuthorization) => Promise<Response>,
): Handler {
  return async (c, next) => {
    if (!APP_KEY_ID.test(readUnverifiedKeyId(c.req.raw) ?? '')) return next();
    const { authorization } = await requireSigner(services, c.req.raw);
    if (!authorization)
      throw forbidden("Sign this with an authorization's key, not the one that the app registered with.");
    if (scope && !hasScope(authorization, scope)) throw forbidden(`The owner has not allowed this app ${scope}.`);
    return handle(c, authorization);
  };
}
