import type { Context, Handler } from 'hono';
import type { Apps } from '../../apps/apps.ts';
import { claimedKeyId, forbidden, type MacKey, unauthorized, verifyMac } from '../mac.ts';
import { type Authorization, hasScope, type Registration, type Scope, TENT_APPS, type TentApp } from './scopes.ts';

export const ACCESS_KEY = { kind: 'tent.key', prefix: 'u:' };
const APP_PREFIX = 'a:';
/** Other servers choose the ids of their own keys, so the prefix alone does not tell. */
const APP_KEY_ID = /^[au]:[\da-f]{48}$/;

interface Signer {
  key: MacKey;
  app: TentApp;
  /** Absent if the key is the one that the app registered with. */
  authorization?: Authorization;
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

/** The app in the path, if the request is signed with the key that it registered with. */
export async function requireApp(apps: Apps, c: Context): Promise<TentApp> {
  const { app, authorization } = await requireSigner(apps, c.req.raw);
  if (authorization || app.id !== c.req.param('id'))
    throw forbidden('Sign this with the key that this app registered with.');
  return app;
}

/** A route for an authorized app. What is not signed with an app's key is passed on, to the routes for servers. */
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
