import { Hono } from 'hono';
import { html } from 'hono/html';
import type { Job } from '../core/jobs.ts';
import type { Html, OwnerContext, OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import { pagedList, tabsOf } from './lists.ts';
import { counted, factsOf, timeOf } from './pieces.ts';
import { PATHS, type Parts, type Section } from './section.ts';

const TABS = [
  { name: 'all', title: 'All', empty: 'Nothing has been sent in the last week.' },
  { name: 'pending', title: 'Waiting', empty: 'No delivery is waiting.' },
  { name: 'failed', title: 'Failed', empty: 'No delivery has failed in the last week.' },
  { name: 'done', title: 'Delivered', empty: 'Nothing has been delivered in the last week.' },
] as const;

/** The labels for each state of a job. `timeLabel` says what the job's `due` time means in that state. */
const STATES: Record<Job['state'], { title: string; when: string }> = {
  pending: { title: 'Waiting', when: 'Next try' },
  failed: { title: 'Failed', when: 'Gave up' },
  done: { title: 'Delivered', when: 'Accepted' },
};

/** Creates the admin page that lists the jobs that deliver to other servers, and lets the owner retry failed ones. */
export function deliveriesSection({ core: { jobs } }: Parts): Section {
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const { tab, links } = tabsOf(c, TABS);
    const list = await pagedList(c, {
      read: (limit, offset) => jobs.list(tab.name === 'all' ? undefined : tab.name, limit, offset),
      show: (job) => deliveryRow(c, job),
      empty: tab.empty,
    });
    return ownerPage(c, { title: 'Deliveries', body: html`${links}${list}` });
  });

  routes.post('/retry', async (c) => {
    if (!(await jobs.retry(await fieldOf(c, 'id')))) {
      const text = 'It cannot be tried again: it would arrive after newer news, such as an edit or a deletion.';
      return goBack(c, { text, fix: 'To send a post once more, edit it.' });
    }
    return goBack(c, { text: 'It is being tried again. Reload in a moment to see how it went.' });
  });

  return { title: 'Deliveries', path: PATHS.deliveries, routes };
}

function deliveryRow(c: OwnerContext, { id, label, state, attempts, due, last_error: error }: Job): Html {
  const { title, when } = STATES[state];
  const time = state === 'pending' ? Math.max(due, Date.now()) : due;
  return html`<div class="row">
    <div>
      ${label} <span class="tag ${state === 'failed' && 'error'}">${title}</span>
      ${factsOf(attempts > 0 && counted(attempts, 'attempt'), html`${when} ${timeOf(time)}`)}
      ${error && html`<p class="facts error">${error}</p>`}
    </div>
    ${error && form(c, `${PATHS.deliveries}/retry`, { id }, html`<button>Retry</button>`)}
  </div>`;
}
