import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { JobQueue } from '../../src/companion/core/job-queue.ts';
import { sql } from '../../src/companion/store/database.ts';
import { migrate } from '../../src/companion/store/migrate.ts';
import {
  createEmptyPostgres,
  describeWithPostgres,
  openEmptyDatabase,
  openTestDatabase,
} from '../support/databases.js';

/** Creates a counter near the largest safe integer, and returns a function that reads how much it has grown. */
async function createCounter(database) {
  await database.query(sql`CREATE TABLE counter (value BIGINT PRIMARY KEY)`);
  await database.query(sql`INSERT INTO counter (value) VALUES (${Number.MAX_SAFE_INTEGER - 100})`);
  return async () => (await database.query(sql`SELECT value FROM counter`))[0].value - (Number.MAX_SAFE_INTEGER - 100);
}

/** Increments the counter by a read and a later write, which would lose any write that came between the two. */
function incrementSlowly(database) {
  return database.transaction(async () => {
    const [{ value }] = await database.query(sql`SELECT value FROM counter`);
    await delay(2);
    await database.query(sql`UPDATE counter SET value = ${value + 1}`);
  });
}

async function expectSerializedWrites(databases) {
  const readCount = await createCounter(databases[0]);
  const add = (database) => [incrementSlowly(database), database.query(sql`UPDATE counter SET value = value + 1`)];
  await Promise.all(Array.from({ length: 10 }, () => databases.flatMap(add)).flat());
  expect(await readCount()).toBe(20 * databases.length);
}

test('transactions and single writes are serialized', async () => expectSerializedWrites([await openEmptyDatabase()]));

test('a transaction that fails leaves nothing, and the next one works', async () => {
  const database = await openEmptyDatabase();
  const readCount = await createCounter(database);
  const failing = database.transaction(async () => {
    await incrementSlowly(database);
    await database.query(sql`INSERT INTO counter (value) SELECT value FROM counter`);
  });
  await expect(failing).rejects.toThrow(/unique/i);
  await incrementSlowly(database);
  expect(await readCount()).toBe(1);
});

test('a newer format is refused, and not touched', async () => {
  const database = await openEmptyDatabase();
  await database.query(sql`CREATE TABLE migrations (version INTEGER PRIMARY KEY)`);
  await database.query(sql`INSERT INTO migrations (version) VALUES (999)`);
  await expect(migrate(database)).rejects.toThrow('of format 999');
  await expect(database.query(sql`SELECT * FROM settings`)).rejects.toThrow('settings');
  expect(await database.query(sql`SELECT version FROM migrations`)).toEqual([{ version: 999 }]);
});

test("jobs keep their order when an instance's clock is behind, and when many are added at once", async () => {
  const database = await openEmptyDatabase();
  await migrate(database);
  const buildJob = (payload) => ({ kind: 'a', payload, lane: 'a', sequence: 'a' });
  const numbers = Array.from({ length: 251 }, (_, number) => number);
  await new JobQueue(database).add(buildJob(0));
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() - 5000);
  await new JobQueue(database).addAll(numbers.slice(1).map(buildJob)).finally(() => clock.mockRestore());
  const rows = await database.query(sql`SELECT payload FROM jobs ORDER BY id`);
  expect(rows.map(({ payload }) => Number(payload))).toEqual(numbers);
});

describeWithPostgres('instances on one PostgreSQL', () => {
  const openThreeInstances = async () => {
    const url = await createEmptyPostgres();
    return Promise.all([url, url, url].map(openTestDatabase));
  };

  test('have their writes serialized', async () => expectSerializedWrites(await openThreeInstances()));

  test('migrate together, and each job goes to one of them', async () => {
    const databases = await openThreeInstances();
    await Promise.all(databases.map(migrate));
    const queues = databases.map((database) => new JobQueue(database));
    for (let number = 0; number < 50; number++) await queues[0].add({ kind: 'a', payload: number, lane: `${number}` });
    const ids = (await queues[0].listReady([], 50)).map(({ id }) => id);
    const leased = await Promise.all(queues.map((jobs, index) => jobs.lease(ids.slice(20 - 10 * index), 30_000)));
    expect(
      leased
        .flat()
        .map(({ id }) => id)
        .sort(),
    ).toEqual(ids.toSorted());
  });

  test('write nothing more once a later release has migrated the store', async () => {
    const [old, later] = await openThreeInstances();
    await migrate(old);
    await later.query(sql`INSERT INTO migrations (version) VALUES (999)`);
    await expect(new JobQueue(old).add({ kind: 'a', payload: 1, lane: 'a' })).rejects.toThrow('of format 999');
  });

  test('never report a transaction as committed after one of its statements failed', async () => {
    const [database] = await openThreeInstances();
    const swallowFailure = () => database.query(sql`SELECT nothing`).catch(() => {});
    await expect(database.transaction(swallowFailure)).rejects.toThrow('rolled back');
  });
});

test("a database that holds another application's tables is refused with a fix", async () => {
  const database = await openEmptyDatabase();
  await database.query(sql`CREATE TABLE posts (title TEXT)`);
  await expect(migrate(database)).rejects.toMatchObject({
    message: expect.stringMatching(/tables cannot be made.*posts/),
    fix: expect.stringContaining('createdb'),
  });
});

describeWithPostgres('a PostgreSQL database', () => {
  test('with Danish collation keeps jobs in order', async () => {
    const database = await openTestDatabase(
      await createEmptyPostgres("TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'da-DK'"),
    );
    await migrate(database);
    const jobs = new JobQueue(database);
    const numbers = Array.from({ length: 600 }, (_, number) => number);
    await jobs.addAll(numbers.map((payload) => ({ kind: 'a', payload, lane: 'a', label: 'A' })));
    expect((await jobs.list('pending', 600)).map(({ payload }) => Number(payload))).toEqual(numbers.toReversed());
  });

  test('in Latin-1 is refused', async () => {
    const url = await createEmptyPostgres("TEMPLATE template0 ENCODING LATIN1 LOCALE_PROVIDER libc LOCALE 'C'");
    await expect(openTestDatabase(url)).rejects.toThrow('is in LATIN1');
  });
});

test('the connection is closed if the server requires a password that the URL lacks', async () => {
  const closed = Promise.withResolvers();
  // These are PostgreSQL's AuthenticationSASL (10) and AuthenticationSASLContinue (11) messages. Each is the letter R
  // (82), a 32-bit length, a 32-bit code and the text.
  const authMessages = [
    [10, 'SCRAM-SHA-256\0\0'],
    [11, 'r=a,s=YQ==,i=1'],
  ].map(([code, text]) => Buffer.concat([Buffer.of(82, 0, 0, 0, 8 + text.length, 0, 0, 0, code), Buffer.from(text)]));
  const server = createServer((socket) => {
    socket.on('data', () => socket.write(authMessages.shift() ?? '')).on('close', closed.resolve);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  await expect(openTestDatabase(`postgres://me@127.0.0.1:${server.address().port}/blog`)).rejects.toThrow('password');
  await closed.promise;
});
