import { compareText, type Post } from '../../model/post.ts';
import { toTag } from '../../model/tag.ts';
import type { StructureContext } from './context.ts';
import { findKey, listKeyItems, toName } from './key-values.ts';

// The reading order of a series, and the warnings about a post's `series` and `series_order`.

/** Tentpost's key for a part's position, then those of Hugo, of Pelican's series plugin and of other themes. */
const ORDER_KEYS = ['series_order', 'series_weight', 'series_index', 'series_part'];
/** The keys for the position in the form `series: { name: Alps, part: 2 }`. */
const NESTED_ORDER_KEYS = ['order', 'part', 'weight', 'index', 'number', 'position'];

/**
 * Puts the posts of the series with this slug in reading order: those that have a position by that position, and then
 * the others, oldest first. Posts of the same date are in the order of their files' names.
 */
export function sortInReadingOrder(posts: Post[], slug: string): Post[] {
  const collator = new Intl.Collator('en', { numeric: true });
  return posts
    .map((post) => ({ post, position: findPosition(post, slug) ?? Number.MAX_VALUE }))
    .sort(
      (a, b) =>
        a.position - b.position ||
        compareText(a.post.published.utc, b.post.published.utc) ||
        collator.compare(a.post.file, b.post.file),
    )
    .map(({ post }) => post);
}

/** Warns if a post's `series` holds something other than names, or its position is not a number. */
export function warnAboutSeriesKeys(post: Post, { locateKey, problems }: StructureContext): void {
  const items = listKeyItems(post, 'series').filter((item) => item !== false);
  if (items.length === 0) return;
  if (items.some((item) => toName(item) === undefined)) {
    problems.warn(
      locateKey(post.file, findKey(post.extra, 'series')?.key ?? 'taxonomies'),
      '`series` holds something that is not a name, which is ignored.',
      'Write `series: Alps`, or a list of names.',
    );
  }
  const order = findKey(post.extra, ...ORDER_KEYS);
  if (order && toNumber(order.value) === undefined) {
    const cause = `\`${order.key}\` is not a number, so it is ignored.`;
    problems.warn(locateKey(post.file, order.key), cause, `Write \`${order.key}: 2\`, or remove the key.`);
  }
}

function findPosition(post: Post, slug: string): number | undefined {
  const item = listKeyItems(post, 'series').find((other) => toTag(toName(other) ?? '').slug === slug);
  return toNumber((findKey(item, ...NESTED_ORDER_KEYS) ?? findKey(post.extra, ...ORDER_KEYS))?.value);
}

function toNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}
