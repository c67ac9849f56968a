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

/** The fields that every Tent post has, around the `content` that depends on its type. */
export type Envelope = z.infer<typeof envelopeSchema>;

/** A post as a Tent app sends it, with the files that were uploaded in the same request. */
export interface Submission extends Envelope {
  files: Upload[];
}

/**
 * Reads a post from a JSON body, or from a multipart form. In a form, the post is the first part that is named `post`
 * or has a JSON media type, and every other file is stored as an upload.
 */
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

/** Returns `sent`, or throws if it has permissions that do not make it public. No permissions at all means public. */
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
