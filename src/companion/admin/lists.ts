import type { Context } from 'hono';
import { html } from 'hono/html';
import type { Html } from '../owner/context.ts';

const PAGE_SIZE = 50;

interface Listing<Item> {
  read(limit: number, offset: number): Promise<Item[]>;
  show(item: Item): Html | Promise<Html>;
  /** The text to show if the list is empty. */
  empty: string;
}

/** Renders the page of a list that the `?page=` parameter selects, with links to the previous and next pages. */
export async function pagedList<Item>(c: Context, { read, show, empty }: Listing<Item>): Promise<Html> {
  const page = Number(/^[1-9]\d{0,5}$/.exec(c.req.query('page') ?? '')?.[0] ?? 1);
  // One extra item is fetched to find out whether there is a next page.
  const found = await read(PAGE_SIZE + 1, (page - 1) * PAGE_SIZE);
  const items = found.slice(0, PAGE_SIZE).map((item) => html`<li>${show(item)}</li>`);
  const list =
    items.length > 0
      ? html`<ul class="list">${items}</ul>`
      : html`<p class="empty">${page === 1 ? empty : 'The list ends before this page.'}</p>`;
  const hasMore = found.length > PAGE_SIZE;
  if (page === 1 && !hasMore) return list;

  const hrefOf = (number: number): string => `?${new URLSearchParams({ ...c.req.query(), page: String(number) })}`;
  return html`${list}
    <nav class="pager" aria-label="Pages">
      ${page > 1 && html`<a rel="prev" href="${hrefOf(page - 1)}">Previous</a>`}
      <span>Page ${page}</span>
      ${hasMore && html`<a rel="next" href="${hrefOf(page + 1)}">Next</a>`}
    </nav>`;
}

export interface Tab {
  /** The value of the `?show=` parameter that selects this tab. */
  name: string;
  title: string;
}

/** Returns the tab that the `?show=` parameter selects, or else the first, and the HTML of the links to all tabs. */
export function tabsOf<Tabs extends readonly [Tab, ...Tab[]]>(
  c: Context,
  tabs: Tabs,
): { tab: Tabs[number]; links: Html } {
  const tab = tabs.find(({ name }) => name === c.req.query('show')) ?? tabs[0];
  const links = tabs.map((one) => {
    const query = new URLSearchParams({ show: one.name });
    return html`<a href="?${query.toString()}" aria-current="${one === tab ? 'page' : 'false'}">${one.title}</a>`;
  });
  return { tab, links: html`<nav class="tabs" aria-label="Views">${links}</nav>` };
}
