import { Hono } from 'hono';
import { html } from 'hono/html';
import type { SiteInfo } from '../../contract/site.ts';
import { handleOf } from '../../feeds/webfinger.ts';
import type { Core } from '../core/core.ts';
import type { SetAsideObject } from '../core/sync/backlog.ts';
import type { SyncStatus } from '../core/sync/sync.ts';
import { HOME_PATH, type Html, type OwnerContext, type OwnerEnv } from '../owner/context.ts';
import { fieldOf, form, goBack } from '../owner/forms.ts';
import { noticeOf, ownerPage } from '../owner/layout.ts';
import { counted, factsOf, timeOf } from './pieces.ts';
import { PATHS, type Parts, type Section } from './section.ts';

const SYNC_PATH = `${HOME_PATH}/sync`;
const MAX_SET_ASIDE_SHOWN = 50;

/**
 * Creates the admin's home page: the blog's handle, the counts of the other sections, and the state of the sync, which
 * is the companion's reading of the live site.
 */
export function overviewSection({ core, sync }: Parts): Section {
  const routes = new Hono<OwnerEnv>();

  routes.get('/', async (c) => {
    const site = await core.site();
    const status = await sync.status();
    const blog = html`${site && identityOf(site)}${await figuresOf(core)}`;
    const syncing = syncCard(c, status, await core.posts.count('listed'), await sync.listSetAside());
    return ownerPage(c, { title: 'Overview', body: status.error ? html`${syncing}${blog}` : html`${blog}${syncing}` });
  });

  routes.post('/sync', async (c) => {
    await sync.request({ immediately: true, acceptOlder: (await fieldOf(c, 'older')) === 'accept' });
    return goBack(c, { text: 'The site is being read again. Reload in a moment to see how it went.' });
  });

  return { title: 'Overview', path: HOME_PATH, routes };
}

function identityOf(site: SiteInfo): Html {
  return html`<section class="card">
    <h2>${site.title}</h2>
    <p class="handle">@${handleOf(site)}</p>
    <p class="facts">People follow that handle from the fediverse, and <a href="${site.url}">${site.url}</a> from Tent.</p>
  </section>`;
}

async function figuresOf({ followers, followings, responses, jobs, posts }: Core): Promise<Html> {
  const figures: [string, string, number][] = [
    ['Followers', PATHS.followers, await followers.count()],
    ['Following', PATHS.following, await followings.count()],
    ['Responses to approve', PATHS.responses, await responses.count('held')],
    ['Deletions held', PATHS.deletions, await posts.count('held')],
    ['Deliveries waiting', `${PATHS.deliveries}?show=pending`, await jobs.count('pending')],
    ['Deliveries failed', `${PATHS.deliveries}?show=failed`, await jobs.count('failed')],
  ];
  const links = figures.map(
    ([title, href, number]) => html`<a class="card" href="${href}"><b>${number.toLocaleString('en')}</b> ${title}</a>`,
  );
  return html`<div class="figures">${links}</div>`;
}

/** Renders the state of the sync. `isOlder` means that the live manifest is older than one that was read before. */
function syncCard(c: OwnerContext, status: SyncStatus, posts: number, setAside: SetAsideObject[]): Html {
  const { lastSuccess, error, isOlder = false, isPartial } = status;
  const fix = isOlder
    ? 'A cache may be behind, which passes. If you took the site back on purpose, accept the older manifest.'
    : 'Followers hear of nothing new until this is mended. “tentpost doctor” says more.';
  const acceptOlder = form(c, SYNC_PATH, { older: 'accept' }, html`<button>Accept the older manifest</button>`);
  return html`<section class="card">
    <h2>Sync</h2>
    ${factsOf(lastSuccess ? html`Last read ${timeOf(lastSuccess)}` : 'The site has not been read yet', counted(posts, 'post'))}
    ${error && !isPartial && noticeOf({ text: `The last sync failed. ${error}`, fix })}
    ${setAside.length > 0 && renderSetAside(setAside)}
    <div class="actions">${form(c, SYNC_PATH, {}, html`<button>Sync now</button>`)} ${isOlder && acceptOlder}</div>
  </section>`;
}

/** Lists the site's documents that the last sync could not use, each with the reason. */
function renderSetAside(objects: SetAsideObject[]): Html {
  const text = `${counted(objects.length, 'object')} set aside.`;
  const fix = 'The rest of the site is in sync. Correct the site or clear its cache: every sync reads these again.';
  const hidden = objects.length - MAX_SET_ASIDE_SHOWN;
  return html`${noticeOf({ text, fix })}
    <ul>
      ${objects.slice(0, MAX_SET_ASIDE_SHOWN).map(({ reason }) => html`<li>${reason}</li>`)}
      ${hidden > 0 && html`<li>And ${hidden.toLocaleString('en')} more.</li>`}
    </ul>`;
}
