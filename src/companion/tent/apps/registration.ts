import { Hono } from 'hono';
import { z } from 'zod';
import { isWebUrl } from '../../../config/values.ts';
import type { Apps } from '../../apps/apps.ts';
import { newSecret } from '../mac.ts';
import { answer, bodyOf, notFound } from '../wire.ts';
import { keyOfApp, requireApp } from './access.ts';
import { type Registration, TENT_APPS, type TentApp, type Terms } from './scopes.ts';

export const webUrl = z.string().max(2000).refine(isWebUrl, 'must be an http or https URL');

/** A redirect URI may have any safe scheme, because native apps use schemes of their own. */
const redirectUri = z
  .string()
  .refine((uri) => URL.canParse(uri) && !uri.includes('#'), {
    error: 'must be a full URL without a fragment',
    abort: true,
  })
  .refine(
    (uri) => !/^(javascript|data|vbscript|blob|file):$/.test(new URL(uri).protocol),
    'has a scheme that is not allowed',
  );

const appSchema = z.object({
  name: z.string().trim().min(1).max(100),
  description: z.string().max(1000),
  url: webUrl,
  icon: webUrl.nullish(),
  redirect_uris: z.array(redirectUri).max(20).optional(),
  scopes: z.record(z.string(), z.string().max(300)).optional(),
});

/**
 * Creates the routes with which a Tent app registers itself and manages its registration
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/app-auth.md). Registering needs no signature, and returns the
 * key that signs the other requests.
 */
export function registrationRoutes(apps: Apps): Hono {
  const { grants } = apps;
  const routes = new Hono();

  function save(fields: z.infer<typeof appSchema>, secret: string, id?: string): Promise<TentApp> {
    const { name, description, url, icon, redirect_uris: redirectUris = [], scopes: reasons = {} } = fields;
    const details: Registration = { secret, icon: icon ?? undefined, reasons };
    return grants.saveApp({ id, protocol: TENT_APPS, name, description, url, redirectUris, details });
  }

  async function formOf(app: TentApp): Promise<object> {
    const authorizations = (await grants.list<Terms>(app.id)).map(({ id, scopes, details, created }) => ({
      id,
      scopes,
      post_types: details.postTypes,
      profile_info_types: details.profileTypes,
      notification_url: details.notificationUrl,
      created_at: Math.floor(created / 1000),
    }));
    return { id: app.id, ...fieldsOf(app), created_at: Math.floor(app.created / 1000), authorizations };
  }

  routes.post('/apps', async (c) => {
    const app = await save(await bodyOf(c, appSchema), newSecret());
    const { id, secret, algorithm } = keyOfApp(app);
    return answer(c, { ...(await formOf(app)), mac_key_id: id, mac_key: secret, mac_algorithm: algorithm });
  });
  routes.get('/apps/:id', async (c) => answer(c, await formOf(await requireApp(apps, c))));
  routes.put('/apps/:id', async (c) => {
    const app = await requireApp(apps, c);
    const changes = await bodyOf(c, appSchema.partial());
    return answer(c, await formOf(await save({ ...fieldsOf(app), ...changes }, app.details.secret, app.id)));
  });
  routes.delete('/apps/:id', async (c) => {
    await grants.removeApp((await requireApp(apps, c)).id);
    return c.body(null, 200);
  });
  routes.delete('/apps/:id/authorizations/:authorization', async (c) => {
    const app = await requireApp(apps, c);
    const grant = await grants.byId(c.req.param('authorization'));
    if (grant?.app.id !== app.id) throw notFound('authorization');
    await grants.revoke(grant.id);
    return c.body(null, 200);
  });
  return routes;
}

function fieldsOf({ name, description = '', url = '', redirectUris, details }: TentApp): z.infer<typeof appSchema> {
  return { name, description, url, icon: details.icon, redirect_uris: redirectUris, scopes: details.reasons };
}
