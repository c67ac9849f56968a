import type { Config } from '../config/schema.ts';
import { activityPub } from './activitypub/index.ts';
import { adminRoutes } from './admin/index.ts';
import { appOf, type Handler } from './app.ts';
import type { AppsSetup } from './app-apis.ts';
import type { Apps } from './apps/apps.ts';
import type { Core, Protocol } from './core/core.ts';
import { type GuardOptions, guardedFetch } from './core/guarded-fetch.ts';
import { liveSite } from './core/live-site.ts';
import { openCore } from './core/open.ts';
import { Sync } from './core/sync/sync.ts';
import { type JobHandler, Worker } from './core/worker.ts';
import { pluginProtocol, pluginsOf } from './plugins.ts';
import { responseRoutes } from './responses/index.ts';
import { siteFiles } from './site-files/index.ts';
import type { Database } from './store/database.ts';
import { migrate } from './store/migrate.ts';
import { tent } from './tent/index.ts';
import { webmention } from './webmention/index.ts';
import { webSub } from './websub/index.ts';

export interface Setup extends Partial<GuardOptions>, AppsSetup {
  config: Config & { url: string };
  database: Database;
  /** The folder of the built site. The companion serves and reads it only if both have the same origin. */
  siteDir?: string;
  /**
   * True if `siteDir` is only a default. If that folder is missing, a proxy may be serving the site, so it is read over
   * HTTP.
   */
  mayBeElsewhere?: boolean;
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
  fetch: Handler;
  /** Syncs with the site and runs jobs until none is due. Call it on a schedule if no process stays running. */
  work(): Promise<void>;
  /** Keeps running jobs in the background, and syncs every five minutes, until `close` is called. */
  start(): void;
  /** Stops the background work and waits for running jobs. The caller must close the store afterwards. */
  close(): Promise<void>;
}

/** How often the site is synced and expired data is pruned, apart from syncs that are requested. */
const ROUND_MS = 5 * 60_000;
/** How long running jobs may keep fetching after `close`. It exceeds the guarded fetch's timeout of ten seconds. */
const GRACE_MS = 12_000;

/**
 * Migrates the database and wires together the core, protocols, routes and job worker. The result also exposes those
 * parts, which the public `createCompanion` hides.
 */
export async function assemble(
  setup: Setup,
): Promise<Companion & { core: Core; sync: Sync; protocols: Protocol[]; worker: Worker; apps?: Apps }> {
  const { config, database, password, allowPrivateNetwork = false, log = console.error } = setup;
  await migrate(database);
  const origin = new URL('/', config.url).href;
  const url = config.companion?.url ?? origin;
  const siteDir = url === origin ? setup.siteDir : undefined;
  const guard = guardedFetch({ ...setup, allowPrivateNetwork });
  const site = liveSite(config.url, siteDir, setup.mayBeElsewhere);
  const core = openCore({ url, config, database, allowPrivateNetwork, log, fetch: guard.fetch, liveSite: site });

  const protocols = await Promise.all([activityPub, tent, webmention, webSub].map((open) => open(core)));
  protocols.push(pluginProtocol(core, await pluginsOf(setup)));
  const sync = new Sync(core, protocols);
  const apis = config.companion?.apps
    ? await (await import('./app-apis.ts')).openAppApis(core, sync, setup)
    : undefined;
  // The app APIs go first, because Tent's app API shares routes with its server-to-server API.
  protocols.unshift(...(apis?.protocols ?? []));
  const routes = [
    ...protocols.map((protocol) => protocol.routes),
    responseRoutes(core),
    await adminRoutes({ core, sync, protocols, password, sections: apis?.sections }),
  ];

  async function tidy(): Promise<void> {
    for (const part of [core.jobs, core.nonces, core.responses, ...protocols]) await part.tidy?.();
  }
  const handlers = new Map<string, JobHandler>(protocols.flatMap(({ jobs = {} }) => Object.entries(jobs)));
  handlers.set('sync', { run: (acceptOlder: boolean) => sync.run(acceptOlder) }).set('tidy', { run: tidy });
  const worker = new Worker(core.jobs, handlers, log);

  async function beginRound(): Promise<void> {
    await sync.request({ immediately: true });
    await core.jobs.add({ kind: 'tidy', payload: null, lane: 'tidy', mergeKey: 'tidy' });
  }
  const calls = new Set<Promise<void>>();
  let running: { timer: NodeJS.Timeout; stopped: Promise<void> } | undefined;

  return {
    core,
    sync,
    protocols,
    worker,
    apps: apis?.apps,
    fetch: appOf(core, sync, routes, siteDir ? siteFiles(core, siteDir) : undefined),
    async work() {
      const call = beginRound().then(() => worker.work({ untilIdle: true }));
      calls.add(call);
      await call.finally(() => calls.delete(call));
    },
    start() {
      const round = (): void => void beginRound().catch((error) => log(`The store cannot be used: ${error}`));
      running ??= { timer: setInterval(round, ROUND_MS), stopped: worker.work() };
      round();
    },
    async close() {
      clearInterval(running?.timer);
      worker.stop();
      const endFetches = (): Promise<unknown> => Promise.all([guard.close(), site.close()]);
      const timer = setTimeout(endFetches, GRACE_MS);
      await Promise.allSettled([running?.stopped, ...calls]);
      clearTimeout(timer);
      await endFetches();
    },
  };
}
