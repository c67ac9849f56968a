import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { formatFreshPost, serveHandler } from '../support/companion.js';
import { createEmptyPostgres, describeWithPostgres, openTestDatabase } from '../support/databases.js';
import { startPostgres } from '../support/postgres.js';
import { startNode } from '../support/processes.js';
import { createTestSite, formatPost, runProgram, runTentpost } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { startFediverseServer } from './activitypub/mock.js';

const POLL_OPTIONS = { timeout: 60_000, interval: 100 };
const FOLLOWER_COUNT = 30;

/** Starts a site on a static host. Its companion URL is a proxy, which passes requests to `proxy.handler`. */
async function startSiteWithProxy() {
  const [site, proxy] = [createTestSite({ 'content/a.md': formatPost() }), await serveHandler()];
  site.configure({ url: await serveFolder(site.outDir), companion: { url: proxy.url } });
  await site.build();
  async function publish() {
    site.write({ 'content/b.md': formatFreshPost({ id: 'b' }) });
    await site.build();
  }
  return { site, proxy, publish, get: async (path) => (await fetch(proxy.url + path)).json() };
}

/** Starts several companion processes at once on one database. The proxy passes requests to them round-robin. */
async function startInstances(count, databaseUrl) {
  const blog = await startSiteWithProxy();
  const args = [packageFile('bin/tentpost.js'), 'serve', '--port', '0', '--root', blog.site.root];
  const env = { TENTPOST_DATABASE_URL: databaseUrl };
  const instances = await Promise.all(
    Array.from({ length: count }, () => startNode([...args, '--allow-private-network'], /listening at (\S+)/, { env })),
  );
  let turn = 0;
  blog.proxy.handler = (request) =>
    fetch(request.url.replace(blog.proxy.url, instances[turn++ % instances.length].url), request);
  await expect.poll(async () => (await blog.get('healthz')).synced, POLL_OPTIONS).toBeTruthy();
  return { ...blog, instances, server: await startFediverseServer(blog.proxy) };
}

/**
 * A script that imitates the worst case of a serverless host: each call gets a new process, which exits as soon as it
 * has responded. Without an argument, it makes the scheduled call.
 */
const SERVERLESS_SCRIPT = `
  import * as exported from './companion.mjs';
  if (!process.argv[1]) await exported.scheduled();
  else {
    const [url, init] = JSON.parse(process.argv[1]);
    const response = await exported.fetch(new Request(url, init));
    console.log(JSON.stringify([await response.text(), { status: response.status, headers: [...response.headers] }]));
  }
  process.exit();`;

describeWithPostgres('on PostgreSQL', () => {
  test('if one of three instances is killed during a fan-out, every follower still gets the post, under one id', async () => {
    const databaseUrl = await createEmptyPostgres();
    const { site, proxy, instances, server, publish, get } = await startInstances(3, databaseUrl);
    const keys = await Promise.all(instances.map(async () => (await get('ap/actor')).publicKey.publicKeyPem));
    expect(new Set(keys).size).toBe(1);
    for (let n = 0; n < FOLLOWER_COUNT; n++) expect(await server.actor(`u${n}`).follow()).toBe(202);
    await expect.poll(() => server.received.length, POLL_OPTIONS).toBe(FOLLOWER_COUNT);

    // An instance sends four deliveries at a time to one host, so twelve unanswered ones mean that each of the three
    // instances has four in flight.
    const [attempts, answered] = [[], Promise.withResolvers()];
    server.answer = (inbox, { id }) => attempts.push({ inbox, id }) && answered.promise;
    await publish();
    await Promise.all(instances.map(({ url }) => fetch(`${url}sync`, { method: 'POST' })));
    await expect.poll(() => attempts.length, POLL_OPTIONS).toBe(12);
    await instances.pop().stop('SIGKILL');
    answered.resolve(202);

    const database = await openTestDatabase(databaseUrl);
    const listPendingJobs = () => database.query(sql`SELECT kind FROM jobs WHERE state = 'pending'`);
    await expect.poll(listPendingJobs, POLL_OPTIONS).toEqual([]);
    const attemptsPerInbox = [...Map.groupBy(attempts, ({ inbox }) => inbox).values()].map(({ length }) => length);
    expect(attemptsPerInbox.sort()).toEqual([...Array(FOLLOWER_COUNT - 4).fill(1), 2, 2, 2, 2]);
    expect(new Set(attempts.map(({ id }) => id))).toEqual(new Set([`${proxy.url}ap/posts/b/0/activity`]));
    expect(site.has('../.tentpost-data/companion.sqlite')).toBe(false);
  });

  test('requests get 503 while the database is down, and work again afterwards', async () => {
    const postgres = await startPostgres();
    onTestFinished(postgres.stop);
    const { proxy, server, publish, get } = await startInstances(1, postgres.url);
    expect(await server.actor('ann').follow()).toBe(202);

    await postgres.crash();
    const outageResponse = await fetch(`${proxy.url}healthz`);
    expect([outageResponse.status, outageResponse.headers.has('retry-after')]).toEqual([503, true]);
    expect(await server.actor('bob').follow()).toBe(503);

    await postgres.start();
    await publish();
    await expect.poll(async () => (await fetch(`${proxy.url}sync`, { method: 'POST' })).status, POLL_OPTIONS).toBe(202);
    await expect.poll(() => server.received.map(({ type }) => type), POLL_OPTIONS).toContain('Create');
    expect((await get('ap/followers')).totalItems).toBe(1);
  });

  test("the manual's example federates with a new process for every call", async () => {
    const { site, proxy, publish } = await startSiteWithProxy();
    const [, example] = /```js\n(.*?)```/s.exec(readFileSync(packageFile('docs/instances.md'), 'utf8'));
    site.write({ 'companion.mjs': example.replace('{ config, store,', '$& allowPrivateNetwork: true,') });
    mkdirSync(join(site.root, 'node_modules'));
    symlinkSync(packageFile('.'), join(site.root, 'node_modules/tentpost'));
    const options = { cwd: site.root, env: { TENTPOST_DATABASE_URL: await createEmptyPostgres() } };
    async function invoke(...args) {
      const { status, stdout, stderr } = await runProgram(
        process.execPath,
        ['--input-type=module', '-e', SERVERLESS_SCRIPT, ...args],
        options,
      );
      expect(status, stderr).toBe(0);
      return stdout;
    }
    proxy.handler = async (request) => {
      const init = { method: request.method, headers: [...request.headers], body: (await request.text()) || undefined };
      return new Response(...JSON.parse(await invoke(JSON.stringify([request.url, init]))));
    };

    await invoke();
    const server = await startFediverseServer(proxy);
    expect(await server.actor('ann').follow()).toBe(202);
    expect(server.takeTypes()).toEqual([]);
    await invoke();
    expect(server.takeTypes()).toEqual(['Accept']);
    await publish();
    await invoke();
    expect(server.takeTypes()).toEqual(['Create']);
  });
});

test.for([
  ['mysql://me:hunter2@127.0.0.1/blog', 'TENTPOST_DATABASE_URL is not a PostgreSQL URL'],
  ['postgres://me:hunter2/x#@127.0.0.1/blog', 'PostgreSQL cannot be used'],
  ['postgres://me:hunter2@/blog?host=/nowhere', 'PostgreSQL cannot be used'],
])('the database URL %s is refused without showing its password', async ([url, cause]) => {
  const { status, stderr } = await runTentpost(['serve', '--root', createTestSite().root], {
    env: { TENTPOST_DATABASE_URL: url },
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
  expect(stderr).not.toContain('hunter2');
});
