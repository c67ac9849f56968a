import { Hono } from 'hono';
import { html } from 'hono/html';
import { passes } from '../../model/filter.ts';
import { filterableResponse, type SiteResponse } from '../core/response.ts';
import type { Responses } from '../core/responses.ts';
import type { OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import { pagedList, type Tab, tabsOf } from './lists.ts';
import { blockLink } from './pieces.ts';
import { responseCard } from './response-card.ts';
import { PATHS, type Parts, type Section } from './section.ts';

interface View extends Tab {
  shows(response: SiteResponse): boolean;
}

const READ_AT_ONCE = 500;

/**
 * Creates the admin page for private messages and for posts by followed accounts. Each of the config's filters of type
 * `show` gets a tab.
 */
export function inboxSection({ core }: Parts): Section {
  const views: [View, ...View[]] = [
    { name: 'all', title: 'All', shows: () => true },
    { name: 'private', title: 'Private', shows: ({ isPrivate = false }) => isPrivate },
    ...core.config.filters
      .filter(({ type }) => type === 'show')
      .map((filter) => ({
        name: `filter-${filter.name}`,
        title: filter.name,
        shows: (response: SiteResponse) => passes(filter, filterableResponse(response)),
      })),
  ];
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const { tab, links } = tabsOf(c, views);
    const list = await pagedList(c, {
      read: async (limit, offset) => (await newestIn(core.responses, tab, offset + limit)).slice(offset),
      show(response) {
        const remove = form(c, `${PATHS.inbox}/remove`, { id: response.id }, html`<button>Remove</button>`);
        return responseCard(core, response, html`${remove}${blockLink(c, response.author)}`);
      },
      empty: 'Nothing is here. Private messages, and posts by those you follow, arrive in the inbox.',
    });
    return ownerPage(c, { title: 'Inbox', body: html`${links}${list}` });
  });

  routes.post('/remove', async (c) => {
    await core.responses.remove(await fieldOf(c, 'id'));
    return goBack(c, { text: 'Removed from your inbox.' });
  });

  return { title: 'Inbox', path: PATHS.inbox, routes };
}

/**
 * Returns the newest `count` inbox items that match a tab. A filter cannot be expressed in SQL, so the inbox is read in
 * batches until enough items have matched.
 */
async function newestIn(responses: Responses, view: View, wanted: number): Promise<SiteResponse[]> {
  const found: SiteResponse[] = [];
  for (let offset = 0; found.length < wanted; offset += READ_AT_ONCE) {
    const batch = await responses.list('inbox', READ_AT_ONCE, offset);
    found.push(...batch.filter(view.shows));
    if (batch.length < READ_AT_ONCE) break;
  }
  return found.slice(0, wanted);
}
