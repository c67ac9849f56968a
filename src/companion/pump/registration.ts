import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { isWebUrl } from '../../config/values.ts';
import type { Apps } from '../apps/apps.ts';
import { type App, randomToken } from '../apps/grants.ts';
import { type Keyed, PUMP } from './access.ts';
import { areSame, isForm } from './signature.ts';
import { badRequest, bodyOf, checked, spellings } from './wire.ts';

/**
 * Returns whether the browser may be redirected to the URL. Native apps use schemes of their own, so only the schemes
 * that a browser would run as code or read from disk are rejected.
 */
export function isCallback(url: string): boolean {
  const scheme = URL.parse(url)?.protocol;
  return scheme !== undefined && !/^(javascript|vbscript|data|blob|file):$/.test(scheme);
}

function listOf(isRight: (item: string) => boolean, what: string): z.ZodType<string[] | undefined> {
  return z
    .string()
    .transform((text) => text.split(' ').filter(Boolean))
    .refine((items) => items.every(isRight), `must be ${what}, with spaces between them`)
    .optional();
}

const webUrl = z
  .string()
  .refine((url) => url === '' || isWebUrl(url), 'must be a full URL')
  .optional();

/** The request's fields. Clients differ in their spellings: PyPump sends `redirect_uri`, and Pumpa `logo_uri`. */
const registration = z.object({
  type: z.enum(['client_associate', 'client_update']),
  client_id: z.string().optional(),
  client_secret: z.string().optional(),
  application_type: z.enum(['web', 'native']).optional(),
  application_name: z.string().optional(),
  contacts: listOf((address) => address.includes('@'), 'email addresses'),
  redirect_uris: listOf(isCallback, 'URLs'),
  redirect_uri: listOf(isCallback, 'URLs'),
  logo_url: webUrl,
  logo_uri: webUrl,
  client_uri: webUrl,
});

/**
 * Creates the unsigned route where a pump.io client registers itself (`client_associate`) or changes its registration
 * (`client_update`). It follows routes/clientreg.js in pump.io.
 */
export function registrationRoutes({ grants }: Apps): Hono {
  /** Returns the app that a `client_update` names, after checking its secret, or undefined for a new client. */
  async function clientIn(sent: z.infer<typeof registration>): Promise<App<Keyed> | undefined> {
    const { type, client_id, client_secret } = sent;
    if (type === 'client_associate') {
      if (client_id || client_secret) throw badRequest('Only client_update takes a client_id or a client_secret.');
      return undefined;
    }
    if (!client_id || !client_secret) throw badRequest('client_update needs client_id and client_secret.');
    const app = await grants.app<Keyed>(PUMP, client_id);
    if (app && areSame(app.details.secret, client_secret)) return app;
    throw new HTTPException(403, { message: 'The client_id or the client_secret is wrong.' });
  }

  return new Hono().on('POST', spellings('/api/client/register'), async (c) => {
    const sent = isForm(c.req.raw) ? checked(registration, await c.req.parseBody()) : await bodyOf(c, registration);
    const known = await clientIn(sent);
    const app = await grants.saveApp<Keyed>({
      id: known?.id,
      protocol: PUMP,
      name: sent.application_name?.trim() || known?.name || 'A pump.io app',
      url: sent.client_uri || known?.url,
      redirectUris: sent.redirect_uris ?? sent.redirect_uri ?? known?.redirectUris ?? [],
      details: known?.details ?? { secret: randomToken() },
    });
    const answer = { client_id: app.id, client_secret: app.details.secret, expires_at: 0 };
    return c.json(answer, 200, { 'cache-control': 'no-store' });
  });
}
