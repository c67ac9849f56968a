import { Hono } from 'hono';
import { html } from 'hono/html';
import { digestOf } from '../../../model/digest.ts';
import type { StoredResponse } from '../../core/response.ts';
import { serializeModeratedFields } from '../../core/response-store.ts';
import type { Html, OwnerContext, OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { renderOwnerPage } from '../shared/layout.ts';
import type { Notice } from '../shared/sessions.ts';
import { renderBlockLink } from './components.ts';
import { renderPagedList, selectTab } from './lists.ts';
import { renderResponseCard } from './response-card.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

const TABS = [
  { name: 'held', title: 'Waiting', empty: 'Nothing is waiting for your approval.' },
  { name: 'approved', title: 'Approved', empty: 'No response shows on the site yet.' },
  { name: 'rejected', title: 'Rejected', empty: 'You have rejected nothing.' },
] as const;

/** Creates the admin page on which the owner approves or rejects responses: replies, likes, reposts and mentions. */
export function createModerationSection({ core }: AdminDependencies): AdminSection {
  const { responses, database } = core;
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const { tab, links } = selectTab(c, TABS);
    const list = await renderPagedList(c, {
      fetchItems: (limit, offset) => responses.list(tab.name, limit, offset),
      renderItem: (response) => renderResponseCard(core, response, renderActions(c, response)),
      empty: tab.empty,
    });
    return renderOwnerPage(c, { title: 'Responses', body: html`${links}${list}` });
  });

  routes.post('/approve', async (c) => {
    const [id, seen] = [await readField(c, 'id'), await readField(c, 'seen')];
    return redirectBack(c, await database.transaction(() => approve(id, seen)));
  });

  routes.post('/reject', async (c) => {
    await responses.moderate(await readField(c, 'id'), 'rejected');
    return redirectBack(c, { text: 'Rejected. It does not show on the site.' });
  });

  /** Approves a response if its content still has the digest `seen`, and returns the notice to show. */
  async function approve(id: string, seen: string): Promise<Notice> {
    const response = await responses.findById(id);
    // A response in the state `inbox` is for the owner's eyes only, and must never be published.
    if (!response || response.state === 'inbox') return { text: 'Its author has taken that response back.' };
    if (hashResponseContent(response) !== seen) {
      return { text: 'Its author has edited that response, so it was not approved.', fix: 'Read it again first.' };
    }
    await responses.moderate(id, 'approved');
    return { text: 'Approved. It now shows under the post.' };
  }

  return { title: 'Responses', path: ADMIN_PATHS.responses, routes, countPending: () => responses.count('held') };
}

function renderActions(c: OwnerContext, response: StoredResponse): Html {
  const { id, state, author } = response;
  const approve = html`<button class="${state === 'held' ? 'primary' : ''}">Approve</button>`;
  const reject = html`<button>${state === 'approved' ? 'Take down' : 'Reject'}</button>`;
  return html`
    ${state !== 'approved' && renderForm(c, `${ADMIN_PATHS.responses}/approve`, { id, seen: hashResponseContent(response) }, approve)}
    ${state !== 'rejected' && renderForm(c, `${ADMIN_PATHS.responses}/reject`, { id }, reject)}
    ${renderBlockLink(c, author)}`;
}

/**
 * Returns a digest of what a response says. The approval form sends it back, so that an edit that arrives between
 * showing the page and the click is not approved unread.
 */
function hashResponseContent(response: StoredResponse): string {
  return digestOf(serializeModeratedFields(response));
}
