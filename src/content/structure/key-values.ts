import { FIELD_LIST } from '../../model/fields.ts';
import type { Post } from '../../model/post.ts';
import { toListItems } from '../front-matter/key-aliases.ts';
import { foldKey } from '../front-matter/keys.ts';
import { isBlank, isMapping } from '../front-matter/plain-values.ts';

// Reads the front-matter keys that arrange posts, such as `series`. These keys are not in the front-matter schema. They
// stay in a post's `extra`, where themes read them, and a value of an unexpected shape never stops a build.

/** A front-matter key as the author spelled it, with its value. */
export interface WrittenKey {
  key: string;
  value: unknown;
}

/** Finds the first of the named keys that has a value. Case, hyphens and underscores in a key do not matter. */
export function findKey(data: unknown, ...names: string[]): WrittenKey | undefined {
  if (!isMapping(data)) return undefined;
  const entries = Object.entries(data);
  for (const name of names) {
    const entry = entries.find(([key, value]) => foldKey(key) === foldKey(name) && !isBlank(value));
    if (entry) return { key: entry[0], value: entry[1] };
  }
  return undefined;
}

/** Returns the items of a list, or a list of the one value. Blank items are left out. */
export function toItems(value: unknown): unknown[] {
  return [value].flat(2).filter((item) => !isBlank(item));
}

/** Returns the name that an item gives: the item itself if it is text or a number, or else its `name` or `title`. */
export function toName(item: unknown): string | undefined {
  const name = isMapping(item) ? findKey(item, 'name', 'title')?.value : item;
  return typeof name === 'string' || typeof name === 'number' ? String(name).trim() : undefined;
}

/**
 * Lists a post's values under any front-matter key. A dot leads into a group of keys, as in `extra.trip`, and Zola's
 * `taxonomies` are searched too.
 */
export function listKeyItems(post: Post, key: string): unknown[] {
  const { extra } = post;
  if (key === 'tags') return post.tags;
  if (key === 'lang' || key === 'type') return [extra[key] ?? post[key]];
  if (key === 'author' || key === 'authors') {
    if (post.author) return post.author.split(', ');
  }
  // A key that Tentpost declares as a field of its own is stored on the post, and not in `extra`.
  const field = FIELD_LIST.find((declaration) => declaration.key === key);
  if (field && post[field.name]) return [post[field.name]];

  const inTaxonomies = findKey(extra.taxonomies, key)?.value;
  if (key === 'categories' || key === 'category') {
    // A string of categories is split as it is for the post's tags, which include them.
    const written = ['categories', 'category'].flatMap((name) => toListItems(name, extra[name], []));
    return toItems([...written.map(({ value }) => value), inTaxonomies]);
  }
  const written = key.split('.').reduce<unknown>((outer, name) => findKey(outer, name)?.value, extra);
  return toItems([written, inTaxonomies]);
}
