import { z } from 'zod';
import { toUtcTimestamp } from '../model/post.ts';

// The schemas that several documents of the contract share. Each error message is shown after the name of the wrong
// key, as in "`url` must be a full URL".

/** An optional key. `null` counts as absent, because a plugin may clear a value that way. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();
}

/** A count or a version. The upper bound is that of an INTEGER column in PostgreSQL. */
export const countSchema = z.int32().min(0);

/** An id or a digest. These become database keys, and PostgreSQL cannot store a NUL character. */
export const identifierSchema = z
  .string()
  .min(1)
  .refine((text) => !text.includes('\0'), 'must not hold a NUL character');

export const absoluteUrlSchema = z.string().refine(URL.canParse, 'must be a full URL');

export const rootedPathSchema = z.string().startsWith('/', 'must be a path that starts with a slash');

/** An instant, in the model's form `2024-03-01T10:00:00Z`. A plugin may have written it with a fraction or an offset. */
export const timestampSchema = z.iso
  .datetime({ offset: true, error: 'must be a time such as "2024-03-01T10:00:00Z"' })
  .transform((text) => toUtcTimestamp(Date.parse(text)));

/** An edit: `key` identifies it, `at` is when the author made it, and `arrived` is when readers could first see it. */
export const editSchema = z.object({ key: z.string(), at: timestampSchema, arrived: timestampSchema });

const renditionSchema = z.object({
  path: rootedPathSchema,
  type: z.string(),
  size: z.number(),
  width: z.number(),
  height: z.number(),
});

export const imageSchema = z.object({
  digest: z.string(),
  renditions: z.array(renditionSchema),
  full: renditionSchema,
  thumbnail: renditionSchema,
  /** The camera settings, from the original's Exif data. */
  shot: optional(
    z.object({
      camera: optional(z.string()),
      lens: optional(z.string()),
      exposureTime: optional(z.number()),
      fNumber: optional(z.number()),
      iso: optional(z.number()),
      focalLength: optional(z.number()),
    }),
  ),
});

export const photoSchema = z.object({ image: imageSchema, alt: z.string() });

const spanSchema = z.object({ pos: countSchema, len: countSchema, indices: z.tuple([z.int(), z.int()]) });

/** App.net's entities: the mentions, hashtags and links in a text, each with its position. */
export const entitiesSchema = z.object({
  mentions: z.array(spanSchema.extend({ name: z.string(), id: z.string() })),
  hashtags: z.array(spanSchema.extend({ name: z.string() })),
  links: z.array(spanSchema.extend({ text: z.string(), url: z.string() })),
});
