import { jsonObjectSchema } from '../../config/values.ts';
import { POST_TYPES, type Post } from '../../model/post.ts';
import type { Problems } from '../../model/problem.ts';
import type { MarkupOptions } from '../../tfm/markup.ts';
import type { PostFields } from '../front-matter/fields.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { CompiledText } from '../texts/text-compiler.ts';

/** The most characters of an unknown `type` that a warning quotes. */
const MAX_QUOTED_LENGTH = 80;

/** The post types that a front-matter key implies, in order of precedence. */
const KEYED_TYPES = [
  { type: 'repost', key: 'repost', example: 'repost: https://example.org/a-post' },
  { type: 'album', key: 'photos', example: 'photos: ["*.jpg"]' },
  { type: 'photo', key: 'photo', example: 'photo: sunset.jpg' },
] as const;

/** Other tools' values of `type` for an ordinary post, which need no warning. */
const GENERIC_FOREIGN_TYPE =
  /^(h-)?(posts?|articles?|blog|pages?|notes?|entry|text|links?|likes?|reply|replies|bookmarks?)$/i;

function hasTypeKey(fields: PostFields, key: (typeof KEYED_TYPES)[number]['key']): boolean {
  return key === 'photos' ? fields.photos.length > 0 : fields[key] !== undefined;
}

/**
 * Chooses whether a post's text is compiled as a status (a short note) or as an essay (an article). Undefined leaves
 * that to the compiler, which takes a text with only inline markup for a status.
 */
export function chooseMarkupForm({ type, title }: PostFields): MarkupOptions['form'] {
  if (type === 'status' || type === 'essay') return type;
  return title ? 'essay' : undefined;
}

/** Returns the type that the front matter states or implies, or undefined if the type depends on the text. */
export function findDeclaredType(fields: PostFields): Post['type'] | undefined {
  if (typeof fields.type === 'string') return fields.type;
  if (fields.type && 'uri' in fields.type) return 'custom';
  return KEYED_TYPES.find(({ key }) => hasTypeKey(fields, key))?.type;
}

/** Returns the `type` if it is another tool's word rather than one of Tentpost's types. It is kept for themes. */
export function foreignType({ type }: PostFields): string | undefined {
  return typeof type === 'object' && 'foreign' in type ? type.foreign : undefined;
}

/** Returns the URI and `content` of a post of a custom Tent type, or undefined for any other post. */
export function parseCustomType({ fields, locateKey }: SourceFile<PostFields>, problems: Problems): Post['custom'] {
  if (typeof fields.type !== 'object' || !('uri' in fields.type)) return undefined;
  const { data: content } = jsonObjectSchema.safeParse(fields.content ?? {});
  if (!content) {
    const fix = 'Write each of its fields on a line of its own, indented below `content:`.';
    problems.error(locateKey('content'), '`content` must be a group of keys.', fix);
  }
  return { type: fields.type.uri, content: content ?? {} };
}

/** Decides a post's type, and reports an unknown `type` and keys that are missing or unused for the chosen one. */
export function resolvePostType(
  { fields, locateKey }: SourceFile<PostFields>,
  markup: CompiledText,
  problems: Problems,
): Post['type'] {
  const chosen = findDeclaredType(fields) ?? markup.form;
  const foreign = foreignType(fields);
  if (foreign && !GENERIC_FOREIGN_TYPE.test(foreign)) {
    const cause = `"${foreign.slice(0, MAX_QUOTED_LENGTH)}" is not a known \`type\`, so this post's is ${chosen}.`;
    problems.warn(locateKey('type'), cause, `Choose one of ${POST_TYPES.join(', ')}, or remove the key.`);
  }
  for (const { type, key, example } of KEYED_TYPES) {
    if (type === chosen && !hasTypeKey(fields, key)) {
      problems.error(locateKey('type'), `A post of type ${type} needs \`${key}\`.`, `Add a line like \`${example}\`.`);
    }
    if (type !== chosen && hasTypeKey(fields, key)) {
      const cause = `\`${key}\` is not shown: a post has one type, and this one's is ${chosen}.`;
      problems.warn(locateKey(key), cause, 'Remove the key, or make a second post of it.');
    }
  }
  return chosen;
}
