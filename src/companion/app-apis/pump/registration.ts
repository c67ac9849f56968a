import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { isWebUrl } from '../../../config/values.ts';
import { isSameSecret } from '../../core/same-secret.ts';
import { type RegisteredApp, randomToken } from '../shared/grants.ts';
import type { AppServices } from '../shared/services.ts';
import { type OAuth1Secret, PUMP_PROTOCOL } from './access.ts';
import { badRequest, readJsonBody, validate, withOptionalSlash } from './http.ts';
import { isUrlEncodedForm } from './signature.ts';

/**
 * Returns whether the browser may be redirected to the URL. Native apps use schemes of their own, so only the schemes
 * that a browser would run as code or read from disk are rejected.
 */
export function isSafeCallbackUrl(url: string): boolean {
  const scheme = URL.parse(url)?.protocol;
  return scheme !== undefined && !/^(javascript|vbscript|data|blob|file):$/.test(scheme);
}

function spaceSeparatedListSchema(
  isValid: (item: string) => boolean,
  description: string,
): z.ZodType<string[] | undefined> {
  return z
    .string()
    .transform((text) => text.split(' ').filter(Boolean))
    .refine((items) => items.every(isValid), `must be ${description}, with spaces between them`)
    .optional();
}

const optionalWebUrlSchema = z
  .string()
  .refine((url) => url === '' || isWebUrl(url), 'must be a full URL')
  .optional();

/** The request's fields. Clients differ in their spellings: PyPump sends `redirect_uri`, and Pumpa `logo_uri`. */
const registrationSchema = z.object({
  type: z.enum(['client_associate', 'client_update']),
  client_id: z.string().optional(),
  client_secret: z.string().optional(),
  application_type: z.enum(['web', 'native']).optional(),
  application_name: z.string().optional(),
  contacts: spaceSeparatedListSchema((address) => address.includes('@'), 'email addresses'),
  redirect_uris: spaceSeparatedListSchema(isSafeCallbackUrl, 'URLs'),
  redirect_uri: spaceSeparatedListSchema(isSafeCallbackUrl, 'URLs'),
  logo_url: optionalWebUrlSchema,
  logo_uri: optionalWebUrlSchema,
  client_uri: optionalWebUrlSchema,
});

/**
 * Creates the unsigned route where a pump.io client registers itself (`client_associate`) or changes its registration
 * (`client_update`). It follows routes/clientreg.js in pump.io.
 */
export function createRegistrationRoutes({ grants }: AppServices): Hono {
  /** Returns the app that a `client_update` names, after checking its secret, or undefined for a new client. */
  async function findClientToUpdate(
    sent: z.infer<typeof registrationSchema>,
  ): Promise<RegisteredApp<OAuth1Secret> | undefined> {
    const { type, client_id, client_secret } = sent;
    if (type === 'client_associate') {
      if (client_id || client_secret) throw badRequest('Only client_update takes a client_id or a client_secret.');
      return undefined;
    }
    if (!client_id || !client_secret) throw badRequest('client_update needs client_id and client_secret.');
    const app = await grants.findApp<OAuth1Secret>(PUMP_PROTOCOL, client_id);
    if (app && isSameSecret(app.details.secret, client_secret)) return app;
    throw new HTTPException(403, { message: 'The client_id or the client_secret is wrong.' });
  }

  return new Hono().on('POST', withOptionalSlash('/api/client/register'), async (c) => {
    const sent = isUrlEncodedForm(c.req.raw)
      ? validate(registrationSchema, await c.req.parseBody())
      : await readJsonBody(c, registrationSchema);
    const existing = await findClientToUpdate(sent);
    const app = await grants.saveApp<OAuth1Secret>({
      id: existing?.id,
      protocol: PUMP_PROTOCOL,
      name: sent.application_name?.trim() || existing?.name || 'A pump.io app',
      url: sent.client_uri || existing?.url,
      redirectUris: sent.redirect_uris ?? sent.redirect_uri ?? existing?.redirectUris ?? [],
      details: existing?.details ?? { secret: randomToken() },
    });
    // An `expires_at` of 0 means that the secret never expires.
    const credentials = { client_id: app.id, client_secret: app.details.secret, expires_at: 0 };
    return c.json(credentials, 200, { 'cache-control': 'no-store' });
  });
}
