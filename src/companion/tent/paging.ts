import type { Context } from 'hono';
import { z } from 'zod';
import { compareText } from '../../model/post.ts';
import { answer, checked } from './wire.ts';

/** A position in a Tent list, which is sorted by time and then by id. */
export interface Place {
  id: string;
  time: number;
}

/** Finds the position of a cursor's id that is not among the items, such as that of a deleted post. */
type Locate = (id: string) => Promise<Place | undefined>;

const USUAL_LIMIT = 50;
const MOST = 200;
/**
 * The parameters that name an item to page from. `before_id` selects older items. `since_id` and `until_id` both select
 * newer ones: `since_id` gives the page next to that item, and `until_id` the newest page.
 */
export const CURSORS = ['before_id', 'since_id', 'until_id'] as const;

export const wholeNumber = z.string().regex(/^\d+$/, 'must be a whole number').transform(Number);

const pagingSchema = z.object({ limit: wholeNumber.default(USUAL_LIMIT), order: z.enum(['asc', 'desc']).optional() });

/** Returns the query parameters, leaving out those with an empty value. */
export function queryOf(c: Context): Record<string, string | undefined> {
  return Object.fromEntries(Object.entries(c.req.query()).filter(([, value]) => value !== ''));
}

/**
 * Sends one page of `items`, with the total in a Count header and the neighbouring pages in Link headers. On a path
 * that ends in `/count`, sends only the total. `render` converts the page's items to JSON values. The parameters are
 * Tent's (https://github.com/tent/tent.io/blob/0.2/content/docs/app-server.md).
 */
export async function answerList<Item extends Place>(
  c: Context,
  items: Item[],
  show: (page: Item[]) => unknown[] | Promise<unknown[]>,
  locate?: Locate,
): Promise<Response> {
  const query = queryOf(c);
  const { limit: asked, order } = checked(query, pagingSchema);
  const limit = Math.min(asked, MOST);
  const matching = (await betweenCursors(items, query, locate)).sort((a, b) => compare(b, a));
  c.header('count', String(matching.length));
  if (c.req.path.endsWith('/count')) return answer(c, matching.length);

  const isAscending = order === 'asc';
  const startsAtOldest = query.since_id !== undefined || (isAscending && query.before_id === undefined);
  const page = startsAtOldest ? matching.slice(Math.max(matching.length - limit, 0)) : matching.slice(0, limit);
  if (isAscending) page.reverse();

  const [first, last] = [page[0], page.at(-1)];
  const [onward, back] = isAscending ? ['since_id', 'before_id'] : ['before_id', 'since_id'];
  if (last && page.length === limit) c.header('link', linkTo(c, 'next', onward, last), { append: true });
  if (first) c.header('link', linkTo(c, 'prev', back, first), { append: true });
  return answer(c, await show(page));
}

/**
 * Returns the items that lie between the query's cursors. An unknown cursor gives an empty list, as it does in tentd.
 */
async function betweenCursors<Item extends Place>(
  items: Item[],
  query: Record<string, string | undefined>,
  locate?: Locate,
): Promise<Item[]> {
  let matching = [...items];
  for (const cursor of CURSORS) {
    const id = query[cursor];
    if (id === undefined) continue;
    const place = items.find((item) => item.id === id) ?? (await locate?.(id));
    if (!place) return [];
    matching = matching.filter((item) => (cursor === 'before_id' ? compare(item, place) : compare(place, item)) < 0);
  }
  return matching;
}

function compare(a: Place, b: Place): number {
  return a.time - b.time || compareText(a.id, b.id);
}

function linkTo(c: Context, rel: string, cursor: string, { id }: Place): string {
  const url = new URL(c.req.url);
  for (const name of ['before_id', 'since_id', 'before_id_entity', 'since_id_entity']) url.searchParams.delete(name);
  url.searchParams.set(cursor, id);
  return `<${url}>; rel="${rel}"`;
}
