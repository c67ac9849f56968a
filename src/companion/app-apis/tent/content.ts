import { z } from 'zod';
import type { PostInput } from '../../../authoring/input.ts';
import { htmlToText } from '../../core/sanitize.ts';
import { entitySchema, idSchema, validate } from '../../federation/tent/wire.ts';
import { UNKNOWN_KEYS_ERROR } from './changes.ts';

// Converts the `content` of Tent's standard post types to post input
// (https://github.com/tent/tent.io/blob/0.2/content/docs/post-types.md). The schemas parse a diff, in which an
// unchanged field is absent and a removed field is null.

const MAX_STATUS_CHARACTERS = 256;

const optionalText = z.string().nullish();
const plainTextSchema = z
  .string()
  .transform((value) => ({ plain: value }))
  .nullish();
const tagsSchema = z.array(z.string()).nullish();
/** A GeoJSON point, which has the longitude first (RFC 7946, section 3.1.1). */
const locationSchema = z
  .object({ coordinates: z.tuple([z.number().min(-180).max(180), z.number().min(-90).max(90)], z.number()) })
  .transform(({ coordinates: [lon, lat] }) => ({ lat, lon }))
  .nullish();
const statusTextSchema = z
  .string()
  .refine(
    (value) => [...value].length <= MAX_STATUS_CHARACTERS,
    `a status has at most ${MAX_STATUS_CHARACTERS} characters`,
  )
  .transform((value) => ({ plain: value }))
  .nullish();

function strictContentSchema<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, UNKNOWN_KEYS_ERROR);
}

/** Post input, plus the fields that can be converted only together with the post's files or its other fields. */
export interface TentContentInput extends PostInput {
  alt?: string | null;
  photoIds?: string[] | null;
  coverId?: string | null;
}

const SCHEMA_BY_TYPE_NAME: Record<string, z.ZodType<TentContentInput>> = {
  status: strictContentSchema({ text: statusTextSchema, title: optionalText, location: locationSchema }),
  essay: strictContentSchema({
    body: z.string().optional(),
    title: optionalText,
    excerpt: optionalText,
    tags: tagsSchema,
    location: locationSchema,
  }).transform(({ body, excerpt, ...rest }) => ({
    ...rest,
    text: body === undefined ? undefined : { html: body },
    summary: excerpt && htmlToText(excerpt),
  })),
  photo: strictContentSchema({
    caption: plainTextSchema,
    title: optionalText,
    alt: optionalText,
    tags: tagsSchema,
    location: locationSchema,
    albums: z.null('name the photo in the album instead').optional(),
    // Apps send `exif`, but it is ignored in favour of the metadata in the image file.
    exif: z.unknown().optional(),
  }).transform(({ caption, albums: _albums, exif: _exif, ...rest }) => ({ ...rest, text: caption })),
  album: strictContentSchema({
    description: plainTextSchema,
    title: optionalText,
    photos: z.array(idSchema).nullish(),
    cover: optionalText,
    tags: tagsSchema,
    location: locationSchema,
  }).transform(({ description, photos, cover, ...rest }) => ({
    ...rest,
    text: description,
    photoIds: photos,
    coverId: cover,
  })),
  repost: strictContentSchema({
    entity: optionalText,
    id: optionalText,
    text: plainTextSchema,
    location: locationSchema,
  }).transform(({ entity: _entity, id: _id, ...rest }) => rest),
};

const repostTargetSchema = z.object({ entity: entitySchema, id: idSchema });

/**
 * Validates the changed fields of a status, essay, photo, album or repost, and converts them to post input.
 * `fullContent` is needed for a repost, whose `entity` and `id` are read together if either has changed.
 */
export function parseContentChanges(
  typeName: string,
  changes: Record<string, unknown>,
  fullContent: object,
): TentContentInput {
  // The value is wrapped in `content` so that an error names the field by its full path, as in `content.text`.
  const { content } = validate({ content: changes }, z.object({ content: SCHEMA_BY_TYPE_NAME[typeName] ?? z.never() }));
  if (typeName !== 'repost' || !('entity' in changes || 'id' in changes)) return content;
  const { entity, id } = validate({ content: fullContent }, z.object({ content: repostTargetSchema })).content;
  return { ...content, repost: { entity, post: id } };
}
