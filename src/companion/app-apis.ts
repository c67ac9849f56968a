import { join } from 'node:path';
import { Hono } from 'hono';
import { Author } from '../authoring/author.ts';
import { openCache } from '../cache/folder.ts';
import { withLock } from '../lock.ts';
import { Fault } from '../model/problem.ts';
import { queueStore } from '../storage/queue.ts';
import type { Section } from './admin/section.ts';
import type { Apps } from './apps/apps.ts';
import { Grants } from './apps/grants.ts';
import { Origins } from './apps/origins.ts';
import { grantsSection } from './apps/section.ts';
import { Uploads } from './apps/uploads.ts';
import type { Core, Protocol } from './core/core.ts';
import type { Sync } from './core/sync/sync.ts';
import { mediaGoblin } from './mediagoblin/index.ts';
import { micropub } from './micropub/index.ts';
import { oauth2 } from './oauth2/index.ts';
import { openOwner } from './owner/index.ts';
import { pump } from './pump/index.ts';
import { tentApps } from './tent/apps/index.ts';

// Sets up the APIs through which apps write posts. This module is imported only when `companion.apps` is on, because
// writing posts loads the whole build.

export interface AppsSetup {
  /** The site's git checkout. */
  root?: string;
  /** The private folder that holds queued uploads. */
  dataDir?: string;
  password?: string;
}

/** Returns the services that the app APIs share, each API as a protocol, and the sections that they add to /admin. */
export async function openAppApis(
  core: Core,
  sync: Sync,
  { root, dataDir, password }: AppsSetup,
): Promise<{ apps: Apps; protocols: Protocol[]; sections: Section[] }> {
  if (!root || !dataDir)
    throw new Fault("Apps need the site's checkout and a data folder.", 'Give `root` and `dataDir`.');
  const { database, jobs } = core;
  const publishing = { kind: 'publish', payload: null, lane: 'publish' };
  const requestPublish = (): Promise<void> =>
    jobs.add({ ...publishing, label: 'Publish the site', mergeKey: 'publish' });
  const apps: Apps = {
    core,
    owner: await openOwner(core, password),
    author: new Author({ root, requestPublish }),
    grants: new Grants(database),
    uploads: new Uploads(database, await queueStore(dataDir)),
    origins: new Origins(database),
    inTurn: (work) => withLock(join(openCache(root), 'updates-lock'), work),
  };

  /** Publishes the site, requests a sync, and queues another publish for when the next scheduled post is due. */
  async function publish(): Promise<void> {
    const due = await apps.author.publish();
    await sync.request({ immediately: true });
    if (due) await jobs.add({ ...publishing, mergeKey: `publish ${due}`, delayMs: Date.parse(due) - Date.now() });
  }
  const upkeep: Protocol = {
    name: 'apps',
    routes: new Hono(),
    jobs: { publish: { run: publish } },
    async tidy() {
      await apps.grants.tidy();
      await apps.uploads.tidy();
    },
  };
  const apis = [oauth2, micropub, pump, mediaGoblin, tentApps].map((open) => open(apps));
  return { apps, protocols: [upkeep, ...apis], sections: [grantsSection(apps)] };
}
