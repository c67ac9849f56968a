import { Hono } from 'hono';
import { html } from 'hono/html';
import { digestOf } from '../../model/digest.ts';
import { reasonOf } from '../core/failure.ts';
import type { OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { ownerPage } from '../owner/layout.ts';
import type { Notice } from '../owner/sessions.ts';
import { sql } from '../store/database.ts';
import { pagedList } from './lists.ts';
import { counted, factsOf, postLabel, timeOf } from './pieces.ts';
import { PATHS, type Parts, type Section } from './section.ts';

/**
 * Creates the admin page for held deletions. When many posts vanish from the live site at once, the companion holds
 * them instead of telling followers to delete them, until the owner confirms here.
 */
export function deletionsSection({ core, sync }: Parts): Section {
  const { posts } = core;
  const routes = new Hono<OwnerEnv>();

  async function heldIds(): Promise<string[]> {
    const held = (await posts.index()).filter(({ state }) => state === 'held');
    return held.map(({ id }) => id).sort();
  }

  /** Confirms the deletions, and returns the notice to show. A post that is back on the live site is not deleted. */
  async function confirm(ids: string[]): Promise<Notice> {
    try {
      await sync.confirmDeletions(ids);
    } catch (caught) {
      return { text: `The site cannot be read: ${reasonOf(caught)}`, fix: 'Try again once it is back.' };
    }
    const kept = new Set(await heldIds()).intersection(new Set(ids)).size;
    if (kept === 0) return { text: `Deleted ${counted(ids.length, 'post')}.` };
    return { text: `Kept ${counted(kept, 'post')} that the site has again.`, fix: 'Sync now, on the overview.' };
  }

  routes.get('/', async (c) => {
    const ids = await heldIds();
    const list = await pagedList(c, {
      read: (limit, offset) =>
        posts.where(sql`state = 'held' ORDER BY published DESC, id LIMIT ${limit} OFFSET ${offset}`),
      show: (record) => html`<div class="row">
        <div><b>${postLabel(record)}</b>${factsOf(record.url, timeOf(record.published))}</div>
        ${form(c, `${PATHS.deletions}/one`, { id: record.id }, html`<button>Delete</button>`)}
      </div>`,
      empty: 'No deletion is waiting. When many posts leave the site at once, you are asked here first.',
    });
    const deleteAll = html`<button class="danger">Delete ${counted(ids.length, 'post')}</button>`;
    const question = html`<div class="card">
      <p>These posts left the site together. If that was a mistake, publish them again and they leave this list.
      Otherwise delete them from your followers' servers too, which cannot be undone.</p>
      <div class="actions">${form(c, `${PATHS.deletions}/all`, { seen: digestOf(ids.join()) }, deleteAll)}</div>
    </div>`;
    return ownerPage(c, { title: 'Held deletions', body: html`${ids.length > 0 && question}${list}` });
  });

  routes.post('/one', async (c) => {
    const id = await fieldOf(c, 'id');
    return goBack(c, await confirm((await heldIds()).filter((held) => held === id)));
  });

  routes.post('/all', async (c) => {
    const ids = await heldIds();
    // `seen` is a digest of the ids at the time that the page was shown, so a post held since then is not deleted.
    if (digestOf(ids.join()) === (await fieldOf(c, 'seen'))) return goBack(c, await confirm(ids));
    return goBack(c, { text: 'The list has changed, so nothing was deleted.', fix: 'Look through it again.' });
  });

  return { title: 'Deletions', path: PATHS.deletions, routes, waiting: () => posts.count('held') };
}
