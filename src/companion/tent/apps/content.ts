import { z } from 'zod';
import type { PostInput } from '../../../authoring/input.ts';
import { textOf } from '../../core/sanitize.ts';
import { checked, entitySchema, idSchema } from '../wire.ts';
import { CANNOT_KEEP } from './changes.ts';

// The fields of Tent's own types. Each is absent if it has not changed, and null if it is gone.

const text = z.string().nullish();
const plain = z
  .string()
  .transform((words) => ({ plain: words }))
  .nullish();
const tags = z.array(z.string()).nullish();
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

/** What `PostInput` cannot say without the post's other fields or its files. */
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
    // Apps send it along, but the picture's own is what counts.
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

/** `name` is one of the five types of a blog. */
export function contentOf(name: string, changes: Record<string, unknown>, whole: object): Content {
  const { content } = checked({ content: changes }, z.object({ content: SCHEMAS[name] ?? z.never() }));
  if (name !== 'repost' || !('entity' in changes || 'id' in changes)) return content;
  const { entity, id } = checked({ content: whole }, z.object({ content: originalSchema })).content;
  return { ...content, repost: { entity, post: id } };
}
