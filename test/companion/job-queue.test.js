import { expect, onTestFinished, test } from 'vitest';
import { computeRetryDelay, JobFailure, requireSuccess } from '../../src/companion/core/job-failure.ts';
import { getHostLane, JobQueue } from '../../src/companion/core/job-queue.ts';
import { JobWorker } from '../../src/companion/core/worker.ts';
import { sql } from '../../src/companion/store/database.ts';
import { migrate } from '../../src/companion/store/migrate.ts';
import { openEmptyDatabase } from '../support/databases.js';

/** Creates a queue whose jobs all go to `handler`. `passTime` simulates waiting, by moving every job into the past. */
// A job's `lane` is its concurrency group, usually one host. Jobs with the same `sequence` run one at a time, in order.

async function createQueue(handler) {
  const database = await openEmptyDatabase();
  await migrate(database);
  const jobs = new JobQueue(database);
  const createWorker = (log = expect.unreachable) => new JobWorker(jobs, new Map([['test', handler]]), log);
  return {
    database,
    jobs,
    createWorker,
    add: (payload, more) => jobs.add({ kind: 'test', payload, lane: 'one', label: String(payload), ...more }),
    work: () => createWorker().work({ untilIdle: true }),
    passTime: (ms) => database.query(sql`UPDATE jobs SET due = due - ${ms}, created = created - ${ms}`),
  };
}

test('the first retry comes within a minute, and retries continue for over two days', () => {
  const error = new Error('Down');
  expect(computeRetryDelay(error, 1, 0)).toBeLessThan(60_000);
  let age = 0;
  for (let attempts = 1, delay = 0; delay !== undefined; attempts++) {
    age += delay;
    delay = computeRetryDelay(error, attempts, age);
  }
  expect(age).toBeGreaterThan(2 * 86_400_000);
});

test.each([
  [500, {}, 20_000],
  [401, {}, 20_000],
  [429, { 'retry-after': '600' }, 600_000],
  [404, {}, undefined],
  [501, {}, undefined],
])('a response of %i with %j is retried after at least %s ms', async (status, headers, minDelayMs) => {
  const delay = computeRetryDelay(
    await requireSuccess(new Response('No', { status, headers })).catch((error) => error),
    1,
    0,
  );
  expect(minDelayMs ? delay >= minDelayMs : delay === undefined).toBe(true);
});

test('a job keeps its last error, eventually fails permanently, and can be retried by the owner', async () => {
  const state = { isUp: false, onGiveUp: [] };
  const { jobs, add, work, passTime } = await createQueue({
    run: async () => state.isUp || Promise.reject(new TypeError('fetch failed', { cause: new Error('Refused') })),
    onGiveUp: async (payload) => state.onGiveUp.push(payload),
  });
  await add('a');
  await work();
  expect(await jobs.list(undefined, 9)).toMatchObject([{ state: 'pending', attempts: 1, last_error: 'Refused' }]);

  await passTime(4 * 86_400_000);
  await work();
  const [failed] = await jobs.list('failed', 9);
  expect([failed.attempts, state.onGiveUp]).toEqual([2, ['a']]);

  state.isUp = true;
  await jobs.retry(failed.id);
  await work();
  expect(await jobs.list(undefined, 9)).toMatchObject([{ state: 'done', last_error: null, payload: 'null' }]);
});

test('retrying a failed job also retries later failures in its sequence, and is refused if a later job succeeded', async () => {
  const state = { refused: ['post', 'edit', 'other post'], ran: [] };
  const { jobs, add, work } = await createQueue({
    async run(payload) {
      if (state.refused.includes(payload)) throw new JobFailure('No', { isFinal: true });
      state.ran.push(payload);
    },
  });
  for (const payload of ['post', 'edit']) await add(payload, { sequence: 'a' });
  for (const payload of ['other post', 'its deletion']) await add(payload, { sequence: 'b' });
  await work();
  const [other, , first] = await jobs.list('failed', 9);
  state.refused = [];
  expect([await jobs.retry(other.id), await jobs.retry(first.id)]).toEqual([false, true]);
  await work();
  expect(state.ran).toEqual(['its deletion', 'post', 'edit']);
});

test('expediting a sequence shortens a long retry delay, but never to less than a lease', async () => {
  const { jobs, add, work, passTime } = await createQueue({
    run: () => Promise.reject(new JobFailure('Later', { retryAfterMs: 3_600_000 })),
  });
  await add('a', { sequence: 'a' });
  await work();
  await jobs.expedite('a');
  expect(await jobs.listReady([], 1)).toEqual([]);
  await passTime(30_000);
  expect(await jobs.listReady([], 1)).toHaveLength(1);
});

test("a host's lane never collides with an internal lane", () => {
  expect(getHostLane('https://sync/inbox')).not.toBe('sync');
  expect(getHostLane('https://a.example/one')).toBe(getHostLane('https://a.example/two'));
});

test("a dead worker's job runs again within a minute, but not before its lease ends", async () => {
  const ran = [];
  const { jobs, add, createWorker, work, passTime } = await createQueue({
    run: (payload) => (ran.push(payload) === 1 ? hang.promise : Promise.resolve()),
  });
  const hang = Promise.withResolvers();
  await add('a');
  const stuck = createWorker();
  const stopped = stuck.work();
  onTestFinished(() => Promise.all([hang.resolve(), stuck.stop(), stopped]));
  await expect.poll(() => ran).toEqual(['a']);
  await work();
  expect(ran).toEqual(['a']);
  await passTime(59_000);
  await work();
  expect([ran, await jobs.count('done')]).toEqual([['a', 'a'], 1]);
});

