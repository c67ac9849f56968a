import { Hono } from 'hono';
import { z } from 'zod';
import { isWebUrl } from '../../../config/values.ts';
import { generateSecret } from '../../federation/tent/mac.ts';
import { notFound, readJsonBody, sendTentJson } from '../../federation/tent/wire.ts';
import type { AppServices } from '../shared/services.ts';
import { requireApp, toRegistrationKey } from './access.ts';
import { TENT_APPS_PROTOCOL, type TentApp, type TentAppDetails, type TentGrantDetails } from './scopes.ts';

export const shortWebUrlSchema = z.string().max(2000).refine(isWebUrl, 'must be an http or https URL');

/** The schemes that a browser would run as code or read locally, so that redirecting to them is unsafe. */
const UNSAFE_SCHEME = /^(javascript|data|vbscript|blob|file):$/;

/** A redirect URI may have any safe scheme, because native apps use schemes of their own. */
const redirectUriSchema = z
  .string()
  .refine((uri) => URL.canParse(uri) && !uri.includes('#'), {
    error: 'must be a full URL without a fragment',
    abort: true,
  })
  .refine((uri) => !UNSAFE_SCHEME.test(new URL(uri).protocol), 'has a scheme that is not allowed');

const appSchema = z.object({
  name: z.string().trim().min(1).max(100),
  description: z.string().max(1000),
  url: shortWebUrlSchema,
  icon: shortWebUrlSchema.nullish(),
  redirect_uris: z.array(redirectUriSchema).max(20).optional(),
  /** Maps each scope that the app may ask for to its reason for wanting that scope. */
  scopes: z.record(z.string(), z.string().max(300)).optional(),
});

/**
 * Creates the routes with which a Tent app registers itself and manages its registration
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/app-auth.md). Registering needs no signature, and returns the
 * key that signs the other requests.
 */
export function createRegistrationRoutes(services: AppServices): Hono {
  const { grants } = services;
  const routes = new Hono();

  function saveApp(fields: z.infer<typeof appSchema>, secret: string, id?: string): Promise<TentApp> {
    const { name, description, url, icon, redirect_uris: redirectUris = [], scopes: reasons = {} } = fields;
    const details: TentAppDetails = { secret, icon: icon ?? undefined, reasons };
    return grants.saveApp({ id, protocol: TENT_APPS_PROTOCOL, name, description, url, redirectUris, details });
  }

  async function buildAppJson(app: TentApp): Promise<object> {
    const authorizations = (await grants.list<TentGrantDetails>(app.id)).map(({ id, scopes, details, created }) => ({
      id,
      scopes,
      post_types: details.postTypes,
      profile_info_types: details.profileTypes,
      notification_url: details.notificationUrl,
      created_at: Math.floor(created / 1000),
    }));
    return { id: app.id, ...toRegistrationFields(app), created_at: Math.floor(app.created / 1000), authorizations };
  }

  routes.post('/apps', async (c) => {
    const app = await saveApp(await readJsonBody(c, appSchema), generateSecret());
    const { id, secret, algorithm } = toRegistrationKey(app);
    return sendTentJson(c, { ...(await buildAppJson(app)), mac_key_id: id, mac_key: secret, mac_algorithm: algorithm });
  });
  routes.get('/apps/:id', async (c) => sendTentJson(c, await buildAppJson(await requireApp(services, c))));
  routes.put('/apps/:id', async (c) => {
    const app = await requireApp(services, c);
    const changes = await readJsonBody(c, appSchema.partial());
    const updated = await saveApp({ ...toRegistrationFields(app), ...changes }, app.details.secret, app.id);
    return sendTentJson(c, await buildAppJson(updated));
  });
  routes.delete('/apps/:id', async (c) => {
    await grants.removeApp((await requireApp(services, c)).id);
    return c.body(null, 200);
  });
  routes.delete('/apps/:id/authorizations/:authorization', async (c) => {
    const app = await requireApp(services, c);
    const grant = await grants.findById(c.req.param('authorization'));
    if (grant?.app.id !== app.id) throw notFound('authorization');
    await grants.revoke(grant.id);
    return c.body(null, 200);
  });
  return routes;
}

function toRegistrationFields({
  name,
  description = '',
  url = '',
  redirectUris,
  details,
}: TentApp): z.infer<typeof appSchema> {
  return { name, description, url, icon: details.icon, redirect_uris: redirectUris, scopes: details.reasons };
}
