import { postFields } from '../content/fields.ts';
import { translate } from '../content/habits.ts';
import { type Data, listOf } from './data.ts';
import type { OldDocument } from './document.ts';

// Other generators let a config or a folder supply default front matter. Tentpost does not, so the import writes those
// defaults into each document.

const SINGLE_KEYS = ['title', 'author', 'lang'] as const;

/** Returns the `defaults` without the keys that the document sets itself. */
export function notOverridden({ written }: OldDocument, given: Data): Data {
  return Object.fromEntries(Object.entries(given).filter(([key]) => !Object.hasOwn(written, key)));
}

/**
 * Returns the `defaults` to write into a document: a valid title, author or language where it has none, and the default
 * tags merged with its own.
 */
export function inherited({ data }: OldDocument, given: Data): Data {
  const offered = translate(given, () => undefined).data;
  const lacking = SINGLE_KEYS.filter(
    (key) => !data[key] && offered[key] && postFields.shape[key].safeParse(offered[key]).success,
  );
  const own = listOf(data.tags);
  const added = listOf(offered.tags).filter((tag) => !own.includes(tag));
  return {
    ...Object.fromEntries(lacking.map((key) => [key, offered[key]])),
    tags: added.length > 0 ? [...new Set([...added, ...own])] : undefined,
  };
}