test('a host that hangs delays no other', async () => {
  const [hang, done] = [Promise.withResolvers(), []];
  const { database, add, work } = await createQueue({
    run: async (name) => (name === 'slow' ? hang.promise : done.push(name)),
  });
  await database.transaction(async () => {
    for (let number = 0; number < 500; number++) await add('slow', { lane: 'slow.example', label: undefined });
  });
  await add('quick', { lane: 'quick.example' });
  const working = work();
  await expect.poll(() => done).toEqual(['quick']);
  hang.resolve();
  await working;
});

test('jobs of a sequence keep their order through a retry, and a final failure unblocks the next', async () => {
  const [ran, errors] = [[], [new Error('Down'), new JobFailure('No', { isFinal: true })]];
  const { add, work, passTime } = await createQueue({
    async run(name) {
      ran.push(name);
      if (name === 'create') throw errors.shift();
    },
  });
  for (const name of ['create', 'update', 'delete']) await add(name, { sequence: 'post' });
  await work();
  expect(ran).toEqual(['create']);
  await passTime(60_000);
  await work();
  expect(ran).toEqual(['create', 'create', 'update', 'delete']);
});

test('with several workers, each job runs once', async () => {
  const ran = [];
  const { add, work } = await createQueue({ run: async (number) => ran.push(number) });
  const numbers = Array.from({ length: 60 }, (_, number) => number);
  for (const number of numbers) await add(number, { lane: `host${number % 7}` });
  await Promise.all([work(), work(), work()]);
  expect(ran.sort((a, b) => a - b)).toEqual(numbers);
});

test('a rollback removes the jobs added in the transaction, but not one added concurrently outside it', async () => {
  const { database, jobs, add } = await createQueue({});
  const transactionStarted = Promise.withResolvers();
  const outside = transactionStarted.promise.then(() => add('outside'));
  const failing = database.transaction(async () => {
    await add('inside');
    transactionStarted.resolve();
    await add('inside too');
    throw new Error('Undo');
  });
  await expect(failing).rejects.toThrow('Undo');
  await outside;
  expect(await jobs.list(undefined, 9)).toMatchObject([{ label: 'outside' }]);
});

test('jobs that end together are recorded in one transaction', async () => {
  const { database, jobs, add, work } = await createQueue({ run: async () => {} });
  for (let number = 0; number < 50; number++) await add(number, { lane: `lane ${number}` });
  const { transaction } = database;
  let transactions = 0;
  database.transaction = (writes) => {
    transactions++;
    return transaction(writes);
  };
  await work();
  // One transaction leased the jobs, and the other recorded their results.
  expect([await jobs.count('done'), transactions]).toEqual([50, 2]);
});

test('a 429 with Retry-After holds back the other jobs for that host, and no others', async () => {
  const ran = [];
  const { add, work, passTime } = await createQueue({
    async run(name) {
      const isFirst = ran.push(name) === 1;
      if (isFirst) await requireSuccess(new Response(null, { status: 429, headers: { 'retry-after': '600' } }));
    },
  });
  await add('refused');
  await add('same host', { delayMs: 60_000 });
  await add('other host', { delayMs: 60_000, lane: 'two' });
  await work();
  await passTime(500_000);
  await work();
  expect(ran).toEqual(['refused', 'other host']);
  await passTime(101_000);
  await work();
  expect(ran.slice(2).sort()).toEqual(['refused', 'same host']);
});

test('neither a late heartbeat nor a worker that lost its lease undoes what was recorded', async () => {
  const { jobs, add, passTime } = await createQueue({});
  await add('a');
  const [{ id }] = await jobs.listReady([], 1);
  const [stale] = await jobs.lease([id], 0);
  const [current] = await jobs.lease([id], 30_000);
  await jobs.postpone(current, 600_000, 'Later');
  await jobs.extendLeases([id], 30_000);
  await jobs.postpone(stale, 20_000, 'Stale');
  await passTime(60_000);
  expect(await jobs.listReady([], 1)).toEqual([]);

  await jobs.finish(current);
  await jobs.finish(stale, 'Stale');
  expect(await jobs.list(undefined, 9)).toMatchObject([{ state: 'done', last_error: null }]);
});

test('a job that ends while the store is down is recorded when it is back, and not run again', async () => {
  const [ran, log, state] = [[], [], { isDown: false }];
  const { database, jobs, add, createWorker, passTime } = await createQueue({
    async run(name) {
      await passTime(60_000);
      state.isDown = ran.push(name) === 1;
    },
  });
  const { transaction } = database;
  database.transaction = (writes) => (state.isDown ? Promise.reject(new Error('Away')) : transaction(writes));
  await add('a');
  const worker = createWorker((line) => log.push(line));
  const stopped = worker.work();
  onTestFinished(() => Promise.all([worker.stop(), stopped]));
  await expect.poll(() => log).toEqual([expect.stringContaining('Away')]);
  state.isDown = false;
  await add('b');
  await expect.poll(() => jobs.count('done')).toBe(2);
  expect(ran).toEqual(['a', 'b']);
});
