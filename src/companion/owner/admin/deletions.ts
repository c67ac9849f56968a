import { Hono } from 'hono';
import { html } from 'hono/html';
import { digestOf } from '../../../model/digest.ts';
import { describeError } from '../../core/job-failure.ts';
import { sql } from '../../store/database.ts';
import type { OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { renderOwnerPage } from '../shared/layout.ts';
import type { Notice } from '../shared/sessions.ts';
import { formatCount, formatPostLabel, renderDetails, renderRelativeTime } from './components.ts';
import { renderPagedList } from './lists.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

const LIST_CHANGED_NOTICE: Notice = {
  text: 'The list has changed, so nothing was deleted.',
  fix: 'Look through it again.',
};

/**
 * Creates the admin page for held deletions. When many posts vanish from the live site at once, the companion holds
 * them instead of telling followers to delete them, until the owner confirms here.
 */
export function createDeletionsSection({ core, sync }: AdminDependencies): AdminSection {
  const { posts } = core;
  const routes = new Hono<OwnerEnv>();

  async function listHeldIds(): Promise<string[]> {
    const held = (await posts.listWithoutContent()).filter(({ state }) => state === 'held');
    return held.map(({ id }) => id).sort();
  }

  /** Confirms the deletions, and returns the notice to show. A post that is back on the live site is not deleted. */
  async function confirmAndReport(ids: string[]): Promise<Notice> {
    try {
      await sync.confirmDeletions(ids);
    } catch (error) {
      return { text: `The site cannot be read: ${describeError(error)}`, fix: 'Try again once it is back.' };
    }
    // A post that is back on the site stays held until the next sync.
    const restoredCount = new Set(await listHeldIds()).intersection(new Set(ids)).size;
    if (restoredCount === 0) return { text: `Deleted ${formatCount(ids.length, 'post')}.` };
    return {
      text: `Kept ${formatCount(restoredCount, 'post')} that the site has again.`,
      fix: 'Choose “Sync now” on the overview.',
    };
  }

  routes.get('/', async (c) => {
    const ids = await listHeldIds();
    const list = await renderPagedList(c, {
      fetchItems: (limit, offset) =>
        posts.select(sql`state = 'held' ORDER BY published DESC, id LIMIT ${limit} OFFSET ${offset}`),
      renderItem: (record) => html`<div class="row">
        <div><b>${formatPostLabel(record)}</b>${renderDetails(record.url, renderRelativeTime(record.published))}</div>
        ${renderForm(c, `${ADMIN_PATHS.deletions}/one`, { id: record.id }, html`<button>Delete</button>`)}
      </div>`,
      empty: 'No deletion is waiting. When many posts leave the site at once, you are asked here first.',
    });
    const deleteAllButton = html`<button class="danger">Delete ${formatCount(ids.length, 'post')}</button>`;
    const deleteAllCard = html`<div class="card">
      <p>These posts left the site together. If that was a mistake, publish them again and they leave this list.
      Otherwise delete them from your followers' servers too, which cannot be undone.</p>
      <div class="actions">${renderForm(c, `${ADMIN_PATHS.deletions}/all`, { seen: digestOf(ids.join()) }, deleteAllButton)}</div>
    </div>`;
    return renderOwnerPage(c, { title: 'Held deletions', body: html`${ids.length > 0 && deleteAllCard}${list}` });
  });

  routes.post('/one', async (c) => {
    const id = await readField(c, 'id');
    if ((await listHeldIds()).includes(id)) return redirectBack(c, await confirmAndReport([id]));
    return redirectBack(c, LIST_CHANGED_NOTICE);
  });

  routes.post('/all', async (c) => {
    const ids = await listHeldIds();
    // The field `seen` is a digest of the ids that the page showed, so a post that was held since then is not deleted.
    if (digestOf(ids.join()) === (await readField(c, 'seen'))) return redirectBack(c, await confirmAndReport(ids));
    return redirectBack(c, LIST_CHANGED_NOTICE);
  });

  return { title: 'Deletions', path: ADMIN_PATHS.deletions, routes, countPending: () => posts.count('held') };
}
