import { postFields } from '../content/fields.ts';
import { translate } from '../content/habits.ts';
import { type Data, listOf } from './data.ts';
import type { OldDocument } from './document.ts';

const SINGLE_KEYS = ['title', 'author', 'lang'] as const;

/** The given keys that a document does not set itself. */
export function notOverridden({ written }: OldDocument, given: Data): Data {
  return Object.fromEntries(Object.entries(given).filter(([key]) => !Object.hasOwn(written, key)));
}

/** The keys to write into a document, of those that a config or a folder gave it. Tags join its own. */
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
