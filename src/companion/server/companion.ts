import type { Config } from '../../config/schema.ts';
import type { AppServices } from '../app-apis/shared/services.ts';
import type { Core, Protocol } from '../core/core.ts';
import { createCore } from '../core/create-core.ts';
import { createGuardedFetch, type FetchGuardOptions } from '../core/guarded-fetch.ts';
import { createLiveSite } from '../core/live-site.ts';
import { Sync } from '../core/sync/sync.ts';
import { type JobHandler, JobWorker } from '../core/worker.ts';
import { createActivityPubProtocol } from '../federation/activitypub/index.ts';
import { createTentProtocol } from '../federation/tent/index.ts';
import { createWebmentionProtocol } from '../federation/webmention/index.ts';
import { createWebSubProtocol } from '../federation/websub/index.ts';
import { createAdminRoutes } from '../owner/admin/index.ts';
import { createResponseRoutes } from '../public/responses/index.ts';
import { createSiteFileHandler } from '../public/site-files/index.ts';
import type { Database } from '../store/database.ts';
import { migrate } from '../store/migrate.ts';
import type { AppApisOptions } from './app-apis.ts';
import { createPluginProtocol, loadCompanionPlugins } from './plugins.ts';
import { createRequestHandler, type RequestHandler } from './request-handler.ts';

export interface AssembleOptions extends Partial<FetchGuardOptions>, AppApisOptions {
  config: Config & { url: string };
  database: Database;
  /** The folder of the built site. The companion serves and reads it only if it has the same origin as the site. */
  siteDir?: string;
  /**
   * True if `siteDir` is only a default. If that folder is missing, a proxy may be serving the site, so it is read over
   * HTTP.
   */
  isSiteDirOptional?: boolean;
  log?: (line: string) => void;
}

/**
 * A companion server, as `createCompanion` returns it: a request handler, and the methods that run its job queue.
 *
 * @example
 * ```ts
 * const companion: Companion = await createCompanion({ config, store });
 * companion.start();
 * const response = await companion.fetch(new Request('https://blog.example/healthz'));
 * await companion.close();
 * ```
 */
export interface Companion {
  /** Answers a request to any of the companion's routes. */
  fetch: RequestHandler;
  /** Syncs (reads the published site) and runs jobs until none is due. Schedule it if no process stays running. */
  work(): Promise<void>;
  /** Keeps running jobs in the background, and syncs every five minutes, until `close` is called. */
  start(): void;
  /** Stops the background work and waits for running jobs. The caller must close the store afterwards. */
  close(): Promise<void>;
}

/** How often the site is synced and expired data is pruned, apart from syncs that are requested. */
const SYNC_INTERVAL_MS = 5 * 60_000;
/** How long running jobs may keep fetching after `close`. It exceeds the guarded fetch's timeout of ten seconds. */
const SHUTDOWN_GRACE_MS = 12_000;

/**
 * Migrates the database and wires together the core, protocols, routes and job worker. The result also exposes those
 * parts, which the public `createCompanion` hides.
 */
export async function assembleCompanion(
  options: AssembleOptions,
): Promise<Companion & { core: Core; sync: Sync; protocols: Protocol[]; worker: JobWorker; apps?: AppServices }> {
  const { config, database, password, allowPrivateNetwork = false, log = console.error } = options;
  await migrate(database);
  const origin = new URL('/', config.url).href;
  const url = config.companion?.url ?? origin;
  const siteDir = url === origin ? options.siteDir : undefined;
  const guardedClient = createGuardedFetch({ ...options, allowPrivateNetwork });
  const liveSite = createLiveSite(config.url, siteDir, options.isSiteDirOptional);
  const core = createCore({ url, config, database, allowPrivateNetwork, log, fetch: guardedClient.fetch, liveSite });

  const protocols = await Promise.all(
    [createActivityPubProtocol, createTentProtocol, createWebmentionProtocol, createWebSubProtocol].map(
      (createProtocol) => createProtocol(core),
    ),
  );
  protocols.push(createPluginProtocol(core, await loadCompanionPlugins(options)));
  const sync = new Sync(core, protocols);
  // The app APIs are imported on demand, because they load the whole build.
  const apis = config.companion?.apps
    ? await (await import('./app-apis.ts')).openAppApis(core, sync, options)
    : undefined;
  // The app APIs go first, because Tent's app API shares routes with its server-to-server API.
  protocols.unshift(...(apis?.protocols ?? []));
  const routes = [
    ...protocols.map((protocol) => protocol.routes),
    createResponseRoutes(core),
    await createAdminRoutes({ core, sync, protocols, password, sections: apis?.sections }),
  ];

  async function prune(): Promise<void> {
    for (const part of [core.jobs, core.nonces, core.responses, ...protocols]) await part.prune?.();
  }
  const handlers = new Map<string, JobHandler>(protocols.flatMap(({ jobs = {} }) => Object.entries(jobs)));
  // `acceptOlder` is true if the owner has chosen to accept a copy of the site that is older than one read before.
  handlers.set('sync', { run: (acceptOlder: boolean) => sync.run(acceptOlder) });
  // Job kinds are stored in the database, so the job that prunes has to keep the name `tidy`.
  handlers.set('tidy', { run: prune });
  const worker = new JobWorker(core.jobs, handlers, log);

  async function enqueuePeriodicJobs(): Promise<void> {
    await sync.request({ immediately: true });
    await core.jobs.add({ kind: 'tidy', payload: null, lane: 'tidy', mergeKey: 'tidy' });
  }
  const activeWorkCalls = new Set<Promise<void>>();
  let running: { timer: NodeJS.Timeout; stopped: Promise<void> } | undefined;

  return {
    core,
    sync,
    protocols,
    worker,
    apps: apis?.apps,
    fetch: createRequestHandler(core, sync, routes, siteDir ? createSiteFileHandler(core, siteDir) : undefined),
    async work() {
      const call = enqueuePeriodicJobs().then(() => worker.work({ untilIdle: true }));
      activeWorkCalls.add(call);
      await call.finally(() => activeWorkCalls.delete(call));
    },
    start() {
      const tick = (): void => void enqueuePeriodicJobs().catch((error) => log(`The store cannot be used: ${error}`));
      running ??= { timer: setInterval(tick, SYNC_INTERVAL_MS), stopped: worker.work() };
      tick();
    },
    async close() {
      clearInterval(running?.timer);
      worker.stop();
      const abortFetches = (): Promise<unknown> => Promise.all([guardedClient.close(), liveSite.close()]);
      const timer = setTimeout(abortFetches, SHUTDOWN_GRACE_MS);
      await Promise.allSettled([running?.stopped, ...activeWorkCalls]);
      clearTimeout(timer);
      await abortFetches();
    },
  };
}
