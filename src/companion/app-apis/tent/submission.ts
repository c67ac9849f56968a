import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { isWebUrl, jsonObjectSchema } from '../../../config/values.ts';
import { hasTypeVersion } from '../../../model/tent.ts';
import { idSchema, readJsonBody, tryParseJson, validate } from '../../federation/tent/wire.ts';
import { type FilePart, isMultipart, readLimitedText, readMultipart } from '../shared/multipart.ts';
import { createRestrictedAudienceError } from '../shared/services.ts';
import type { QueuedUpload, Uploads } from '../shared/uploads.ts';
import { shortWebUrlSchema } from './registration.ts';

const MAX_POST_BYTES = 1024 * 1024;
/** The start of the year 9999. A larger timestamp is most likely in milliseconds by mistake. */
const MAX_TIMESTAMP_SECONDS = Date.UTC(9999, 0) / 1000;

const mentionSchema = z.object({ entity: z.string().max(500), post: idSchema.nullish() });

const envelopeSchema = z.object({
  type: z
    .string()
    .max(500)
    .refine((type) => isWebUrl(type) && hasTypeVersion(type), 'must be a URI that ends in its version')
    .optional(),
  entity: z.string().nullish(),
  content: jsonObjectSchema.optional(),
  published_at: z.number().min(0).max(MAX_TIMESTAMP_SECONDS, 'must be in seconds').nullish(),
  mentions: z.array(mentionSchema).max(100).nullish(),
  licenses: z.array(shortWebUrlSchema).max(1, 'a post here has one licence at most').nullish(),
  content_warning: z.string().nullish(),
  views: z.strictObject({}, 'a post here has only the views full and meta').nullish(),
  permissions: z.record(z.string(), z.unknown()).nullish(),
});

/** The fields that every Tent post has, around the `content` that depends on its type. */
export type TentPostEnvelope = z.infer<typeof envelopeSchema>;

/** A post as a Tent app sends it, with the files that were uploaded in the same request. */
export interface TentPostSubmission extends TentPostEnvelope {
  files: QueuedUpload[];
}

/**
 * Reads a post from a JSON body, or from a multipart form. In a form, the post is the first part that is named `post`
 * or has a JSON media type, and every other file is stored as an upload.
 */
export async function readSubmission(c: Context, uploads: Uploads, appId: string): Promise<TentPostSubmission> {
  const files: QueuedUpload[] = [];
  if (!isMultipart(c.req.raw)) return { ...requirePublicPermissions(await readJsonBody(c, envelopeSchema)), files };

  let envelope: TentPostEnvelope | undefined;
  const fields = await readMultipart(c.req.raw, async (part) => {
    if (!envelope && (part.name === 'post' || part.type.endsWith('json')))
      envelope = parseEnvelope(await readPartText(part));
    else files.push(await uploads.accept(appId, part.bytes, part.fileName));
  });
  return { ...(envelope ?? parseEnvelope(fields.get('post') ?? '')), files };
}

function parseEnvelope(text: string): TentPostEnvelope {
  const json = tryParseJson(text);
  if (json === undefined) throw new HTTPException(400, { message: 'The form must have a part named post, in JSON.' });
  return requirePublicPermissions(validate(json, envelopeSchema));
}

/** Returns `sent`, or throws if it has permissions that do not make it public. No permissions at all means public. */
export function requirePublicPermissions<Sent extends Pick<TentPostEnvelope, 'permissions'>>(sent: Sent): Sent {
  const permissions = sent.permissions ?? {};
  if (Object.keys(permissions).length > 0 && permissions.public !== true) throw createRestrictedAudienceError();
  return sent;
}

async function readPartText({ bytes }: FilePart): Promise<string> {
  const text = await readLimitedText(bytes, MAX_POST_BYTES);
  if (text === undefined) throw new HTTPException(413, { message: 'The post is over 1 MB.' });
  return text;
}
