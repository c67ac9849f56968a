import { z } from 'zod';
import { entity, isWebUrl, languageTag, sitePath, webUrl } from '../config/values.ts';
import { POST_TYPES, type PostType, type Target } from '../model/post.ts';
import { hasVersion, nameOfTentType } from '../model/tent.ts';
import { profileUrlOf } from '../tfm/mention-url.ts';
import { isBlank, isGroup } from './keys.ts';
import { parseLicense } from './license.ts';
import { readDate } from './written-date.ts';

// The schemas of the front matter of posts, pages and the profile. They apply after key-aliases.ts has converted other
// tools' keys to Tentpost's. An error message continues a sentence that starts with the key.

const text = z.union([z.string(), z.number().transform(String)]).pipe(z.string().trim());
const word = text.pipe(z.string().min(1));
export const json = z.record(z.string(), z.json());

/**
 * Removes keys with a blank value. Templates leave keys such as `tags:` and `summary: ""` to be filled in, and those
 * count as absent.
 */
export function withoutBlanks(data: unknown): unknown {
  if (!isGroup(data)) return data;
  return Object.fromEntries(Object.entries(data).filter(([, value]) => !isBlank(value)));
}

/** Returns a schema for a list that also accepts a single item, and defaults to an empty list. */
function many<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.union([z.array(item), item.transform((one) => [one])]).default([]);
}

/**
 * Returns a schema for an object that also accepts the value of `key` alone, so `a.jpg` can stand for `{ file: a.jpg
 * }`.
 */
function shortFor<Group extends z.ZodObject>(key: string, group: Group): z.ZodType<z.output<Group>> {
  const main = (group.shape[key] as z.ZodType).transform((value) => ({ [key]: value }) as z.output<Group>);
  return z.union([main, z.preprocess(withoutBlanks, group)]);
}

/** Returns a schema that converts text with `parse`, and fails with `message` if that returns undefined. */
function parsedWith<Value>(parse: (text: string) => Value | undefined, message: string): z.ZodType<Value> {
  return text.transform((written, context) => {
    const value = parse(written);
    if (value === undefined) context.addIssue({ code: 'custom', message, input: written });
    return value ?? z.NEVER;
  });
}

const date = text.transform((written, context) => {
  const read = readDate(written);
  if (typeof read !== 'string') return read;
  context.addIssue({ code: 'custom', message: read, input: written });
  return z.NEVER;
});

const license = parsedWith(parseLicense, 'must be a URL, or a Creative Commons name such as "CC BY-SA 4.0" or "CC0"');

/**
 * A post's or page's own address. Without a leading slash or an `.html` ending it names a folder, as in Zola:
 * `2024/hello` is `/2024/hello/`.
 */
const permalink = word
  .refine(
    (path) => !/(^|\/):(?!slug|year|month|day)/.test(path),
    'can only have the placeholders :slug, :year, :month and :day',
  )
  .transform((path) => (/^\/|\.html?$/i.test(path) ? path : `${path}/`))
  .pipe(sitePath);

const mention = shortFor('entity', z.strictObject({ entity, post: word.optional(), name: word.optional() }));

/** The post that is replied to, reposted, liked or bookmarked: a URL, or a Tent entity and post id. */
const target = z.union([
  webUrl.transform((url): Target => ({ url })),
  z.strictObject({ entity, post: word }).transform((tent): Target => ({ url: profileUrlOf(tent.entity), tent })),
]);

const albumItem = shortFor('file', z.strictObject({ file: word, alt: text.optional(), caption: text.optional() }));

const attachment = shortFor(
  'file',
  z.strictObject({
    file: word,
    title: text.optional(),
    type: word.optional(),
    size: z.coerce.number().int().min(0).optional(),
  }),
);

/**
 * A post's `type`: a built-in type by its name or Tent URI, a custom type by its versioned URI, or any other word. Such
 * a word is taken for another tool's type, and is kept as `foreign`.
 */
const postType = parsedWith(
  (written): PostType | { uri: string } | { foreign: string } | undefined => {
    const name = nameOfTentType(written) ?? written.toLowerCase();
    const known = POST_TYPES.find((type) => type === name);
    if (known || nameOfTentType(written)) return known;
    if (!/^\w+:\S/.test(written)) return { foreign: written };
    return isWebUrl(written) && hasVersion(written) ? { uri: written } : undefined;
  },
  `must be one of ${POST_TYPES.join(', ')}, or a custom type's URI that ends in its version, such as /v0.1.0`,
);

const person = z.union([
  text,
  z.object({ name: text }).transform(({ name }) => name),
  // Blogs that were exported from WordPress have this form.
  z.object({ display_name: text }).transform(({ display_name }) => display_name),
]);

/** The keys that posts and pages share. */
const documentShape = {
  title: text.optional(),
  summary: text.optional(),
  slug: word
    .refine(
      (slug) => sitePath.safeParse(slug).success && /[^/]/.test(slug),
      'must be a plain name such as "my-post", without "..", "?", "#" or a backslash',
    )
    .optional(),
  permalink: permalink.optional(),
  path: permalink.optional(),
  aliases: many(word.pipe(sitePath)),
  lang: languageTag.optional(),
  draft: z.boolean().default(false),
  unlisted: z.boolean().default(false),
  flavor: z.enum(['tfm', 'gfm']).optional(),
  mentions: many(mention),
};

export const pageFields = z.object(documentShape);

export const postFields = z.object({
  ...documentShape,
  type: postType.optional(),
  /** The fields of a custom type. Other tools use this key in other ways, so it is validated only for such a post. */
  content: z.unknown().optional(),
  id: word.optional(),
  guid: word.optional(),
  date: date.optional(),
  updated: date.optional(),
  tags: many(text.nullable()),
  content_warning: text.optional(),
  reply_to: target.optional(),
  repost: target.optional(),
  like_of: target.optional(),
  bookmark_of: target.optional(),
  attachments: many(attachment),
  photo: word.optional(),
  alt: text.optional(),
  photos: many(albumItem),
  /** The cover of an album. Other tools use this key in other ways, so it is used only for an album. */
  cover: z.unknown().optional(),
  author: many(person),
  license: license.optional(),
  /** Coordinates, or the name of a place. A name is only passed on to themes, in `post.extra`. */
  location: z
    .union([z.object({ lat: z.number().min(-90).max(90), lon: z.number().min(-180).max(180) }), z.string()])
    .optional(),
  annotations: json.default({}),
});

const linkUrl = z
  .string()
  .refine((url) => isWebUrl(url) || /^(mailto|xmpp|tel):\S+$/i.test(url), 'must be a full URL or a mailto: address');

const link = shortFor('url', z.strictObject({ name: word.optional(), url: linkUrl }));

export const profileFields = z.object({
  name: word.optional(),
  username: word.refine((name) => /^\w{1,20}$/.test(name), 'must be at most 20 of a-z, 0-9 and _').optional(),
  avatar: word.optional(),
  cover: word.optional(),
  links: many(link),
  type: z.enum(['human', 'bot', 'corporate', 'feed']).default('human'),
  app_data: json.default({}),
  also_known_as: many(webUrl),
  moved_to: webUrl.optional(),
  flavor: documentShape.flavor,
  mentions: documentShape.mentions,
});

export type PageFields = z.output<typeof pageFields>;
export type PostFields = z.output<typeof postFields>;
export type ProfileFields = z.output<typeof profileFields>;
