import type { Context } from 'hono';
import { badRequest } from './wire.ts';

// Pages through a pump.io collection, such as a feed or a list of followers
// (https://github.com/pump-io/pump.io/blob/master/API.md).

/** An item of a collection. `render` is called only if the item is on the requested page. */
export interface Entry {
  id: string;
  show(): Promise<object | undefined> | object;
}

export interface Collection {
  displayName: string;
  objectTypes: string[];
  author?: object;
  /** All items, newest first. */
  entries: Entry[];
}

const USUAL_COUNT = 20;
const MOST_COUNT = 200;

/** Sends the page that the query asks for. The `next` link leads to older items, and `prev` to newer ones. */
export async function pageOf(c: Context, { entries, ...about }: Collection): Promise<Response> {
  const count = Math.min(numberIn(c, 'count') ?? USUAL_COUNT, MOST_COUNT);
  const [start, end] = rangeOf(c, entries, count);
  const page = entries.slice(start, end);
  const url = new URL(c.req.path.replace(/\/$/, ''), c.req.url).href;
  const link = (cursor: string, entry?: Entry): object | undefined =>
    entry && { href: `${url}?${new URLSearchParams({ [cursor]: entry.id, count: String(count) })}` };
  const items = await Promise.all(page.map((entry) => entry.show()));
  return c.json({
    ...about,
    url,
    totalItems: entries.length,
    items: items.filter(Boolean),
    links: {
      self: { href: c.req.url },
      first: { href: url },
      prev: link('since', page[0]),
      next: end < entries.length ? link('before', page.at(-1)) : undefined,
    },
  });
}

/** Returns the slice of `entries` that the `offset`, `before` or `since` parameter selects. */
function rangeOf(c: Context, entries: Entry[], count: number): [start: number, end: number] {
  const { before, since } = c.req.query();
  const offset = numberIn(c, 'offset');
  if ([offset, before, since].filter((given) => given !== undefined).length > 1)
    throw badRequest('Give only one of offset, before and since.');

  const index = entries.findIndex(({ id }) => id === (before ?? since));
  // An app polls with the newest id that it has seen. If that item has been deleted, the app gets the first page.
  if (since !== undefined && index >= 0) return [Math.max(index - count, 0), index];
  if (before !== undefined && index < 0) throw badRequest('before: there is no such item in this collection.');
  // Without a matching id, `index` is -1, so the page starts at the newest item.
  const start = offset ?? index + 1;
  return [start, start + count];
}

function numberIn(c: Context, name: string): number | undefined {
  const text = c.req.query(name);
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text)) throw badRequest(`${name} must be a whole number, from 0.`);
  return Number(text);
}
