import { Hono } from 'hono';
import { z } from 'zod';
import type { Apps } from '../../apps/apps.ts';
import { forbidden, type MacKey, newSecret } from '../mac.ts';
import { answer, bodyOf } from '../wire.ts';
import { ACCESS_KEY, requireApp } from './access.ts';
import type { Authorization } from './scopes.ts';

/** The credential kind of authorization codes. A Tent refresh token is simply a code that does not expire. */
export const CODE = 'tent.code';

const requestSchema = z.object({
  code: z.string(),
  token_type: z.literal('mac').optional(),
  tent_expires_at: z
    .int()
    .max(2 ** 40)
    .refine((seconds) => seconds * 1000 > Date.now(), 'must be in the future')
    .nullish(),
});

/**
 * Creates the route where a Tent app exchanges a code for a MAC key, which replaces the authorization's previous key
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/app-auth.md). The response's `access_token` is the key's id.
 */
export function tokenRoutes(apps: Apps): Hono {
  const { core, grants } = apps;
  return new Hono().post('/apps/:id/authorizations', async (c) => {
    const app = await requireApp(apps, c);
    const { code, tent_expires_at } = await bodyOf(c, requestSchema);
    const credentials = await core.database.transaction(async () => {
      const grant = (await grants.redeem(CODE, code))?.grant as Authorization | undefined;
      // Throwing rolls the transaction back, so an app cannot use up another app's code.
      if (grant?.app.id !== app.id) throw forbidden("The code is unknown, used, expired or not this app's.");
      if (grant.details.key) await grants.redeem(ACCESS_KEY.kind, grant.details.key.id);

      const holder = { appId: app.id, grantId: grant.id };
      const lifetimeMs = tent_expires_at ? tent_expires_at * 1000 - Date.now() : undefined;
      const id = await grants.issue({ ...ACCESS_KEY, ...holder, lifetimeMs });
      const key: MacKey = { id, secret: newSecret(), algorithm: 'hmac-sha-256' };
      await grants.amend(grant, { ...grant.details, key });
      const refresh_token = await grants.issue({ kind: CODE, ...holder });
      return { access_token: id, mac_key: key.secret, mac_algorithm: key.algorithm, refresh_token };
    });
    c.header('cache-control', 'no-store');
    return answer(c, { ...credentials, token_type: 'mac', tent_expires_at: tent_expires_at ?? undefined });
  });
}
