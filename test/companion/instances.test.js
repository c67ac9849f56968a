import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { freshPost, serveHandler } from '../support/companion.js';
import { databaseAt, describeWithPostgres, emptyPostgres } from '../support/databases.js';
import { startPostgres } from '../support/postgres.js';
import { startNode } from '../support/processes.js';
import { post, run, siteWith, tentpost } from '../support/sites.js';
import { serveFolder } from '../support/static-host.js';
import { startServer } from './activitypub/mock.js';

const PATIENT = { timeout: 60_000, interval: 100 };
const FOLLOWERS = 30;

/** Starts a site on a static host. Its companion URL is a proxy, which passes requests to `proxy.handler`. */
async function siteBehindFront() {
  const [site, proxy] = [siteWith({ 'content/a.md': post() }), await serveHandler()];
  site.configure({ url: await serveFolder(site.outDir), companion: { url: proxy.url } });
  await site.build();
  async function publish() {
    site.write({ 'content/b.md': freshPost({ id: 'b' }) });
    await site.build();
  }
  return { site, proxy, publish, get: async (path) => (await fetch(proxy.url + path)).json() };
}

/** Starts several companion processes at once on one database. The proxy passes requests to them round-robin. */
async function startInstances(count, databaseUrl) {
  const blog = await siteBehindFront();
  const args = [packageFile('bin/tentpost.js'), 'serve', '--port', '0', '--root', blog.site.root];
  const env = { TENTPOST_DATABASE_URL: databaseUrl };
  const instances = await Promise.all(
    Array.from({ length: count }, () => startNode([...args, '--allow-private-network'], /listening at (\S+)/, { env })),
  );
  let turn = 0;
  blog.proxy.handler = (request) =>
    fetch(request.url.replace(blog.proxy.url, instances[turn++ % instances.length].url), request);
  await expect.poll(async () => (await blog.get('healthz')).synced, PATIENT).toBeTruthy();
  return { ...blog, instances, server: await startServer(blog.proxy) };
}

/**
 * A script that imitates the worst case of a serverless host: each call gets a new process, which exits as soon as it
 * has responded. Without an argument, it makes the scheduled call.
 */
const ONE_CALL = `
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
    const databaseUrl = await emptyPostgres();
    const { site, proxy, instances, server, publish, get } = await startInstances(3, databaseUrl);
    const keys = await Promise.all(instances.map(async () => (await get('ap/actor')).publicKey.publicKeyPem));
    expect(new Set(keys).size).toBe(1);
    for (let n = 0; n < FOLLOWERS; n++) expect(await server.actor(`u${n}`).follow()).toBe(202);
    await expect.poll(() => server.received.length, PATIENT).toBe(FOLLOWERS);

    // An instance sends four deliveries at a time to one host, so twelve unanswered ones mean that each of the three
    // instances has four in flight.
    const [seen, answered] = [[], Promise.withResolvers()];
    server.answer = (inbox, { id }) => seen.push({ inbox, id }) && answered.promise;
    await publish();
    await Promise.all(instances.map(({ url }) => fetch(`${url}sync`, { method: 'POST' })));
    await expect.poll(() => seen.length, PATIENT).toBe(12);
    await instances.pop().stop('SIGKILL');
    answered.resolve(202);

    const database = await databaseAt(databaseUrl);
    const pending = () => database.query(sql`SELECT kind FROM jobs WHERE state = 'pending'`);
    await expect.poll(pending, PATIENT).toEqual([]);
    const times = [...Map.groupBy(seen, ({ inbox }) => inbox).values()].map(({ length }) => length);
    expect(times.sort()).toEqual([...Array(FOLLOWERS - 4).fill(1), 2, 2, 2, 2]);
    expect(new Set(seen.map(({ id }) => id))).toEqual(new Set([`${proxy.url}ap/posts/b/0/activity`]));
    expect(site.has('../.tentpost-data/companion.sqlite')).toBe(false);
  });

  test('requests get 503 while the database is down, and work again afterwards', async () => {
    const postgres = await startPostgres();
    onTestFinished(postgres.stop);
    const { proxy, server, publish, get } = await startInstances(1, postgres.url);
    expect(await server.actor('ann').follow()).toBe(202);

    await postgres.crash();
    const away = await fetch(`${proxy.url}healthz`);
    expect([away.status, away.headers.has('retry-after')]).toEqual([503, true]);
    expect(await server.actor('bob').follow()).toBe(503);

    await postgres.start();
    await publish();
    await expect.poll(async () => (await fetch(`${proxy.url}sync`, { method: 'POST' })).status, PATIENT).toBe(202);
    await expect.poll(() => server.received.map(({ type }) => type), PATIENT).toContain('Create');
    expect((await get('ap/followers')).totalItems).toBe(1);
  });

  test("the manual's example federates with a new process for every call", async () => {
    const { site, proxy, publish } = await siteBehindFront();
    const [, example] = /```js\n(.*?)```/s.exec(readFileSync(packageFile('docs/instances.md'), 'utf8'));
    site.write({ 'companion.mjs': example.replace('{ config, store,', '$& allowPrivateNetwork: true,') });
    mkdirSync(join(site.root, 'node_modules'));
    symlinkSync(packageFile('.'), join(site.root, 'node_modules/tentpost'));
    const options = { cwd: site.root, env: { TENTPOST_DATABASE_URL: await emptyPostgres() } };
    async function call(...args) {
      const { status, stdout, stderr } = await run(
        process.execPath,
        ['--input-type=module', '-e', ONE_CALL, ...args],
        options,
      );
      expect(status, stderr).toBe(0);
      return stdout;
    }
    proxy.handler = async (request) => {
      const init = { method: request.method, headers: [...request.headers], body: (await request.text()) || undefined };
      return new Response(...JSON.parse(await call(JSON.stringify([request.url, init]))));
    };

    await call();
    const server = await startServer(proxy);
    expect(await server.actor('ann').follow()).toBe(202);
    expect(server.takeTypes()).toEqual([]);
    await call();
    expect(server.takeTypes()).toEqual(['Accept']);
    await publish();
    await call();
    expect(server.takeTypes()).toEqual(['Create']);
  });
});

test.for([
  ['mysql://me:hunter2@127.0.0.1/blog', 'TENTPOST_DATABASE_URL is not a PostgreSQL URL'],
  ['postgres://me:hunter2/x#@127.0.0.1/blog', 'PostgreSQL cannot be used'],
  ['postgres://me:hunter2@/blog?host=/nowhere', 'PostgreSQL cannot be used'],
])('the database URL %s is refused without showing its password', async ([url, cause]) => {
  const { status, stderr } = await tentpost(['serve', '--root', siteWith().root], {
    env: { TENTPOST_DATABASE_URL: url },
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
  expect(stderr).not.toContain('hunter2');
});
