import { expect, onTestFinished, test, vi } from 'vitest';
import { assembleCompanion } from '../../src/companion/server/companion.ts';
import { configSchema } from '../../src/config/schema.ts';
import { serveHandler } from '../support/companion.js';
import { openEmptyDatabase } from '../support/databases.js';

test('closing a companion while a host hangs aborts the fetch, and lets the job end', async () => {
  const requested = Promise.withResolvers();
  const site = await serveHandler(() => new Promise(requested.resolve));
  const config = configSchema.parse({ url: site.url });
  const companion = await assembleCompanion({ config, database: await openEmptyDatabase(), log() {} });
  companion.start();
  await requested.promise;

  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const closed = companion.close();
  vi.advanceTimersByTime(12_000);
  vi.useRealTimers();
  await closed;
  expect((await companion.sync.status()).error).toMatch(/destroyed/);
  expect(await companion.core.jobs.count('pending', 'sync')).toBe(0);
});
