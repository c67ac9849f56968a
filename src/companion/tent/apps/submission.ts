import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { isWebUrl } from '../../../config/values.ts';
import { hasVersion } from '../../../model/tent.ts';
import { refuseRestrictedAudience } from '../../apps/apps.ts';
import { type FilePart, isMultipart, readMultipart, textWithin } from '../../apps/multipart.ts';
import type { Upload, Uploads } from '../../apps/uploads.ts';
import { bodyOf, checked, idSchema, jsonIn } from '../wire.ts';
import { webUrl } from './registration.ts';

const LONGEST_POST = 1_048_576;
const LAST_SECOND = Date.UTC(9999, 0) / 1000;

const mention = z.object({ entity: z.string().max(500), post: idSchema.nullish() });

const envelopeSchema = z.object({
  type: z
    .string()
    .max(500)
    .refine((type) => isWebUrl(type) && hasVersion(type), 'must be a URI that ends in its version')
    .optional(),
  entity: z.string().nullish(),
  content: z.record(z.string(), z.json()).optional(),
  published_at: z.number().min(0).max(LAST_SECOND, 'must be in seconds').nullish(),
  mentions: z.array(mention).max(100).nullish(),
  licenses: z.array(webUrl).max(1, 'a post here has one licence at most').nullish(),
  content_warning: z.string().nullish(),
  views: z.strictObject({}, 'a post here has only the views full and meta').nullish(),
  permissions: z.record(z.string(), z.unknown()).nullish(),
});

export type Envelope = z.infer<typeof envelopeSchema>;

/** A post as an app sends it. */
export interface Submission extends Envelope {
  files: Upload[];
}

export async function submissionOf(c: Context, uploads: Uploads, appId: string): Promise<Submission> {
  const files: Upload[] = [];
  if (!isMultipart(c.req.raw)) return { ...publicOnly(await bodyOf(c, envelopeSchema)), files };

  let envelope: Envelope | undefined;
  const fields = await readMultipart(c.req.raw, async (part) => {
    if (!envelope && (part.name === 'post' || part.type.endsWith('json'))) envelope = envelopeIn(await textOf(part));
    else files.push(await uploads.accept(appId, part.bytes, part.fileName));
  });
  return { ...(envelope ?? envelopeIn(fields.get('post') ?? '')), files };
}

function envelopeIn(text: string): Envelope {
  const json = jsonIn(text);
  if (json === undefined) throw new HTTPException(400, { message: 'The form must have a part named post, in JSON.' });
  return publicOnly(checked(json, envelopeSchema));
}

export function publicOnly<Sent extends Pick<Envelope, 'permissions'>>(sent: Sent): Sent {
  const permissions = sent.permissions ?? {};
  if (Object.keys(permissions).length > 0 && permissions.public !== true) refuseRestrictedAudience();
  return sent;
}

async function textOf({ bytes }: FilePart): Promise<string> {
  const text = await textWithin(bytes, LONGEST_POST);
  if (text === undefined) throw new HTTPException(413, { message: 'The post is over 1 MB.' });
  return text;
}
