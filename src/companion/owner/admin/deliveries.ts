import { Hono } from 'hono';
import { html } from 'hono/html';
import type { JobRecord } from '../../core/job-queue.ts';
import type { Html, OwnerContext, OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { renderOwnerPage } from '../shared/layout.ts';
import { formatCount, renderDetails, renderRelativeTime } from './components.ts';
import { renderPagedList, selectTab } from './lists.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

const TABS = [
  { name: 'all', title: 'All', empty: 'Nothing has been sent in the last week.' },
  { name: 'pending', title: 'Waiting', empty: 'No delivery is waiting.' },
  { name: 'failed', title: 'Failed', empty: 'No delivery has failed in the last week.' },
  { name: 'done', title: 'Delivered', empty: 'Nothing has been delivered in the last week.' },
] as const;

/** The labels for each state of a job. `timeLabel` says what the job's `due` time means in that state. */
const STATE_LABELS: Record<JobRecord['state'], { title: string; timeLabel: string }> = {
  pending: { title: 'Waiting', timeLabel: 'Next try' },
  failed: { title: 'Failed', timeLabel: 'Gave up' },
  done: { title: 'Delivered', timeLabel: 'Accepted' },
};

/** Creates the admin page that lists the jobs that deliver to other servers, and lets the owner retry failed ones. */
export function createDeliveriesSection({ core: { jobs } }: AdminDependencies): AdminSection {
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const { tab, links } = selectTab(c, TABS);
    const list = await renderPagedList(c, {
      fetchItems: (limit, offset) => jobs.list(tab.name === 'all' ? undefined : tab.name, limit, offset),
      renderItem: (job) => renderDeliveryRow(c, job),
      empty: tab.empty,
    });
    return renderOwnerPage(c, { title: 'Deliveries', body: html`${links}${list}` });
  });

  routes.post('/retry', async (c) => {
    // The queue refuses to retry a failed job once a job that had to come after it has gone ahead.
    if (!(await jobs.retry(await readField(c, 'id')))) {
      const text = 'It cannot be tried again: it would arrive after newer news, such as an edit or a deletion.';
      return redirectBack(c, { text, fix: 'To send a post once more, edit it.' });
    }
    return redirectBack(c, { text: 'It is being tried again. Reload in a moment to see how it went.' });
  });

  return { title: 'Deliveries', path: ADMIN_PATHS.deliveries, routes };
}

function renderDeliveryRow(c: OwnerContext, { id, label, state, attempts, due, last_error: error }: JobRecord): Html {
  const { title, timeLabel } = STATE_LABELS[state];
  // An overdue job is shown as due now, because its next try cannot be in the past.
  const time = state === 'pending' ? Math.max(due, Date.now()) : due;
  return html`<div class="row">
    <div>
      ${label} <span class="tag ${state === 'failed' && 'error'}">${title}</span>
      ${renderDetails(attempts > 0 && formatCount(attempts, 'attempt'), html`${timeLabel} ${renderRelativeTime(time)}`)}
      ${error && html`<p class="facts error">${error}</p>`}
    </div>
    ${error && renderForm(c, `${ADMIN_PATHS.deliveries}/retry`, { id }, html`<button>Retry</button>`)}
  </div>`;
}
