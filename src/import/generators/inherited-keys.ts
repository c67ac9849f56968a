import { postFieldsSchema } from '../../content/front-matter/fields.ts';
import { normalizeFrontMatter } from '../../content/front-matter/key-aliases.ts';
import { readVisibility } from '../../content/front-matter/visibility.ts';
import type { OldDocument } from '../source/document.ts';
import { type LooseRecord, toTextList } from '../source/loose-values.ts';
import { findAuthor } from './author.ts';

// Other generators let a config or a folder supply default front matter. Tentpost does not, so the import writes those
// defaults into each document.
//
// A document's `written` is its front matter under the file's own key names, and its `data` is the same with other
// generators' names mapped to Tentpost's. In a set of changes to front matter, null removes a key.

const INHERITABLE_KEYS = ['title', 'author', 'lang'] as const;

/** Returns the `defaults` without the keys that the document sets itself. */
export function omitOverriddenKeys({ written }: OldDocument, defaults: LooseRecord): LooseRecord {
  return Object.fromEntries(Object.entries(defaults).filter(([key]) => !Object.hasOwn(written, key)));
}

/**
 * Returns the `defaults` to write into a document: a valid title, author or language where it has none, and the default
 * tags merged with its own.
 */
export function pickInheritedKeys({ data }: OldDocument, defaults: LooseRecord): LooseRecord {
  // The defaults are not in the document's file, so their keys have no line numbers.
  const findNoLine = (): undefined => undefined;
  const normalized = normalizeFrontMatter(defaults, findNoLine).data;
  const missingKeys = INHERITABLE_KEYS.filter(
    (key) => !data[key] && normalized[key] && postFieldsSchema.shape[key].safeParse(normalized[key]).success,
  );
  const ownTags = toTextList(data.tags);
  const addedTags = toTextList(normalized.tags).filter((tag) => !ownTags.includes(tag));
  return {
    ...Object.fromEntries(missingKeys.map((key) => [key, normalized[key]])),
    ...(missingKeys.includes('author') && { author: toAuthorNames(normalized.author) }),
    tags: addedTags.length > 0 ? [...new Set([...addedTags, ...ownTags])] : undefined,
  };
}

/** Keeps only the names of authors. The rest of a config's entry, such as an e-mail address, may never have been shown. */
function toAuthorNames(authors: unknown): string | string[] | undefined {
  const names = [authors].flat().flatMap((author) => findAuthor({ author }).name ?? []);
  return names.length > 1 ? names : names[0];
}

/**
 * Returns whether a document is hidden only by one of its defaults, which `mergedData` includes. The build does not see
 * those, so the document must become a draft.
 */
export function isHiddenByDefaults({ data }: OldDocument, mergedData: LooseRecord): boolean {
  // `heldBy` is the key, such as `draft`, that keeps a post from being published at any time.
  return readVisibility(mergedData).heldBy !== undefined && readVisibility(data).heldBy === undefined;
}

/** Returns the changes that rename a theme's `id`, which need not be unique. In Tentpost it is the post's identity. */
export function renameIdKey({ id }: LooseRecord): LooseRecord {
  return id === undefined ? {} : { id: null, old_id: id };
}
