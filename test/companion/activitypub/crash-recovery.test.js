import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { packageFile } from '../../../src/runtime/package.ts';
import { formatFreshPost } from '../../support/companion.js';
import { createStoreEnvironment, openTestDatabase } from '../../support/databases.js';
import { findFreePort } from '../../support/ports.js';
import { startNode } from '../../support/processes.js';
import { buildSite, formatPost } from '../../support/sites.js';
import { startFediverseServer } from './mock.js';

const FOLLOWER_COUNT = 30;
const POLL_OPTIONS = { timeout: 60_000, interval: 100 };

test('kill -9 in the middle of a fan-out loses no follower and no delivery', async () => {
  const port = await findFreePort();
  const url = `http://127.0.0.1:${port}/`;
  const site = await buildSite({ 'content/a.md': formatPost() }, { url, companion: {} });
  const args = [
    packageFile('bin/tentpost.js'),
    'serve',
    '--port',
    port,
    '--root',
    site.root,
    '--allow-private-network',
  ];
  const env = await createStoreEnvironment();
  const getJson = async (path) => (await fetch(url + path)).json();
  const firstProcess = await startNode(args, /listening at (\S+)/, { env });
  await expect.poll(async () => (await getJson('healthz')).synced, POLL_OPTIONS).toBeTruthy();
  const { publicKey } = await getJson('ap/actor');

  const server = await startFediverseServer({ url });
  for (let n = 0; n < FOLLOWER_COUNT; n++) expect(await server.actor(`u${n}`).follow()).toBe(202);
  await expect.poll(() => server.received.length, POLL_OPTIONS).toBe(FOLLOWER_COUNT);
  server.received.length = 0;

  // The server accepts the first ten deliveries and leaves the rest hanging, so the companion is killed while it waits
  // for them.
  const attempts = [];
  server.answer = (inbox, { id }) => (attempts.push({ inbox, id }) <= 10 ? 202 : new Promise(() => {}));
  site.write({ 'content/b.md': formatFreshPost({ id: 'b' }) });
  await site.build();
  await fetch(`${url}sync`, { method: 'POST' });
  await expect.poll(() => attempts.length, POLL_OPTIONS).toBeGreaterThan(12);
  await firstProcess.stop('SIGKILL');
  expect(server.received).toHaveLength(10);

  const database = await openTestDatabase(env.TENTPOST_DATABASE_URL || join(site.root, '.tentpost-data'));
  await database.query(sql`UPDATE jobs SET due = 0 WHERE state = 'pending'`);
  server.answer = (inbox, { id }) => attempts.push({ inbox, id }) && 202;
  await startNode(args, /listening at (\S+)/, { env });
  await expect.poll(() => new Set(server.received.map(({ inbox }) => inbox)).size, POLL_OPTIONS).toBe(FOLLOWER_COUNT);

  expect(attempts.length).toBeGreaterThan(FOLLOWER_COUNT);
  expect(new Set(attempts.map(({ id }) => id))).toEqual(new Set([`${url}ap/posts/b/0/activity`]));
  expect((await getJson('ap/followers')).totalItems).toBe(FOLLOWER_COUNT);
  expect((await getJson('ap/actor')).publicKey).toEqual(publicKey);
});
