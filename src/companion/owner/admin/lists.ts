import type { Context } from 'hono';
import { html } from 'hono/html';
import type { Html } from '../shared/context.ts';

const PAGE_SIZE = 50;
/** Matches a page number from 1 to 999,999. Any other value selects the first page. */
const PAGE_NUMBER = /^[1-9]\d{0,5}$/;

interface PagedListOptions<Item> {
  fetchItems(limit: number, offset: number): Promise<Item[]>;
  renderItem(item: Item): Html | Promise<Html>;
  /** The text to show if the list is empty. */
  empty: string;
}

/** Renders the page of a list that the `?page=` parameter selects, with links to the previous and next pages. */
export async function renderPagedList<Item>(
  c: Context,
  { fetchItems, renderItem, empty }: PagedListOptions<Item>,
): Promise<Html> {
  const requestedPage = c.req.query('page') ?? '';
  const page = PAGE_NUMBER.test(requestedPage) ? Number(requestedPage) : 1;
  // One extra item is fetched to find out whether there is a next page.
  const fetched = await fetchItems(PAGE_SIZE + 1, (page - 1) * PAGE_SIZE);
  const items = fetched.slice(0, PAGE_SIZE).map((item) => html`<li>${renderItem(item)}</li>`);
  const emptyText = page === 1 ? empty : 'The list ends before this page.';
  const list = items.length > 0 ? html`<ul class="list">${items}</ul>` : html`<p class="empty">${emptyText}</p>`;
  const hasMore = fetched.length > PAGE_SIZE;
  if (page === 1 && !hasMore) return list;

  const pageHref = (number: number): string => `?${new URLSearchParams({ ...c.req.query(), page: String(number) })}`;
  return html`${list}
    <nav class="pager" aria-label="Pages">
      ${page > 1 && html`<a rel="prev" href="${pageHref(page - 1)}">Previous</a>`}
      <span>Page ${page}</span>
      ${hasMore && html`<a rel="next" href="${pageHref(page + 1)}">Next</a>`}
    </nav>`;
}

export interface AdminTab {
  /** The value of the `?show=` parameter that selects this tab. */
  name: string;
  title: string;
}

/** Returns the tab that the `?show=` parameter selects, or else the first, and the HTML of the links to all tabs. */
export function selectTab<Tabs extends readonly [AdminTab, ...AdminTab[]]>(
  c: Context,
  tabs: Tabs,
): { tab: Tabs[number]; links: Html } {
  const tab = tabs.find(({ name }) => name === c.req.query('show')) ?? tabs[0];
  const links = tabs.map((candidate) => {
    const query = new URLSearchParams({ show: candidate.name });
    return html`<a href="?${query.toString()}" aria-current="${candidate === tab ? 'page' : 'false'}">${candidate.title}</a>`;
  });
  return { tab, links: html`<nav class="tabs" aria-label="Views">${links}</nav>` };
}
