import type { Config } from '../../config/schema.ts';
import { stripIndexSuffix } from '../../model/aliases.ts';
import { filterPath, tagPath, typePath } from '../../model/paths.ts';
import { POST_TYPES } from '../../model/post.ts';
import { toTag } from '../../model/tag.ts';

/** The URL paths that every site generates, such as the home page, the archive and the JSON documents. */
const FIXED_ADDRESSES = [
  // The home page, the photos, and their pages from the second on. The home page's lookup key is empty.
  /^(\/photos)?(\/page\/([2-9]|\d\d+))?$/,
  /^\/(archive|tags|tent\/(profile|posts))$/,
  /^\/(profile|tentpost|outbox|activity|activity\/(major|minor)|(outbox|activity\/\w+)\/\d+)\.json$/,
  /^\/feed\/archive\/\d+\.xml$/,
];
/** Matches the end of a list's later pages and feeds, such as `/page/2` in `/tags/cats/page/2`. */
const LIST_SUBPATH = /\/(page\/([2-9]|\d\d+)|feed\.xml|rss\.xml|feed\.json)$/;

/**
 * Returns a function that tells whether Tentpost's build generates a URL path itself. The build fails if an imported
 * page or file has such a path too.
 */
export function createReservedAddressMatcher(
  { feeds, filters }: Pick<Config, 'feeds' | 'filters'>,
  tags: string[],
): (address: string) => boolean {
  const toLookupKey = (address: string): string => stripIndexSuffix(address).toLowerCase();
  const listPaths = [
    ...tags.map((name) => tagPath(toTag(name))),
    ...filters.map(({ name }) => filterPath(toTag(name))),
    ...POST_TYPES.map(typePath),
  ];
  const lists = new Set(listPaths.map(toLookupKey));
  const feedPaths = [feeds.atom, feeds.rss, feeds.json].map(toLookupKey);
  return (address) => {
    const key = toLookupKey(address);
    return (
      FIXED_ADDRESSES.some((pattern) => pattern.test(key)) ||
      feedPaths.includes(key) ||
      lists.has(key.replace(LIST_SUBPATH, ''))
    );
  };
}
