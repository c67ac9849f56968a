import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';

// Tent's wire format: validates entities, ids and other servers' posts, reads JSON requests and sends JSON responses.
// An "entity" is the URL that identifies a Tent user.

// A received post is stored under a key made of its entity and its percent-encoded id. These two limits keep that key
// small enough for a database index.
const MAX_URL_LENGTH = 500;
const MAX_ID_BYTES = 500;
/** `JSON.parse` accepts any depth, but `JSON.stringify` overflows the stack on a deeply nested value. */
const MAX_JSON_DEPTH = 100;
const MAX_REPORTED_ISSUES = 5;

/**
 * Returns the canonical form of an entity URL, without a trailing slash. Returns undefined if the text is too long, is
 * not an http or https URL, or has credentials, a query or a fragment.
 */
export function normalizeEntity(text: string): string | undefined {
  const url = text.length <= MAX_URL_LENGTH ? URL.parse(text) : null;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return undefined;
  const entity = url.origin + url.pathname.replace(/\/+$/, '');
  return url.search || url.hash || entity.length > MAX_URL_LENGTH ? undefined : entity;
}

export const entitySchema = z
  .string()
  .transform(normalizeEntity)
  .pipe(z.string('must be an http or https URL of at most 500 bytes'));

/** A post's or a follower's id. Ids are put in URL paths, where `.` and `..` would be resolved as folders. */
export const idSchema = z
  .string()
  .min(1)
  .refine((id) => Buffer.byteLength(id) <= MAX_ID_BYTES, 'must have at most 500 bytes')
  .refine((id) => id.isWellFormed() && id !== '.' && id !== '..', 'cannot be an id');

/** A post from another server. Fields that only affect its display fall back to a default when missing or invalid. */
export const remotePostSchema = z.object({
  id: idSchema,
  entity: entitySchema,
  type: z.string().max(MAX_URL_LENGTH),
  content: z
    .record(z.string(), z.unknown())
    .refine((content) => isWithinDepth(content, MAX_JSON_DEPTH), 'is nested too deeply'),
  version: z.number().catch(1),
  published_at: z.number().optional().catch(undefined),
  mentions: z.array(z.object({ entity: z.string().nullish(), post: z.string().nullish() })).nullish(),
  permissions: z.object({ public: z.boolean() }).catch({ public: false }),
  url: z.string().optional().catch(undefined),
  content_warning: z.string().optional().catch(undefined),
});

export type RemoteTentPost = z.infer<typeof remotePostSchema>;

function isWithinDepth(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return depth > 0 && Object.values(value).every((inner) => isWithinDepth(inner, depth - 1));
}

/** Sends JSON with Tent's media type. The status is always 200, which Tent uses even for a creation. */
export function sendTentJson(c: Context, body: unknown): Response {
  return c.body(JSON.stringify(body), 200, { 'content-type': MEDIA_TYPES.tent });
}

export function notFound(what: string): HTTPException {
  return new HTTPException(404, { message: `There is no such ${what}.` });
}

export async function readJsonBody<Schema extends z.ZodType>(c: Context, schema: Schema): Promise<z.infer<Schema>> {
  const body = tryParseJson(await c.req.text());
  if (body === undefined) throw new HTTPException(400, { message: 'The body must be JSON.' });
  return validate(body, schema);
}

/** Returns the parsed value, or throws a 422 that names up to five invalid fields. */
export function validate<Schema extends z.ZodType>(value: unknown, schema: Schema): z.infer<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const messages = result.error.issues
    .slice(0, MAX_REPORTED_ISSUES)
    .map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`);
  throw new HTTPException(422, { message: messages.join('; ') });
}

export function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
