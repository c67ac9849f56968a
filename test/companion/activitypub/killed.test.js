import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { packageFile } from '../../../src/runtime/package.ts';
import { freshPost } from '../../support/companion.js';
import { databaseAt, storeEnvironment } from '../../support/databases.js';
import { freePort } from '../../support/ports.js';
import { startNode } from '../../support/processes.js';
import { buildSite, post } from '../../support/sites.js';
import { startServer } from './mock.js';

const FOLLOWERS = 30;
const PATIENT = { timeout: 60_000, interval: 100 };

test('kill -9 in the middle of a fan-out loses no follower and no delivery', async () => {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}/`;
  const site = await buildSite({ 'content/a.md': post() }, { url, companion: {} });
  const args = [
    packageFile('bin/tentpost.js'),
    'serve',
    '--port',
    port,
    '--root',
    site.root,
    '--allow-private-network',
  ];
  const env = await storeEnvironment();
  const get = async (path) => (await fetch(url + path)).json();
  const first = await startNode(args, /listening at (\S+)/, { env });
  await expect.poll(async () => (await get('healthz')).synced, PATIENT).toBeTruthy();
  const { publicKey } = await get('ap/actor');

  const server = await startServer({ url });
  for (let n = 0; n < FOLLOWERS; n++) expect(await server.actor(`u${n}`).follow()).toBe(202);
  await expect.poll(() => server.received.length, PATIENT).toBe(FOLLOWERS);
  server.received.length = 0;

  // The server accepts the first ten deliveries and leaves the rest hanging, so the companion is killed while it waits
  // for them.
  const seen = [];
  server.answer = (inbox, { id }) => (seen.push({ inbox, id }) <= 10 ? 202 : new Promise(() => {}));
  site.write({ 'content/b.md': freshPost({ id: 'b' }) });
  await site.build();
  await fetch(`${url}sync`, { method: 'POST' });
  await expect.poll(() => seen.length, PATIENT).toBeGreaterThan(12);
  await first.stop('SIGKILL');
  expect(server.received).toHaveLength(10);

  const database = await databaseAt(env.TENTPOST_DATABASE_URL || join(site.root, '.tentpost-data'));
  await database.query(sql`UPDATE jobs SET due = 0 WHERE state = 'pending'`);
  server.answer = (inbox, { id }) => seen.push({ inbox, id }) && 202;
  await startNode(args, /listening at (\S+)/, { env });
  await expect.poll(() => new Set(server.received.map(({ inbox }) => inbox)).size, PATIENT).toBe(FOLLOWERS);

  expect(seen.length).toBeGreaterThan(FOLLOWERS);
  expect(new Set(seen.map(({ id }) => id))).toEqual(new Set([`${url}ap/posts/b/0/activity`]));
  expect((await get('ap/followers')).totalItems).toBe(FOLLOWERS);
  expect((await get('ap/actor')).publicKey).toEqual(publicKey);
});
