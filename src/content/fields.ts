import { z } from 'zod';
import { entity, isWebUrl, languageTag, sitePath, webUrl } from '../config/values.ts';
import { POST_TYPES, type PostType, type Target } from '../model/post.ts';
import { hasVersion, nameOfTentType } from '../model/tent.ts';
import { profileUrlOf } from '../tfm/mention-url.ts';
import { isBlank, isGroup } from './keys.ts';
import { parseLicense } from './license.ts';
import { readDate } from './written-date.ts';

// The front matter that Tentpost knows, once habits.ts has put it in our words.
// A message continues the sentence "`key` …".

const text = z.union([z.string(), z.number().transform(String)]).pipe(z.string().trim());
const word = text.pipe(z.string().min(1));
export const json = z.record(z.string(), z.json());

/** Templates leave keys such as `tags:` and `summary: ""` to be filled in. Those count as absent. */
export function withoutBlanks(data: unknown): unknown {
  if (!isGroup(data)) return data;
  return Object.fromEntries(Object.entries(data).filter(([, value]) => !isBlank(value)));
}

/** A list, or its only item. */
function many<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.union([z.array(item), item.transform((one) => [one])]).default([]);
}

/** A group of keys, or just the value of its main one. */
function shortFor<Group extends z.ZodObject>(key: string, group: Group): z.ZodType<z.output<Group>> {
  const main = (group.shape[key] as z.ZodType).transform((value) => ({ [key]: value }) as z.output<Group>);
  return z.union([main, z.preprocess(withoutBlanks, group)]);
}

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

/** Without a slash in front it names a folder, as in Zola: `2024/hello` is `/2024/hello/`. */
const permalink = word
  .refine(
    (path) => !/(^|\/):(?!slug|year|month|day)/.test(path),
    'can only have the placeholders :slug, :year, :month and :day',
  )
  .transform((path) => (/^\/|\.html?$/i.test(path) ? path : `${path}/`))
  .pipe(sitePath);

const mention = shortFor('entity', z.strictObject({ entity, post: word.optional(), name: word.optional() }));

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

/** One of Tent's own types by its URI is the same as by its name. Any other word is another tool's. */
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
  // As a blog that came from WordPress has it.
  z.object({ display_name: text }).transform(({ display_name }) => display_name),
]);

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
  /** Other tools use this key in other ways, so only a custom type's is looked at. */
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
  /** Other tools use this key in other ways, so only an album's is looked at. */
  cover: z.unknown().optional(),
  author: many(person),
  license: license.optional(),
  /** A place's name is kept for themes, as an unknown key is. */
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
