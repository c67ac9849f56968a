import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { onTestFinished } from 'vitest';
import { assembleCompanion } from '../../src/companion/server/companion.ts';
import { sql } from '../../src/companion/store/database.ts';
import { configSchema } from '../../src/config/schema.ts';
import { openEmptyDatabase } from './databases.js';
import { createTempFolder } from './folders.js';
import { cachePasswordHashes, startWithReusedSecrets } from './secrets.js';
import { createTestSite, formatPost } from './sites.js';
import { serveFolder } from './static-host.js';

/** The owner's password in every companion that `startBlog` starts. */
export const PASSWORD = 'correct horse battery';
cachePasswordHashes(PASSWORD);

/**
 * Serves a `(Request) => Response` handler on loopback until the test ends. Returns `{ url, handler, close }`, whose
 * `handler` can be set or replaced later.
 */
export async function serveHandler(handler) {
  const served = { handler };
  const listener = getRequestListener((request) => served.handler(request), { overrideGlobalObjects: false });
  const server = createServer({ keepAliveTimeout: 0 }, listener).listen(0, '127.0.0.1');
  served.close = () => server.close().closeAllConnections();
  onTestFinished(served.close);
  await once(server, 'listening');
  served.url = `http://127.0.0.1:${server.address().port}/`;
  return served;
}

/** Stands in for DNS. The companion sends Webmentions to a post's links, and no test may reach a real host. */
async function resolveLoopbackOnly(hostname) {
  if (hostname !== 'localhost') throw new Error(`A test may not look up ${hostname}.`);
  return [{ address: '127.0.0.1', family: 4 }];
}

/** Returns the text of a post file that is dated now. */
export function formatFreshPost(frontMatter, body) {
  return formatPost({ date: new Date().toISOString(), ...frontMatter }, body);
}

/**
 * Builds a site, starts its companion on loopback and runs the first sync. Everything stops when the test ends.
 * The blog's username is `me`. With `split`, the site is served by a separate static host. Any other option overrides
 * the companion's option of that name. Until `start` is called, jobs run only in `work`, `retry` and `publish`.
 */
export async function startBlog({ files = {}, config = {}, split = false, plugins, ...overrides } = {}) {
  const site = createTestSite({
    'content/profile.md': '---\nname: The Blog\nusername: me\n---\nAbout tents.',
    ...files,
  });
  const server = await serveHandler();
  const siteUrl = split ? await serveFolder(site.outDir) : server.url;
  const configKeys = { url: siteUrl, ...config, companion: { url: server.url, ...config.companion } };
  site.configure(configKeys);
  site.commit();
  await site.build();

  const log = [];
  const options = {
    config: configSchema.parse({ ...configKeys, plugins }),
    database: overrides.database ?? (await openEmptyDatabase()),
    siteDir: site.outDir,
    root: site.root,
    dataDir: createTempFolder(),
    password: PASSWORD,
    allowPrivateNetwork: true,
    resolve: resolveLoopbackOnly,
    log: (line) => log.push(line),
    ...overrides,
  };
  // A database that the test passes in gets no reused secrets, so its companion generates its own keys.
  const open = () => assembleCompanion(options);
  const companion = await (overrides.database ? open() : startWithReusedSecrets(options.database, open));
  onTestFinished(() => companion.close());
  server.handler = companion.fetch;
  await companion.work();

  const { core, sync, protocols, worker, start, apps } = companion;
  const blog = {
    site,
    siteUrl,
    url: server.url,
    server,
    core,
    sync,
    protocols,
    /** The services behind the app APIs. They exist only with `config: { companion: { apps: true } }`. */
    apps,
    log,
    start,
    /** Runs the jobs that are due, and any jobs that they add. */
    work: () => worker.work({ untilIdle: true }),
    /** Makes every pending job due now, then runs the jobs. */
    async retry() {
      await core.database.query(sql`UPDATE jobs SET due = 0 WHERE state = 'pending'`);
      await blog.work();
    },
    /** Writes the files (`null` removes one), commits, builds, syncs the companion and runs its jobs. */
    async publish(changes = {}) {
      for (const [file, content] of Object.entries(changes)) {
        if (content === null) rmSync(join(site.root, file));
        else site.write({ [file]: content });
      }
      site.commit();
      await site.build();
      await sync.run();
      await blog.work();
    },
    /** Sends a request to the companion, without following redirects. `path` has no leading slash. */
    fetch: (path, init) => fetch(server.url + path, { redirect: 'manual', ...init }),
  };
  return blog;
}
