import { Hono } from 'hono';
import { html } from 'hono/html';
import type { SiteInfo } from '../../../contract/site.ts';
import { formatHandle } from '../../../feeds/webfinger.ts';
import type { Core } from '../../core/core.ts';
import type { SetAsideObject } from '../../core/sync/backlog.ts';
import type { SyncStatus } from '../../core/sync/sync.ts';
import { ADMIN_HOME_PATH, type Html, type OwnerContext, type OwnerEnv } from '../shared/context.ts';
import { readField, redirectBack, renderForm } from '../shared/forms.ts';
import { renderNotice, renderOwnerPage } from '../shared/layout.ts';
import { formatCount, renderDetails, renderRelativeTime } from './components.ts';
import { ADMIN_PATHS, type AdminDependencies, type AdminSection } from './section.ts';

const SYNC_PATH = `${ADMIN_HOME_PATH}/sync`;
const MAX_SET_ASIDE_SHOWN = 50;

/**
 * Creates the admin's home page: the blog's handle, the counts of the other sections, and the state of the sync, which
 * is the companion's reading of the live site.
 */
export function createOverviewSection({ core, sync }: AdminDependencies): AdminSection {
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const site = await core.site();
    const status = await sync.status();
    const summary = html`${site && renderIdentityCard(site)}${await renderCounts(core)}`;
    const syncHtml = renderSyncCard(c, status, await core.posts.count('listed'), await sync.listSetAside());
    return renderOwnerPage(c, {
      title: 'Overview',
      body: status.error ? html`${syncHtml}${summary}` : html`${summary}${syncHtml}`,
    });
  });

  routes.post('/sync', async (c) => {
    await sync.request({ immediately: true, acceptOlder: (await readField(c, 'older')) === 'accept' });
    return redirectBack(c, { text: 'The site is being read again. Reload in a moment to see how it went.' });
  });

  return { title: 'Overview', path: ADMIN_HOME_PATH, routes };
}

function renderIdentityCard(site: SiteInfo): Html {
  return html`<section class="card">
    <h2>${site.title}</h2>
    <p class="handle">@${formatHandle(site)}</p>
    <p class="facts">People follow that handle from the fediverse, and <a href="${site.url}">${site.url}</a> from Tent.</p>
  </section>`;
}

async function renderCounts({ followers, followings, responses, jobs, posts }: Core): Promise<Html> {
  const counts: [title: string, href: string, count: number][] = [
    ['Followers', ADMIN_PATHS.followers, await followers.count()],
    ['Following', ADMIN_PATHS.following, await followings.count()],
    ['Responses to approve', ADMIN_PATHS.responses, await responses.count('held')],
    ['Deletions held', ADMIN_PATHS.deletions, await posts.count('held')],
    ['Deliveries waiting', `${ADMIN_PATHS.deliveries}?show=pending`, await jobs.count('pending')],
    ['Deliveries failed', `${ADMIN_PATHS.deliveries}?show=failed`, await jobs.count('failed')],
  ];
  const links = counts.map(
    ([title, href, number]) => html`<a class="card" href="${href}"><b>${number.toLocaleString('en')}</b> ${title}</a>`,
  );
  return html`<div class="figures">${links}</div>`;
}

/**
 * Renders the state of the sync. `isOlder` means that the live site's manifest, its index of posts, is older than one
 * that was read before. `isPartial` means that the sync finished but set some documents aside, which are listed.
 */
function renderSyncCard(c: OwnerContext, status: SyncStatus, postCount: number, setAside: SetAsideObject[]): Html {
  const { lastSuccess, error, isOlder = false, isPartial } = status;
  const fix = isOlder
    ? 'A cache may be behind, which passes. If you took the site back on purpose, accept the older manifest.'
    : 'Followers hear of nothing new until this is mended. “tentpost doctor” says more.';
  const acceptOlder = renderForm(c, SYNC_PATH, { older: 'accept' }, html`<button>Accept the older manifest</button>`);
  return html`<section class="card">
    <h2>Sync</h2>
    ${renderDetails(lastSuccess ? html`Last read ${renderRelativeTime(lastSuccess)}` : 'The site has not been read yet', formatCount(postCount, 'post'))}
    ${error && !isPartial && renderNotice({ text: `The last sync failed. ${error}`, fix })}
    ${setAside.length > 0 && renderSetAside(setAside)}
    <div class="actions">${renderForm(c, SYNC_PATH, {}, html`<button>Sync now</button>`)} ${isOlder && acceptOlder}</div>
  </section>`;
}

/** Lists the site's documents that the last sync could not use, each with the reason. */
function renderSetAside(objects: SetAsideObject[]): Html {
  const text = `${formatCount(objects.length, 'object')} set aside.`;
  const fix = 'The rest of the site is in sync. Correct the site or clear its cache: every sync reads these again.';
  const hidden = objects.length - MAX_SET_ASIDE_SHOWN;
  return html`${renderNotice({ text, fix })}
    <ul>
      ${objects.slice(0, MAX_SET_ASIDE_SHOWN).map(({ reason }) => html`<li>${reason}</li>`)}
      ${hidden > 0 && html`<li>And ${hidden.toLocaleString('en')} more.</li>`}
    </ul>`;
}
