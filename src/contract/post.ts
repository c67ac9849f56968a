import { z } from 'zod';
import { jsonObjectSchema, languageTagSchema } from '../config/values.ts';
import { type EachField, FIELD_LIST } from '../model/fields.ts';
import { POST_TYPES, type Post } from '../model/post.ts';
import { pickAllowedKeys } from './allowed-keys.ts';
import { ContractError, parseWithSchema } from './parse.ts';
import {
  absoluteUrlSchema,
  countSchema,
  editSchema,
  entitiesSchema,
  identifierSchema,
  optional,
  photoSchema,
  rootedPathSchema,
  timestampSchema,
} from './values.ts';
import { SCHEMA_VERSION } from './version.ts';

// A post as the build publishes it at /objects/ID.json and the companion reads it back. Only the keys listed here are
// published: the source file's name, unknown front matter and whatever a plugin adds stay private.

const dateSchema = z.object({ utc: timestampSchema, day: z.iso.date('must be a day such as "2024-03-01"') });

const tentPostSchema = z.object({ entity: absoluteUrlSchema, post: z.string() });

/** The schema for each kind of simple post field. `FIELD_LIST` gives the kind of each field, such as `title`. */
const SCHEMA_BY_KIND = {
  text: optional(z.string()),
  credit: optional(z.string()),
  target: optional(z.object({ url: absoluteUrlSchema, tent: optional(tentPostSchema) })),
  license: optional(z.object({ url: z.string(), name: z.string() })),
  location: optional(z.object({ type: z.literal('Point'), coordinates: z.tuple([z.number(), z.number()]) })),
};

const simpleFieldSchemas = Object.fromEntries(FIELD_LIST.map(({ name, kind }) => [name, SCHEMA_BY_KIND[kind]]));

const attachmentSchema = z.object({
  file: z.union([
    z.object({ path: rootedPathSchema, type: z.string(), size: z.number() }),
    z.object({ url: absoluteUrlSchema, type: z.string(), size: optional(z.coerce.number()) }),
  ]),
  title: z.string(),
});

/** The value of `tentpost`, without `photos`. Its keys have the same meaning as the properties of `Post`. */
const postDataSchema = z.object({
  schemaVersion: countSchema.default(1),
  id: identifierSchema,
  guid: z.string(),
  digest: identifierSchema,
  type: z.enum([...POST_TYPES, 'custom']),
  custom: optional(z.object({ type: absoluteUrlSchema, content: jsonObjectSchema })),
  path: rootedPathSchema,
  published: dateSchema,
  updated: optional(dateSchema),
  /** When readers could first see the post. */
  arrived: timestampSchema,
  /** How many times the post had been listed, and then unlisted or deleted, before `arrived`. */
  relistings: countSchema,
  edits: z.array(editSchema),
  version: countSchema,
  /** How many times the post has been deleted and then published again. */
  returns: countSchema,
  unlisted: z.boolean(),
  ...(simpleFieldSchemas as EachField<typeof SCHEMA_BY_KIND>),
  excerpt: z.string(),
  tags: z.array(z.object({ name: z.string(), slug: z.string() })),
  lang: languageTagSchema,
  mentions: z.array(z.object({ entity: absoluteUrlSchema, post: optional(z.string()), name: optional(z.string()) })),
  photo: optional(photoSchema),
  albumId: optional(z.string()),
  attachments: z.array(attachmentSchema),
  annotations: jsonObjectSchema,
  /** The images that the text shows: `Post.body.images`. */
  images: z.array(photoSchema),
});

const bodyShape = { text: z.string(), html: z.string(), entities: entitiesSchema };

/** A photo in an album is a post of its own, which has no photos in turn. */
const albumPhotoSchema = z.object({ ...bodyShape, tentpost: postDataSchema.extend({ photos: z.tuple([]) }) });

/** The part of an App.net Post object that the companion reads. */
export const postObjectSchema = z.object({
  ...bodyShape,
  tentpost: postDataSchema.extend({ photos: z.array(albumPhotoSchema) }),
});

/** Converts a post to the keys of its published object that belong to the contract. */
export function toPostObject(post: Post): z.input<typeof postObjectSchema> {
  return pickAllowedKeys(postObjectSchema, toUnfilteredObject(post)) as z.input<typeof postObjectSchema>;
}

function toUnfilteredObject(post: Post): object {
  const { text, portableHtml, entities, images } = post.body;
  const photos = post.photos.map(toUnfilteredObject);
  return { text, html: portableHtml, entities, tentpost: { ...post, schemaVersion: SCHEMA_VERSION, images, photos } };
}

/** Reads a published object back into a post. Throws a `ContractError` if the object is invalid. */
export function parsePostObject(document: unknown): { post: Post; schemaVersion: number } {
  const object = parseWithSchema(postObjectSchema, document);
  return { post: toPost(object), schemaVersion: object.tentpost.schemaVersion };
}

function toPost({ text, html, entities, tentpost }: z.output<typeof postObjectSchema>): Post {
  const { schemaVersion: _schemaVersion, images, photos, ...properties } = tentpost;
  const body = { text, html, portableHtml: html, entities, images };
  // `file`, `extra`, `aliases` and `draft` are not published, so they get empty values.
  return { ...properties, body, photos: photos.map(toPost), file: '', extra: {}, aliases: [], draft: false };
}

/** Returns the reason why the companion would refuse this post's object, or undefined if the object is valid. */
export function findContractViolation(post: Post): string | undefined {
  try {
    parsePostObject(JSON.parse(JSON.stringify(toPostObject(post))));
    return undefined;
  } catch (error) {
    return error instanceof ContractError ? error.message : `It cannot be written as JSON: ${error}.`;
  }
}
