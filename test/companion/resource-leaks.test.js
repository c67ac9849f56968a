import { once } from 'node:events';
import { createServer } from 'node:http';
import { DatabaseSync } from 'node:sqlite';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { createGuardedFetch } from '../../src/companion/core/guarded-fetch.ts';
import { sql, sqlList } from '../../src/companion/store/database.ts';
import { openTestDatabase } from '../support/databases.js';
import { createTempFolder } from '../support/folders.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const POLL_OPTIONS = { timeout: 30_000 };

test('an idle connection is closed, however long its server offers to keep it', async () => {
  const server = createServer({ keepAliveTimeout: 3_600_000 }, (_, response) => response.end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { fetch, close } = createGuardedFetch({ allowPrivateNetwork: true });
  onTestFinished(() => Promise.all([close(), server.close()]));

  const [[socket]] = await Promise.all([
    once(server, 'connection'),
    fetch(`http://127.0.0.1:${server.address().port}/`),
  ]);
  await expect.poll(() => socket.closed, POLL_OPTIONS).toBe(true);
});

test('the store does not cache a prepared statement for each length of a long list', async () => {
  const database = await openTestDatabase(createTempFolder());
  const [{ prepare }, prepared] = [DatabaseSync.prototype, []];
  DatabaseSync.prototype.prepare = function (text) {
    const statement = prepare.call(this, text);
    prepared.push(new WeakRef(statement));
    return statement;
  };
  onTestFinished(() => {
    DatabaseSync.prototype.prepare = prepare;
  });
  function countLiveStatements() {
    collectGarbage();
    return prepared.filter((reference) => reference.deref()).length;
  }

  for (let length = 100; length < 200; length++) {
    const numbers = Array.from({ length }, (_, index) => index);
    expect(await database.query(sql`SELECT 1 WHERE 99 IN (${sqlList(numbers)})`)).toHaveLength(1);
  }
  expect(prepared).toHaveLength(100);
  await expect.poll(countLiveStatements, POLL_OPTIONS).toBe(0);
});
