import { Hono } from 'hono';
import { html } from 'hono/html';
import { passesFilter } from '../../../model/filter.ts';
import { type StoredResponse, toFilterableResponse } from '../../core/response.ts';
import type { ResponseStore } from '../../core/response-store.ts';
import type { OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { renderOwnerPage } from '../shared/layout.ts';
import { renderBlockLink } from './components.ts';
import { type AdminTab, renderPagedList, selectTab } from './lists.ts';
import { renderResponseCard } from './response-card.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

interface InboxTab extends AdminTab {
  matches(response: StoredResponse): boolean;
}

const BATCH_SIZE = 500;

/**
 * Creates the admin page for private messages and for posts by followed accounts. Each of the config's filters of type
 * `show` gets a tab.
 */
export function createInboxSection({ core }: AdminDependencies): AdminSection {
  const tabs: [InboxTab, ...InboxTab[]] = [
    { name: 'all', title: 'All', matches: () => true },
    { name: 'private', title: 'Private', matches: ({ isPrivate = false }) => isPrivate },
    // A `show` filter keeps only what matches its authors, hashtags, link domains or mentions.
    ...core.config.filters
      .filter(({ type }) => type === 'show')
      .map((filter) => ({
        name: `filter-${filter.name}`,
        title: filter.name,
        matches: (response: StoredResponse) => passesFilter(filter, toFilterableResponse(response)),
      })),
  ];
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const { tab, links } = selectTab(c, tabs);
    const list = await renderPagedList(c, {
      fetchItems: async (limit, offset) =>
        (await listNewestMatching(core.responses, tab, offset + limit)).slice(offset),
      renderItem(response) {
        const remove = renderForm(c, `${ADMIN_PATHS.inbox}/remove`, { id: response.id }, html`<button>Remove</button>`);
        return renderResponseCard(core, response, html`${remove}${renderBlockLink(c, response.author)}`);
      },
      empty: 'Nothing is here. Private messages, and posts by those you follow, arrive in the inbox.',
    });
    return renderOwnerPage(c, { title: 'Inbox', body: html`${links}${list}` });
  });

  routes.post('/remove', async (c) => {
    await core.responses.remove(await readField(c, 'id'));
    return redirectBack(c, { text: 'Removed from your inbox.' });
  });

  return { title: 'Inbox', path: ADMIN_PATHS.inbox, routes };
}

/**
 * Returns the newest `count` inbox items that match a tab. A filter cannot be expressed in SQL, so the inbox is read in
 * batches until enough items have matched.
 */
async function listNewestMatching(responses: ResponseStore, tab: InboxTab, count: number): Promise<StoredResponse[]> {
  const matching: StoredResponse[] = [];
  for (let offset = 0; matching.length < count; offset += BATCH_SIZE) {
    const batch = await responses.list('inbox', BATCH_SIZE, offset);
    matching.push(...batch.filter(tab.matches));
    if (batch.length < BATCH_SIZE) break;
  }
  return matching.slice(0, count);
}
