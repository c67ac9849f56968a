import { z } from 'zod';
import { formatKeyPath } from '../config/validate.ts';
import { isLanguageTag } from '../config/values.ts';
import { FIELD_LIST, type FieldKind } from '../model/fields.ts';

// Checks what a plugin's hook returns, since a plugin may be untyped JavaScript. Without this, a wrong value would stop
// the build with a stack trace far from the plugin. Only values that pages and feeds cannot be made from are refused.

const RETURN_VALUE_HINT = 'It must give back what it got, changed or not.';

/** The keys whose absence suggests that a `post:transform` hook forgot `...post`. */
const REQUIRED_POST_KEYS = ['id', 'type', 'path', 'published', 'body', 'tags', 'photos'];

const text = z.string('must be text');
const url = z.union([z.string(), z.instanceof(URL)], 'must be a URL');
const sitePath = text.startsWith('/', 'must be a path that starts with a slash');

function group(shape: z.ZodRawShape): z.ZodType {
  return z.object(shape, `must be an object with ${Object.keys(shape).join(', ')}`);
}

function list(item: z.ZodType = z.unknown()): z.ZodType {
  return z.array(item, 'must be a list');
}

/** A plugin may clear an optional value with any falsy one. */
function clearable(schema: z.ZodType): z.ZodType {
  return z.preprocess((value) => value || undefined, schema.optional()).optional();
}

const date = group({
  utc: z
    .union([z.string(), z.date()], 'must be a time')
    .refine((utc) => !Number.isNaN(new Date(utc).getTime()), 'must be a time such as "2024-03-01T10:00:00Z"'),
  day: text.refine((day) => !Number.isNaN(Date.parse(`${day}T00:00:00Z`)), 'must be a day such as "2024-03-01"'),
});
const rendition = group({ path: text });
const image = group({ renditions: list(rendition), full: rendition, thumbnail: rendition });

const SCHEMA_BY_KIND: Record<FieldKind, z.ZodType> = {
  text,
  credit: text,
  target: group({ url }),
  license: group({ url }),
  location: group({ coordinates: list() }),
};

const postSchema: z.ZodType = group({
  ...Object.fromEntries(FIELD_LIST.map(({ name, kind }) => [name, clearable(SCHEMA_BY_KIND[kind])])),
  id: text,
  guid: text,
  path: sitePath,
  aliases: list(text),
  custom: clearable(group({ type: url, content: z.object({}, 'must be an object') })),
  published: date,
  updated: clearable(date),
  edits: list(),
  excerpt: text,
  body: group({
    html: text,
    portableHtml: text,
    text,
    entities: group({ mentions: list(), hashtags: list(), links: list() }),
    images: list(group({ image })),
  }),
  tags: list(group({ name: text, slug: text })),
  lang: text.refine(isLanguageTag, 'must be a language tag, such as "en" or "pt-BR"'),
  mentions: list(group({ entity: url })),
  photo: clearable(group({ image })),
  photos: list(z.lazy(() => postSchema)),
  attachments: list(group({ file: z.union([group({ path: text }), group({ url })], 'must have a path or a url') })),
});

const pageDataSchema = group({ image: clearable(group({ path: text })) });

/** Returns what is wrong with the result of a hook that transforms a value, or undefined if it can be used. */
export function findHookResultFault(hookName: string, result: unknown): string | undefined {
  if (typeof result !== 'object' || result === null) return `It gave ${result}. ${RETURN_VALUE_HINT}`;
  if (hookName === 'markdown:transform') {
    const hasMarkdown = 'markdown' in result && typeof result.markdown === 'string';
    return hasMarkdown ? undefined : `It gave no \`markdown\`. ${RETURN_VALUE_HINT}`;
  }
  // Front matter is validated afterwards, as if the file had held it.
  if (hookName === 'front-matter:transform') return undefined;
  const isPost = hookName === 'post:transform';
  const missingKey = isPost && REQUIRED_POST_KEYS.find((key) => !(key in result));
  if (missingKey) return `It gave a post without \`${missingKey}\`. ${RETURN_VALUE_HINT}`;
  const [issue] = (isPost ? postSchema : pageDataSchema).safeParse(result).error?.issues ?? [];
  return issue && `It gave ${isPost ? 'a post' : 'data'} whose ${formatKeyPath(issue.path)} ${issue.message}.`;
}
