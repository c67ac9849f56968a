import { join } from 'node:path';
import { Hono } from 'hono';
import { AuthoringService } from '../../authoring/authoring-service.ts';
import { ensureCacheDir } from '../../cache/folder.ts';
import { UserError } from '../../model/problem.ts';
import { withLock } from '../../runtime/lock.ts';
import { openUploadQueue } from '../../storage/upload-queue.ts';
import { createMediaGoblinProtocol } from '../app-apis/mediagoblin/index.ts';
import { createMicropubProtocol } from '../app-apis/micropub/index.ts';
import { createOAuth2Protocol } from '../app-apis/oauth2/index.ts';
import { createPumpProtocol } from '../app-apis/pump/index.ts';
import { createGrantsSection } from '../app-apis/shared/admin-section.ts';
import { Grants } from '../app-apis/shared/grants.ts';
import { PostCreators } from '../app-apis/shared/post-creators.ts';
import type { AppServices } from '../app-apis/shared/services.ts';
import { Uploads } from '../app-apis/shared/uploads.ts';
import { createTentAppsProtocol } from '../app-apis/tent/index.ts';
import type { Core, Protocol } from '../core/core.ts';
import type { Sync } from '../core/sync/sync.ts';
import type { AdminSection } from '../owner/admin/section.ts';
import { createOwnerAuth } from '../owner/shared/auth.ts';

// Sets up the APIs through which apps write posts. This module is imported only when `companion.apps` is on, because
// writing posts loads the whole build.

export interface AppApisOptions {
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
  { root, dataDir, password }: AppApisOptions,
): Promise<{ apps: AppServices; protocols: Protocol[]; sections: AdminSection[] }> {
  if (!root || !dataDir)
    throw new UserError("Apps need the site's checkout and a data folder.", 'Give `root` and `dataDir`.');
  const { database, jobs } = core;
  // The authoring service commits what apps write to git. It calls `requestPublish` only if the checkout has no remote,
  // since a remote's hook or pipeline builds and deploys the site by itself.
  const publishJob = { kind: 'publish', payload: null, lane: 'publish' };
  const requestPublish = (): Promise<void> =>
    jobs.add({ ...publishJob, label: 'Publish the site', mergeKey: 'publish' });
  const apps: AppServices = {
    core,
    owner: await createOwnerAuth(core, password),
    authoring: new AuthoringService({ root, requestPublish }),
    grants: new Grants(database),
    uploads: new Uploads(database, await openUploadQueue(dataDir)),
    postCreators: new PostCreators(database),
    runExclusive: (work) => withLock(join(ensureCacheDir(root), 'updates-lock'), work),
  };

  /** Publishes the site, has the companion read it again, and queues a publish for the next scheduled post. */
  async function publish(): Promise<void> {
    const nextScheduled = await apps.authoring.publish();
    await sync.request({ immediately: true });
    if (nextScheduled)
      await jobs.add({
        ...publishJob,
        mergeKey: `publish ${nextScheduled}`,
        delayMs: Date.parse(nextScheduled) - Date.now(),
      });
  }
  // This is not a real protocol. It only registers the publish job and the pruning that all the app APIs share.
  const maintenance: Protocol = {
    name: 'apps',
    routes: new Hono(),
    jobs: { publish: { run: publish } },
    async prune() {
      await apps.grants.prune();
      await apps.uploads.prune();
    },
  };
  const apis = [
    createOAuth2Protocol,
    createMicropubProtocol,
    createPumpProtocol,
    createMediaGoblinProtocol,
    createTentAppsProtocol,
  ].map((createApi) => createApi(apps));
  return { apps, protocols: [maintenance, ...apis], sections: [createGrantsSection(apps)] };
}
