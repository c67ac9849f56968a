import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { assembleCompanion } from '../companion/server/companion.ts';
import { keepMemoryLow } from '../companion/server/memory.ts';
import { openDatabase } from '../companion/store/open.ts';
import { CONFIG_FILE, loadConfig } from '../config/load.ts';
import { type Config, LOCAL_URL } from '../config/schema.ts';
import {
  type CliCommand,
  DATA_OPTION,
  formatHttpOrigin,
  parsePort,
  prepareDataDir,
  resolveStoreLocation,
} from './command.ts';
import { listen } from './listen.ts';
import { startScheduler } from './schedule.ts';
import { toDisplayPath, waitForStopSignal } from './terminal.ts';

/**
 * The time that a shutdown may take. It is longer than the waits for requests and for jobs together, and shorter than
 * the time after which most process supervisors kill a service.
 */
const SHUTDOWN_TIMEOUT_MS = 28_000;

/** `tentpost serve` runs the companion server until SIGINT or SIGTERM, and rebuilds the site for scheduled posts. */
export const command: CliCommand = {
  details:
    "Set TENTPOST_PASSWORD to sign in to the owner's pages at /admin,\nand TENTPOST_DATABASE_URL to keep the data in PostgreSQL.",
  options: {
    port: { value: 'N', help: 'The port to listen on (default: 4321)' },
    host: { value: 'H', help: 'The address to listen on (default: 127.0.0.1)' },
    data: DATA_OPTION,
    site: { value: 'DIR', help: "The built site (default: the config's deploy folder, or dist)" },
    'allow-private-network': { help: 'Let it reach private addresses and plain http, for local trials' },
  },

  async run({ root, values, switches, problems }) {
    const port = parsePort(values.port ?? '4321');
    const host = values.host ?? '127.0.0.1';
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    const siteDir = values.site ? resolve(values.site) : resolveLiveFolder(root, config);
    // A site with a `url` and no `--site` is deployed with `tentpost publish`, perhaps to another machine.
    const usesPublish = Boolean(config.url) && !values.site;

    // This tunes V8's garbage collector and compilers for the whole process, to suit a long-running server.
    keepMemoryLow();
    const dataDir = await prepareDataDir(root, values.data, config, siteDir);
    const database = await openDatabase(resolveStoreLocation(dataDir));
    const companion = await assembleCompanion({
      config: { ...config, url: config.url ?? LOCAL_URL },
      database,
      root,
      dataDir,
      siteDir,
      // With this set, the companion reads the site over HTTP if `siteDir` does not exist.
      isSiteDirOptional: usesPublish,
      password: process.env.TENTPOST_PASSWORD || undefined,
      allowPrivateNetwork: switches.has('allow-private-network'),
    });
    try {
      const server = await listen(companion.fetch, port, host);
      const stopped = waitForStopSignal();
      companion.start();
      const rebuildArgs = usesPublish ? ['publish'] : ['build', '--out', siteDir];
      const syncWithLiveSite = (): void => void companion.sync.request().catch(console.error);
      const stopScheduler = startScheduler(root, rebuildArgs, syncWithLiveSite);

      const origin = formatHttpOrigin(host, server.port);
      const siteUrl = companion.core.liveSite.url;
      const companionUrl = companion.core.url;
      const servesSite = siteUrl.startsWith(companionUrl);
      for (const hint of listStartupHints(config, servesSite ? siteDir : undefined)) console.error(hint);
      console.log(`The companion of ${siteUrl} is listening at ${origin}/ as ${companionUrl}`);
      await stopped;
      stopScheduler();
      setTimeout(forceExit, SHUTDOWN_TIMEOUT_MS).unref();
      companion.worker.stop();
      await server.drain();
    } finally {
      await companion.close();
      await database.close();
    }
    return undefined;
  },
};

/** Exits when a shutdown hangs, as it does if the database stops responding or a plugin's hook never returns. */
function forceExit(): never {
  console.error('Some work did not end in time. It is still in the queue, and is taken up again at the next start.');
  process.exit(1);
}

/** Returns the folder that holds the live site: the config's deploy folder, or else `dist`. */
function resolveLiveFolder(root: string, { deploy }: Config): string {
  return deploy && 'path' in deploy ? resolve(root, deploy.path) : join(root, 'dist');
}

/** Lists what the owner has still to set up. `siteDir` is undefined if this server does not serve the site. */
function listStartupHints({ companion }: Config, siteDir: string | undefined): string[] {
  return [
    siteDir &&
      !existsSync(siteDir) &&
      `There is no built site in ${toDisplayPath(siteDir)} yet. Run \`tentpost build\`.`,
    !companion && `Pages do not show replies until ${CONFIG_FILE} has \`companion: {}\` and the site is built again.`,
    !process.env.TENTPOST_PASSWORD && 'Nobody can sign in to /admin, since TENTPOST_PASSWORD is not set.',
  ].filter((hint) => typeof hint === 'string');
}
