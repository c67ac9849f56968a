import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { onTestFinished } from 'vitest';
import { assembleCompanion } from '../../src/companion/server/companion.ts';
import { sql } from '../../src/companion/store/database.ts';
import { configSchema } from '../../src/config/schema.ts';
import { emptyDatabase } from './databases.js';
import { folderWith } from './folders.js';
import { cacheHashesOf, startWithReusedSecrets } from './secrets.js';
import { post, siteWith } from './sites.js';
import { serveFolder } from './static-host.js';

export const PASSWORD = 'correct horse battery';
cacheHashesOf(PASSWORD);

/** A server on loopback for the length of one test, from a `(Request) => Response` that can be given later. */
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

/** A post's links get Webmentions, and no test may reach a real host. */
async function resolveLoopbackOnly(hostname) {
  if (hostname !== 'localhost') throw new Error(`A test may not look up ${hostname}.`);
  return [{ address: '127.0.0.1', family: 4 }];
}

/** The text of a post that is dated now. */
export function freshPost(front, body) {
  return post({ date: new Date().toISOString(), ...front }, body);
}

/**
 * A built site and its companion on loopback, after the first sync, for the length of one test. The username is `me`.
 * With `split` the site is on a static host of its own. Jobs run only in `work` and `publish`, until `start` is called.
 */
export async function startBlog({ files = {}, config = {}, split = false, plugins, ...setup } = {}) {
  const site = siteWith({ 'content/profile.md': '---\nname: The Blog\nusername: me\n---\nAbout tents.', ...files });
  const server = await serveHandler();
  const siteUrl = split ? await serveFolder(site.outDir) : server.url;
  const keys = { url: siteUrl, ...config, companion: { url: server.url, ...config.companion } };
  site.configure(keys);
  site.commit();
  await site.build();

  const log = [];
  const options = {
    config: configSchema.parse({ ...keys, plugins }),
    database: setup.database ?? (await emptyDatabase()),
    siteDir: site.outDir,
    root: site.root,
    dataDir: folderWith(),
    password: PASSWORD,
    allowPrivateNetwork: true,
    resolve: resolveLoopbackOnly,
    log: (line) => log.push(line),
    ...setup,
  };
  // A database that the test brings is left as it is, so its companion makes keys of its own.
  const open = () => assembleCompanion(options);
  const companion = await (setup.database ? open() : startWithReusedSecrets(options.database, open));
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
    /** With `config: { companion: { apps: true } }`. */
    apps,
    log,
    start,
    /** Runs the jobs that are due, and those that they add. */
    work: () => worker.work({ untilIdle: true }),
    /** Makes every waiting job due, as if its time had come, and works. */
    async retry() {
      await core.database.query(sql`UPDATE jobs SET due = 0 WHERE state = 'pending'`);
      await blog.work();
    },
    /** Writes the files (`null` removes one), commits, builds, syncs and works. */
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
    /** Asks the companion, by a path without its first slash. Follows no redirect. */
    fetch: (path, init) => fetch(server.url + path, { redirect: 'manual', ...init }),
  };
  return blog;
}
