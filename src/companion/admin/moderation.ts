import { Hono } from 'hono';
import { html } from 'hono/html';
import { digestOf } from '../../model/digest.ts';
import type { SiteResponse } from '../core/response.ts';
import type { Html, OwnerContext, OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import type { Notice } from '../owner/sessions.ts';
import { pagedList, tabsOf } from './lists.ts';
import { blockLink } from './pieces.ts';
import { responseCard } from './response-card.ts';
import { PATHS, type Parts, type Section } from './section.ts';

const TABS = [
  { name: 'held', title: 'Waiting', empty: 'Nothing is waiting for your approval.' },
  { name: 'approved', title: 'Approved', empty: 'No response shows on the site yet.' },
  { name: 'rejected', title: 'Rejected', empty: 'You have rejected nothing.' },
] as const;

/** Creates the admin page on which the owner approves or rejects responses: replies, likes, reposts and mentions. */
export function moderationSection({ core }: Parts): Section {
  const { responses, database } = core;
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const { tab, links } = tabsOf(c, TABS);
    const list = await pagedList(c, {
      read: (limit, offset) => responses.list(tab.name, limit, offset),
      show: (response) => responseCard(core, response, actionsFor(c, response)),
      empty: tab.empty,
    });
    return ownerPage(c, { title: 'Responses', body: html`${links}${list}` });
  });

  routes.post('/approve', async (c) => {
    const [id, seen] = [await fieldOf(c, 'id'), await fieldOf(c, 'seen')];
    return goBack(c, await database.transaction(() => approve(id, seen)));
  });

  routes.post('/reject', async (c) => {
    await responses.moderate(await fieldOf(c, 'id'), 'rejected');
    return goBack(c, { text: 'Rejected. It does not show on the site.' });
  });

  /** Approves a response if its content still has the digest `seen`, and returns the notice to show. */
  async function approve(id: string, seen: string): Promise<Notice> {
    const response = await responses.byId(id);
    if (!response || response.state === 'inbox') return { text: 'Its author has taken that response back.' };
    if (wordsDigest(response) !== seen) {
      return { text: 'Its author has edited that response, so it was not approved.', fix: 'Read it again first.' };
    }
    await responses.moderate(id, 'approved');
    return { text: 'Approved. It now shows under the post.' };
  }

  return { title: 'Responses', path: PATHS.responses, routes, waiting: () => responses.count('held') };
}

function actionsFor(c: OwnerContext, response: SiteResponse): Html {
  const { id, state, author } = response;
  const approve = html`<button class="${state === 'held' ? 'primary' : ''}">Approve</button>`;
  const reject = html`<button>${state === 'approved' ? 'Take down' : 'Reject'}</button>`;
  return html`
    ${state !== 'approved' && form(c, `${PATHS.responses}/approve`, { id, seen: wordsDigest(response) }, approve)}
    ${state !== 'rejected' && form(c, `${PATHS.responses}/reject`, { id }, reject)}
    ${blockLink(c, author)}`;
}

/**
 * Returns a digest of what a response says. The approval form sends it back, so that an edit that arrives between
 * showing the page and the click is not approved unread.
 */
function wordsDigest(response: SiteResponse): string {
  return digestOf(JSON.stringify([response.html, response.title, response.contentWarning, response.postId]));
}
