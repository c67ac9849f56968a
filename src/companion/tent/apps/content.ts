import { z } from 'zod';
import type { PostInput } from '../../../authoring/input.ts';
import { textOf } from '../../core/sanitize.ts';
import { checked, entitySchema, idSchema } from '../wire.ts';
import { CANNOT_KEEP } from './changes.ts';

// Converts the `content` of Tent's standard post types to post input
// (https://github.com/tent/tent.io/blob/0.2/content/docs/post-types.md). The schemas parse a diff, in which an
// unchanged field is absent and a removed field is null.

const text = z.string().nullish();
const plain = z
  .string()
  .transform((words) => ({ plain: words }))
  .nullish();
const tags = z.array(z.string()).nullish();
/** A GeoJSON point, which has the longitude first (RFC 7946, section 3.1.1). */
const location = z
  .object({ coordinates: z.tuple([z.number().min(-180).max(180), z.number().min(-90).max(90)], z.number()) })
  .transform(({ coordinates: [lon, lat] }) => ({ lat, lon }))
  .nullish();
const statusText = z
  .string()
  .refine((words) => [...words].length <= 256, 'a status has at most 256 characters')
  .transform((words) => ({ plain: words }))
  .nullish();

function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, CANNOT_KEEP);
}

/** Post input, plus the fields that can be converted only together with the post's files or its other fields. */
export interface Content extends PostInput {
  alt?: string | null;
  photoIds?: string[] | null;
  coverId?: string | null;
}

const SCHEMAS: Record<string, z.ZodType<Content>> = {
  status: fields({ text: statusText, title: text, location }),
  essay: fields({ body: z.string().optional(), title: text, excerpt: text, tags, location }).transform(
    ({ body, excerpt, ...rest }) => ({
      ...rest,
      text: body === undefined ? undefined : { html: body },
      summary: excerpt && textOf(excerpt),
    }),
  ),
  photo: fields({
    caption: plain,
    title: text,
    alt: text,
    tags,
    location,
    albums: z.null('name the photo in the album instead').optional(),
    // Apps send `exif`, but it is ignored in favour of the metadata in the image file.
    exif: z.unknown().optional(),
  }).transform(({ caption, albums: _albums, exif: _exif, ...rest }) => ({ ...rest, text: caption })),
  album: fields({
    description: plain,
    title: text,
    photos: z.array(idSchema).nullish(),
    cover: text,
    tags,
    location,
  }).transform(({ description, photos, cover, ...rest }) => ({
    ...rest,
    text: description,
    photoIds: photos,
    coverId: cover,
  })),
  repost: fields({ entity: text, id: text, text: plain, location }).transform(
    ({ entity: _entity, id: _id, ...rest }) => rest,
  ),
};

const originalSchema = z.object({ entity: entitySchema, id: idSchema });

/**
 * Validates the changed fields of a status, essay, photo, album or repost, and converts them to post input.
 * `fullContent` is needed for a repost, whose `entity` and `id` are read together if either has changed.
 */
export function contentOf(name: string, changes: Record<string, unknown>, whole: object): Content {
  const { content } = checked({ content: changes }, z.object({ content: SCHEMAS[name] ?? z.never() }));
  if (name !== 'repost' || !('entity' in changes || 'id' in changes)) return content;
  const { entity, id } = checked({ content: whole }, z.object({ content: originalSchema })).content;
  return { ...content, repost: { entity, post: id } };
}
