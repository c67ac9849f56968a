import { TARGET_FIELDS } from '../model/targets.ts';
import { JOINED, SYNONYMS, spellingsOf } from './keys.ts';
import { type Data, flagOf, isBlank, isGroup } from './yaml-values.ts';

/** Front matter as Tentpost would have written it. Other tools' keys stay beside ours, for themes and plugins. */
export interface Translation {
  data: Data;
  /** The keys and indexes that lead to a value in the file, given those that lead to it in `data`. */
  writtenAt(keys: PropertyKey[]): PropertyKey[];
}

interface Item {
  value: unknown;
  origin: PropertyKey[];
}

/** Zola keeps these under `taxonomies`. */
export const TAXONOMIES = ['tags', 'categories'];

export function translate(written: Data, lineOf: (key: string) => number | undefined): Translation {
  const spellings = spellingsOf(written, lineOf);
  const data: Data = Object.fromEntries([...spellings].map(([usual, key]) => [usual, written[key]]));
  const lists = new Map<PropertyKey, Item[]>();

  function take(key: string, from: string, value = data[from]): void {
    data[key] = value;
    spellings.set(key, spellings.get(from) ?? from);
  }

  for (const [key, others] of Object.entries(SYNONYMS)) {
    // Some themes switch their excerpts with `excerpt: false`.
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
    // What is neither yes nor no goes on as it is, to be refused.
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

/** To Jekyll `published` is yes or no, and to Micropub a date. */
export function isDateLike(published: unknown): boolean {
  return typeof published === 'string' && /\d\d/.test(published);
}

function taxonomyItems(taxonomies: unknown): Item[] {
  if (!isGroup(taxonomies)) return [];
  return TAXONOMIES.flatMap((name) => itemsOf(name, taxonomies[name], ['taxonomies', name]));
}

function itemsOf(key: string, list: unknown, origin: PropertyKey[]): Item[] {
  if (isBlank(list)) return [];
  if (Array.isArray(list)) return list.map((value, index) => ({ value, origin: [...origin, index] }));
  if (typeof list !== 'string' || !TAXONOMIES.includes(key)) return [{ value: list, origin }];
  const names = list.split(/[,，、]/.test(list) ? /[,，、]/ : /\s/).map((name) => name.trim());
  return names.filter(Boolean).map((value) => ({ value, origin }));
}
