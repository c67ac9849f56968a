import type { Context, Handler } from 'hono';
import type { Apps } from '../../apps/apps.ts';
import { claimedKeyId, forbidden, type MacKey, unauthorized, verifyMac } from '../mac.ts';
import { type Authorization, hasScope, type Registration, type Scope, TENT_APPS, type TentApp } from './scopes.ts';

// Authenticates Tent apps, which hold two MAC keys. The registration key (id `a:...`) manages the app's registration
// and obtains tokens. An authorization's key (id `u:...`) exists once the owner consents, and reads and writes data.

/** The credential kind and prefix under which `Grants` issues the id of an authorization's key. */
export const ACCESS_KEY = { kind: 'tent.key', prefix: 'u:' };
const APP_PREFIX = 'a:';
/** Matches the ids of apps' keys in full. The prefix is not enough, since other servers choose their own key ids. */
const APP_KEY_ID = /^[au]:[\da-f]{48}$/;

interface Signer {
  key: MacKey;
  app: TentApp;
  /** Absent if the request was signed with the registration key. */
  authorization?: Authorization;
  /** True for an authorization's key. Such a request is accepted even when the table of nonces is full. */
  isGranted?: boolean;
}

export function keyOfApp({ id, details }: TentApp): MacKey {
  return { id: APP_PREFIX + id, secret: details.secret, algorithm: 'hmac-sha-256' };
}

async function requireSigner({ core, grants }: Apps, request: Request): Promise<Signer> {
  const signer = await verifyMac<Signer>(request, core.nonces, async (keyId) => {
    if (keyId.startsWith(APP_PREFIX)) {
      const app = await grants.app<Registration>(TENT_APPS, keyId.slice(APP_PREFIX.length));
      return app && { key: keyOfApp(app), app };
    }
    const authorization = (await grants.find(ACCESS_KEY.kind, keyId))?.grant as Authorization | undefined;
    const key = authorization?.details.key;
    return key && { key, app: authorization.app as TentApp, authorization, isGranted: true };
  });
  if (!signer) throw unsigned();
  return signer;
}

export function unsigned(): Error {
  return unauthorized("Sign this request with an app's key.");
}

/** Returns the app whose id is in the path. Throws unless the request is signed with that app's registration key. */
export async function requireApp(apps: Apps, c: Context): Promise<TentApp> {
  const { app, authorization } = await requireSigner(apps, c.req.raw);
  if (authorization || app.id !== c.req.param('id'))
    throw forbidden('Sign this with the key that this app registered with.');
  return app;
}

/**
 * Wraps a handler so that it requires an authorization with `scope`. A request that does not claim an app's key goes on
 * to the next route, because apps and other Tent servers use the same paths.
 */
export function asApp(
  apps: Apps,
  scope: Scope | undefined,
  handle: (c: Context, authorization: Authorization) => Promise<Response>,
): Handler {
  return async (c, next) => {
    if (!APP_KEY_ID.test(claimedKeyId(c.req.raw) ?? '')) return next();
    const { authorization } = await requireSigner(apps, c.req.raw);
    if (!authorization)
      throw forbidden("Sign this with an authorization's key, not the one that the app registered with.");
    if (scope && !hasScope(authorization, scope)) throw forbidden(`The owner has not allowed this app ${scope}.`);
    return handle(c, authorization);
  };
}
