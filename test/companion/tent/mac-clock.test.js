import { expect, onTestFinished, test, vi } from 'vitest';
import { NonceStore } from '../../../src/companion/core/nonces.ts';
import { buildMacHeader, verifyMac } from '../../../src/companion/federation/tent/mac.ts';
import { migrate } from '../../../src/companion/store/migrate.ts';
import { openEmptyDatabase } from '../../support/databases.js';

const NOW = Date.parse('2024-03-01T12:00:00Z');

test('a MAC is valid for five minutes either side of its timestamp, and cannot be replayed in that time', async () => {
  const database = await openEmptyDatabase();
  await migrate(database);
  const nonces = new NonceStore(database);
  vi.useFakeTimers({ toFake: ['Date'], now: NOW });
  onTestFinished(() => vi.useRealTimers());
  const holder = { key: { id: 'u:1', secret: 'secret', algorithm: 'hmac-sha-256' } };
  const url = new URL('https://blog.example/tent/posts');
  const request = new Request(url, { headers: { authorization: buildMacHeader(holder.key, 'GET', url) } });
  async function verifyAt(seconds) {
    vi.setSystemTime(NOW + seconds * 1000);
    await nonces.prune();
    return verifyMac(request, nonces, async () => holder);
  }

  await expect(verifyAt(-301)).rejects.toThrow('more than five minutes');
  expect(await verifyAt(-300)).toBe(holder);
  await expect(verifyAt(300)).rejects.toThrow('used already');
  await expect(verifyAt(301)).rejects.toThrow('more than five minutes');
});
