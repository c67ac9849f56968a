import { z } from 'zod';
import {
  entitySchema,
  isWebUrl,
  jsonObjectSchema,
  languageTagSchema,
  sitePathSchema,
  webUrlSchema,
} from '../../config/values.ts';
import { POST_TYPES, type PostType } from '../../model/post.ts';
import { hasTypeVersion, parseTentTypeName } from '../../model/tent.ts';
import { parseDateOrError } from '../dates/written-date.ts';
import { declaredShape } from './field-values.ts';
import { nonEmptyTextSchema, oneOrMany, parseTextWith, textSchema, withShorthand } from './value-schemas.ts';

// The schemas of the front matter of posts, pages and the profile. They are applied after other tools' key names have
// been translated to Tentpost's. A message continues the sentence "`key` …".

/** How a key may be written, beside what its schema says of the value. */
export interface KeyOptions {
  /** Other tools' names for the key. If a file has several, Tentpost's own wins, and then these in order. */
  aliases?: readonly string[];
  /** Other tools' lists whose items are added to this list. */
  mergedKeys?: readonly string[];
  /** Lets YAML decide the value's type. Under other known keys `1.10`, `007` and `true` are text, as written. */
  keepsYamlType?: boolean;
}

/** The options of each key, looked up by the key's schema. */
export const KEY_OPTIONS = z.registry<KeyOptions>();

function withOptions<Schema extends z.ZodType>(schema: Schema, options: KeyOptions): Schema {
  KEY_OPTIONS.add<z.ZodType>(schema, options);
  return schema;
}

function keepYamlType<Schema extends z.ZodType>(schema: Schema): Schema {
  return withOptions(schema, { keepsYamlType: true });
}

const dateSchema = textSchema.transform((text, context) => {
  const dateOrError = parseDateOrError(text);
  if (typeof dateOrError !== 'string') return dateOrError;
  context.addIssue({ code: 'custom', message: dateOrError, input: text });
  return z.NEVER;
});

/** A slug must be valid in a site path, and must be more than slashes. */
const slugSchema = nonEmptyTextSchema.refine(
  (slug) => sitePathSchema.safeParse(slug).success && /[^/]/.test(slug),
  'must be a plain name such as "my-post", without "..", "?", "#" or a backslash',
);

/**
 * A permalink without a leading slash names a folder unless it ends in `.html` or `.htm`, as in Zola: `2024/hello` is
 * `/2024/hello/`.
 */
const permalinkSchema = nonEmptyTextSchema
  .refine(
    (path) => !/(^|\/):(?!slug|year|month|day)/.test(path),
    'can only have the placeholders :slug, :year, :month and :day',
  )
  .transform((path) => (/^\/|\.html?$/i.test(path) ? path : `${path}/`))
  .pipe(sitePathSchema);

const mentionSchema = withShorthand(
  'entity',
  z.strictObject({ entity: entitySchema, post: nonEmptyTextSchema.optional(), name: nonEmptyTextSchema.optional() }),
);

const albumItemSchema = withShorthand(
  'file',
  z.strictObject({ file: nonEmptyTextSchema, alt: textSchema.optional(), caption: textSchema.optional() }),
);

const attachmentSchema = withShorthand(
  'file',
  z.strictObject({
    file: nonEmptyTextSchema,
    title: textSchema.optional(),
    type: nonEmptyTextSchema.optional(),
    size: z.coerce.number().int().min(0).optional(),
  }),
);

/**
 * A post type is one of the five built-in ones, by name or by its Tent URI, or the URI of a custom Tent type. Any other
 * word is `foreign`: another tool's use of the key, such as Hugo's `type: post`.
 */
const postTypeSchema = parseTextWith(
  (text): PostType | { uri: string } | { foreign: string } | undefined => {
    const tentName = parseTentTypeName(text);
    const name = tentName ?? text.toLowerCase();
    const builtIn = POST_TYPES.find((type) => type === name);
    if (builtIn) return builtIn;
    // Tent's other standard types, such as `follower`, cannot be written as posts.
    if (tentName) return undefined;
    const looksLikeUri = /^\w+:\S/.test(text);
    if (!looksLikeUri) return { foreign: text };
    return isWebUrl(text) && hasTypeVersion(text) ? { uri: text } : undefined;
  },
  `must be one of ${POST_TYPES.join(', ')}, or a custom type's URI that ends in its version, such as /v0.1.0`,
);

export const pageFieldsSchema = z.object({
  title: declaredShape.title,
  summary: declaredShape.summary,
  slug: slugSchema.optional(),
  permalink: permalinkSchema.optional(),
  path: permalinkSchema.optional(),
  aliases: withOptions(oneOrMany(nonEmptyTextSchema.pipe(sitePathSchema)), { mergedKeys: ['redirect_from'] }),
  lang: keepYamlType(languageTagSchema.optional()),
  draft: keepYamlType(z.boolean().default(false)),
  unlisted: keepYamlType(z.boolean().default(false)),
  flavor: keepYamlType(z.enum(['tfm', 'gfm']).optional()),
  mentions: oneOrMany(mentionSchema),
});

export const postFieldsSchema = z.object({
  ...pageFieldsSchema.shape,
  ...declaredShape,
  type: postTypeSchema.optional(),
  /** Other tools use `content` in other ways, so it is validated only for a custom type. */
  content: keepYamlType(z.unknown().optional()),
  id: nonEmptyTextSchema.optional(),
  guid: nonEmptyTextSchema.optional(),
  date: dateSchema.optional(),
  updated: withOptions(dateSchema.optional(), { aliases: ['lastmod', 'last_modified_at'] }),
  tags: withOptions(oneOrMany(textSchema.nullable()), { mergedKeys: ['tag', 'categories', 'category'] }),
  attachments: oneOrMany(attachmentSchema),
  photo: nonEmptyTextSchema.optional(),
  alt: textSchema.optional(),
  photos: oneOrMany(albumItemSchema),
  /** Other tools write `cover` in many shapes, so it is not validated. An album and an essay each read it. */
  cover: z.unknown().optional(),
  annotations: keepYamlType(jsonObjectSchema.default({})),
});

const linkUrlSchema = z
  .string()
  .refine((url) => isWebUrl(url) || /^(mailto|xmpp|tel):\S+$/i.test(url), 'must be a full URL or a mailto: address');

const linkSchema = withShorthand('url', z.strictObject({ name: nonEmptyTextSchema.optional(), url: linkUrlSchema }));

export const profileFieldsSchema = z.object({
  name: nonEmptyTextSchema.optional(),
  username: nonEmptyTextSchema
    .refine((name) => /^\w{1,20}$/.test(name), 'must be at most 20 of a-z, 0-9 and _')
    .optional(),
  avatar: keepYamlType(nonEmptyTextSchema.optional()),
  cover: nonEmptyTextSchema.optional(),
  links: keepYamlType(oneOrMany(linkSchema)),
  type: z.enum(['human', 'bot', 'corporate', 'feed']).default('human'),
  app_data: keepYamlType(jsonObjectSchema.default({})),
  also_known_as: keepYamlType(oneOrMany(webUrlSchema)),
  moved_to: keepYamlType(webUrlSchema.optional()),
  flavor: pageFieldsSchema.shape.flavor,
  mentions: pageFieldsSchema.shape.mentions,
});

export type PageFields = z.output<typeof pageFieldsSchema>;
export type PostFields = z.output<typeof postFieldsSchema>;
export type ProfileFields = z.output<typeof profileFieldsSchema>;
