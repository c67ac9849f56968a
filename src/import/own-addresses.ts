import type { Config } from '../config/schema.ts';
import { withoutIndex } from '../model/aliases.ts';
import { filterPath, tagPath, typePath } from '../model/paths.ts';
import { POST_TYPES } from '../model/post.ts';
import { tagNamed } from '../model/tag.ts';

/** The URL paths that every site generates, such as the home page, the archive and the JSON documents. */
const FIXED = [
  /^(\/photos)?(\/page\/([2-9]|\d\d+))?$/,
  /^\/(archive|tags|tent\/(profile|posts))$/,
  /^\/(profile|tentpost|outbox|activity|activity\/(major|minor)|(outbox|activity\/\w+)\/\d+)\.json$/,
  /^\/feed\/archive\/\d+\.xml$/,
];
/** Matches the end of a list's later pages and feeds, such as `/page/2` in `/tags/cats/page/2`. */
const PART_OF_LIST = /\/(page\/([2-9]|\d\d+)|feed\.xml|rss\.xml|feed\.json)$/;

/**
 * Returns a function that tells whether Tentpost's build generates a URL path itself. The build fails if an imported
 * page or file has such a path too.
 */
export function ownAddresses(
  { feeds, filters }: Pick<Config, 'feeds' | 'filters'>,
  tags: string[],
): (address: string) => boolean {
  const keyOf = (address: string): string => withoutIndex(address).toLowerCase();
  const listPaths = [
    ...tags.map((name) => tagPath(tagNamed(name))),
    ...filters.map(({ name }) => filterPath(tagNamed(name))),
    ...POST_TYPES.map(typePath),
  ];
  const lists = new Set(listPaths.map(keyOf));
  const feedPaths = [feeds.atom, feeds.rss, feeds.json].map(keyOf);
  return (address) => {
    const key = keyOf(address);
    return FIXED.some((own) => own.test(key)) || feedPaths.includes(key) || lists.has(key.replace(PART_OF_LIST, ''));
  };
}
