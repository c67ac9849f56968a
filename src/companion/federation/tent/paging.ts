import type { Context } from 'hono';
import { z } from 'zod';
import { compareText } from '../../../model/post.ts';
import { sendTentJson, validate } from './wire.ts';

/** A position in a Tent list, which is sorted by time and then by id. */
export interface TentPageCursor {
  id: string;
  time: number;
}

/** Finds the position of a cursor's id that is not among the items, such as that of a deleted post. */
type LocateCursor = (id: string) => Promise<TentPageCursor | undefined>;

const DEFAULT_LIMIT = 50;
const MAX_LIMIT = 200;
/**
 * The parameters that name an item to page from. `before_id` selects older items. `since_id` and `until_id` both select
 * newer ones: `since_id` gives the page next to that item, and `until_id` the newest page.
 */
export const CURSOR_PARAMETERS = ['before_id', 'since_id', 'until_id'] as const;

export const wholeNumberSchema = z.string().regex(/^\d+$/, 'must be a whole number').transform(Number);

const pagingSchema = z.object({
  limit: wholeNumberSchema.default(DEFAULT_LIMIT),
  order: z.enum(['asc', 'desc']).optional(),
});

/** Returns the query parameters, leaving out those with an empty value. */
export function readQueryWithoutBlanks(c: Context): Record<string, string | undefined> {
  return Object.fromEntries(Object.entries(c.req.query()).filter(([, value]) => value !== ''));
}

/**
 * Sends one page of `items`, with the total in a Count header and the neighbouring pages in Link headers. On a path
 * that ends in `/count`, sends only the total. `render` converts the page's items to JSON values. The parameters are
 * Tent's (https://github.com/tent/tent.io/blob/0.2/content/docs/app-server.md).
 */
export async function sendPagedList<Item extends TentPageCursor>(
  c: Context,
  items: Item[],
  render: (page: Item[]) => unknown[] | Promise<unknown[]>,
  locate?: LocateCursor,
): Promise<Response> {
  const query = readQueryWithoutBlanks(c);
  const { limit: requestedLimit, order } = validate(query, pagingSchema);
  const limit = Math.min(requestedLimit, MAX_LIMIT);
  const matching = (await filterByCursors(items, query, locate)).sort(compareNewestFirst);
  c.header('count', String(matching.length));
  if (c.req.path.endsWith('/count')) return sendTentJson(c, matching.length);

  const isAscending = order === 'asc';
  // `matching` is sorted newest first, so a page that starts at the oldest item is cut from its end.
  const startsAtOldest = query.since_id !== undefined || (isAscending && query.before_id === undefined);
  const page = startsAtOldest ? matching.slice(Math.max(matching.length - limit, 0)) : matching.slice(0, limit);
  if (isAscending) page.reverse();

  const [first, last] = [page[0], page.at(-1)];
  const [nextParameter, previousParameter] = isAscending ? ['since_id', 'before_id'] : ['before_id', 'since_id'];
  if (last && page.length === limit) c.header('link', formatPageLink(c, 'next', nextParameter, last), { append: true });
  if (first) c.header('link', formatPageLink(c, 'prev', previousParameter, first), { append: true });
  return sendTentJson(c, await render(page));
}

/**
 * Returns the items that lie between the query's cursors. An unknown cursor gives an empty list, as it does in tentd,
 * Tent's reference server.
 */
async function filterByCursors<Item extends TentPageCursor>(
  items: Item[],
  query: Record<string, string | undefined>,
  locate?: LocateCursor,
): Promise<Item[]> {
  let matching = [...items];
  for (const cursor of CURSOR_PARAMETERS) {
    const id = query[cursor];
    if (id === undefined) continue;
    const position = items.find((item) => item.id === id) ?? (await locate?.(id));
    if (!position) return [];
    const compare = cursor === 'before_id' ? compareOldestFirst : compareNewestFirst;
    matching = matching.filter((item) => compare(item, position) < 0);
  }
  return matching;
}

function compareOldestFirst(a: TentPageCursor, b: TentPageCursor): number {
  return a.time - b.time || compareText(a.id, b.id);
}

function compareNewestFirst(a: TentPageCursor, b: TentPageCursor): number {
  return compareOldestFirst(b, a);
}

/** Formats a Link header value: this request's URL, with its cursor replaced by one that names the given item. */
function formatPageLink(c: Context, rel: string, cursor: string, { id }: TentPageCursor): string {
  const url = new URL(c.req.url);
  for (const name of ['before_id', 'since_id', 'before_id_entity', 'since_id_entity']) url.searchParams.delete(name);
  url.searchParams.set(cursor, id);
  return `<${url}>; rel="${rel}"`;
}
