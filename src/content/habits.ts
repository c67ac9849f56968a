import { TARGET_FIELDS } from '../model/targets.ts';
import { JOINED, SYNONYMS, spellingsOf } from './keys.ts';
import { type Data, flagOf, isBlank, isGroup } from './yaml-values.ts';

// Converts the front-matter conventions of Jekyll, Hugo, Zola and Micropub to Tentpost's, so that posts written for
// those tools work unchanged.

/** Front matter under Tentpost's key names. Other tools' keys are kept too, for themes and plugins. */
export interface Translation {
  data: Data;
  /** Converts the path of a value in `data` (its keys and indexes) to its path in the file, for error messages. */
  writtenAt(keys: PropertyKey[]): PropertyKey[];
}

/** An item of a merged list, with its path in the file. */
interface Item {
  value: unknown;
  origin: PropertyKey[];
}

/** The lists that become tags. Zola keeps them under `taxonomies`. */
export const TAXONOMIES = ['tags', 'categories'];

/** Normalizes key spellings and aliases, booleans, `published`, and the lists of tags and redirects. */
export function translate(written: Data, lineOf: (key: string) => number | undefined): Translation {
  const spellings = spellingsOf(written, lineOf);
  const data: Data = Object.fromEntries([...spellings].map(([usual, key]) => [usual, written[key]]));
  const lists = new Map<PropertyKey, Item[]>();

  function take(key: string, from: string, value = data[from]): void {
    data[key] = value;
    spellings.set(key, spellings.get(from) ?? from);
  }

  for (const [key, others] of Object.entries(SYNONYMS)) {
    // A boolean is skipped because some themes use `excerpt: false` as a switch, not as a summary.
    const from = [key, ...others].find((name) => !isBlank(data[name]) && typeof data[name] !== 'boolean');
    if (from) take(key, from);
  }

  for (const key of ['draft', 'unlisted']) {
    if (key in data) data[key] = flagOf(data[key]) ?? data[key];
  }
  const { published } = data;
  if (isDateLike(published)) {
    if (isBlank(data.date)) take('date', 'published');
  } else if (!isBlank(published) && flagOf(published) !== true && !data.draft) {
    // `published: false` becomes `draft: true`. A value that is not a boolean is passed on, so that validation rejects
    // it.
    take('draft', 'published', flagOf(published) === false || published);
  }

  for (const { key } of TARGET_FIELDS) {
    const value = data[key];
    if (Array.isArray(value) && value.length <= 1) data[key] = value[0] ?? null;
  }

  for (const [key, others] of Object.entries(JOINED)) {
    const items = [key, ...others].flatMap((name) => itemsOf(name, data[name], [spellings.get(name) ?? name]));
    const all = key === 'tags' ? [...items, ...taxonomyItems(data.taxonomies)] : items;
    if (all.length > 0) data[key] = all.map(({ value }) => value);
    lists.set(key, all);
  }

  return {
    data,
    writtenAt([key = '', ...inner]) {
      const item = lists.get(key)?.[Number(inner[0] ?? 0)];
      if (!item) return [spellings.get(String(key)) ?? key, ...inner];
      return inner.length > 0 ? [...item.origin, ...inner.slice(1)] : item.origin.slice(0, 1);
    },
  };
}

/** Returns whether `published` holds a date, as in Micropub, rather than a boolean, as in Jekyll. */
export function isDateLike(published: unknown): boolean {
  return typeof published === 'string' && /\d\d/.test(published);
}

function taxonomyItems(taxonomies: unknown): Item[] {
  if (!isGroup(taxonomies)) return [];
  return TAXONOMIES.flatMap((name) => itemsOf(name, taxonomies[name], ['taxonomies', name]));
}

/** Converts a value to list items. A string of tags is split at commas or, if it has none, at spaces. */
function itemsOf(key: string, list: unknown, origin: PropertyKey[]): Item[] {
  if (isBlank(list)) return [];
  if (Array.isArray(list)) return list.map((value, index) => ({ value, origin: [...origin, index] }));
  if (typeof list !== 'string' || !TAXONOMIES.includes(key)) return [{ value: list, origin }];
  const names = list.split(/[,，、]/.test(list) ? /[,，、]/ : /\s/).map((name) => name.trim());
  return names.filter(Boolean).map((value) => ({ value, origin }));
}
