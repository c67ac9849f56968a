import { Hono } from 'hono';
import { z } from 'zod';
import { forbidden, generateSecret, type MacKey } from '../../federation/tent/mac.ts';
import { readJsonBody, sendTentJson } from '../../federation/tent/wire.ts';
import type { AppServices } from '../shared/services.ts';
import { ACCESS_KEY_CREDENTIAL, requireApp } from './access.ts';
import type { TentAuthorization } from './scopes.ts';

/** The credential kind of authorization codes. A Tent refresh token is simply a code that does not expire. */
export const TENT_CODE_KIND = 'tent.code';

/** A bound far in the future, which keeps the expiry a safe integer once it is converted to milliseconds. */
const MAX_EXPIRY_SECONDS = 2 ** 40;

const requestSchema = z.object({
  code: z.string(),
  token_type: z.literal('mac').optional(),
  tent_expires_at: z
    .int()
    .max(MAX_EXPIRY_SECONDS)
    .refine((seconds) => seconds * 1000 > Date.now(), 'must be in the future')
    .nullish(),
});

/**
 * Creates the route where a Tent app exchanges a code for a MAC key, which replaces the authorization's previous key
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/app-auth.md). The response's `access_token` is the key's id.
 */
export function createTokenRoutes(services: AppServices): Hono {
  const { core, grants } = services;
  return new Hono().post('/apps/:id/authorizations', async (c) => {
    // The request must be signed with the key that the app got when it registered. The code leads to a "grant", the
    // stored record of what the owner allowed, which Tent calls an authorization.
    const app = await requireApp(services, c);
    const { code, tent_expires_at } = await readJsonBody(c, requestSchema);
    const credentials = await core.database.transaction(async () => {
      const grant = (await grants.redeemCredential(TENT_CODE_KIND, code))?.grant as TentAuthorization | undefined;
      // Throwing rolls the transaction back, so an app cannot use up another app's code.
      if (grant?.app.id !== app.id) throw forbidden("The code is unknown, used, expired or not this app's.");
      // Redeeming the previous key's id deletes it, so that key stops working.
      if (grant.details.key) await grants.redeemCredential(ACCESS_KEY_CREDENTIAL.kind, grant.details.key.id);

      const grantIds = { appId: app.id, grantId: grant.id };
      const lifetimeMs = tent_expires_at ? tent_expires_at * 1000 - Date.now() : undefined;
      const id = await grants.issueCredential({ ...ACCESS_KEY_CREDENTIAL, ...grantIds, lifetimeMs });
      const key: MacKey = { id, secret: generateSecret(), algorithm: 'hmac-sha-256' };
      await grants.updateDetails(grant, { ...grant.details, key });
      const refresh_token = await grants.issueCredential({ kind: TENT_CODE_KIND, ...grantIds });
      return { access_token: id, mac_key: key.secret, mac_algorithm: key.algorithm, refresh_token };
    });
    c.header('cache-control', 'no-store');
    return sendTentJson(c, { ...credentials, token_type: 'mac', tent_expires_at: tent_expires_at ?? undefined });
  });
}
