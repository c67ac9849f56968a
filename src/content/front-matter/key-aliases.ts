import { TARGET_FIELDS } from '../../model/targets.ts';
import { collectKeySpellings, KEY_ALIASES, LIST_KEY_ALIASES } from './keys.ts';
import { type FrontMatterData, isBlank, isMapping, parseBoolean } from './plain-values.ts';

// Converts the front-matter conventions of Jekyll, Hugo, Zola and Micropub to Tentpost's, so that posts written for
// those tools work unchanged.

/** Front matter under Tentpost's key names. Other tools' keys are kept too, for themes and plugins. */
export interface NormalizedFrontMatter {
  data: FrontMatterData;
  /** Converts the path of a value in `data` (its keys and indexes) to its path in the file, for error messages. */
  toWrittenPath(keys: PropertyKey[]): PropertyKey[];
}

/** An item of a merged list, with its path in the file. */
interface ListItem {
  value: unknown;
  origin: PropertyKey[];
}

/** The lists that become tags. Zola keeps them under `taxonomies`. */
export const TAXONOMIES = ['tags', 'categories'];

/** Matches a Latin, full-width or ideographic comma. */
const COMMA = /[,，、]/;

/** Normalizes key spellings and aliases, booleans, `published`, and the lists of tags and redirects. */
export function normalizeFrontMatter(
  written: FrontMatterData,
  findLine: (key: string) => number | undefined,
): NormalizedFrontMatter {
  const spellings = collectKeySpellings(written, findLine);
  const data: FrontMatterData = Object.fromEntries([...spellings].map(([canonical, key]) => [canonical, written[key]]));
  /** The items of each merged list, such as `tags`. */
  const lists = new Map<PropertyKey, ListItem[]>();

  function copyKey(key: string, from: string, value = data[from]): void {
    data[key] = value;
    spellings.set(key, spellings.get(from) ?? from);
  }

  for (const [key, aliases] of Object.entries(KEY_ALIASES)) {
    // A boolean is skipped because some themes use `excerpt: false` as a switch, not as a summary.
    const from = [key, ...aliases].find((name) => !isBlank(data[name]) && typeof data[name] !== 'boolean');
    if (from) copyKey(key, from);
  }

  for (const key of ['draft', 'unlisted']) {
    if (key in data) data[key] = parseBoolean(data[key]) ?? data[key];
  }
  const { published } = data;
  if (isDateLike(published)) {
    if (isBlank(data.date)) copyKey('date', 'published');
  } else if (!isBlank(published) && parseBoolean(published) !== true && !data.draft) {
    // `published: false` becomes `draft: true`. A value that is not a boolean is passed on, so that validation rejects
    // it.
    copyKey('draft', 'published', parseBoolean(published) === false ? true : published);
  }

  // Micropub writes every value as a list, so a list of one is unwrapped for keys such as `reply_to`.
  for (const { key } of TARGET_FIELDS) {
    const value = data[key];
    if (Array.isArray(value) && value.length <= 1) data[key] = value[0] ?? null;
  }

  for (const [key, aliases] of Object.entries(LIST_KEY_ALIASES)) {
    const items = [key, ...aliases].flatMap((name) => toListItems(name, data[name], [spellings.get(name) ?? name]));
    const all = key === 'tags' ? [...items, ...listTaxonomyItems(data.taxonomies)] : items;
    if (all.length > 0) data[key] = all.map(({ value }) => value);
    lists.set(key, all);
  }

  return {
    data,
    toWrittenPath([key = '', ...inner]) {
      const [itemIndex = 0, ...pathInItem] = inner;
      const item = lists.get(key)?.[Number(itemIndex)];
      if (!item) return [spellings.get(String(key)) ?? key, ...inner];
      // A merged list as a whole is located at the key that its first item came from.
      if (inner.length === 0) return item.origin.slice(0, 1);
      return [...item.origin, ...pathInItem];
    },
  };
}

/** Returns whether `published` holds a date, as in Micropub, rather than a boolean, as in Jekyll. */
export function isDateLike(published: unknown): boolean {
  return typeof published === 'string' && /\d\d/.test(published);
}

function listTaxonomyItems(taxonomies: unknown): ListItem[] {
  if (!isMapping(taxonomies)) return [];
  return TAXONOMIES.flatMap((name) => toListItems(name, taxonomies[name], ['taxonomies', name]));
}

/** Converts a value to list items. A string of tags is split at commas or, if it has none, at spaces. */
export function toListItems(key: string, list: unknown, origin: PropertyKey[]): ListItem[] {
  if (isBlank(list)) return [];
  if (Array.isArray(list)) return list.map((value, index) => ({ value, origin: [...origin, index] }));
  if (typeof list !== 'string' || !TAXONOMIES.includes(key)) return [{ value: list, origin }];
  const names = list.split(COMMA.test(list) ? COMMA : /\s/).map((name) => name.trim());
  return names.filter(Boolean).map((value) => ({ value, origin }));
}
