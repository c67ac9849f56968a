import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { DiskCache } from '../../src/cache/disk-cache.ts';
import { createTempFolder } from '../support/folders.js';

const KEYS = Array.from({ length: 40 }, (_, number) => `k${number}`);
const someKeys = fc.subarray(KEYS, { maxLength: 4 });

function readCacheEntries(folder) {
  const cache = new DiskCache(folder, 's');
  return new Map(KEYS.map((key) => [key, cache.get(key)]).filter(([, value]) => value !== undefined));
}

test('a disk cache holds exactly what the last build read or set, across deltas and new snapshots', async () => {
  const property = fc.property(fc.array(fc.tuple(someKeys, someKeys), { maxLength: 10 }), (builds) => {
    const [folder, expected] = [createTempFolder(), new Map()];
    for (const [build, [set, unread]] of [[KEYS, []], ...builds].entries()) {
      const cache = new DiskCache(folder, 's');
      for (const key of KEYS) unread.includes(key) ? expected.delete(key) : cache.get(key);
      for (const key of set) for (const holder of [cache, expected]) holder.set(key, build % 3 ? build : null);
      cache.save();
      expect(readCacheEntries(folder)).toEqual(expected);
    }
  });
  await fc.assert(property, { seed: 9, numRuns: 100 });
});

test('a delta applies only to the snapshot that it was written for', () => {
  const folder = createTempFolder();
  const build = (keys, value) => {
    const cache = new DiskCache(folder, 's');
    for (const key of KEYS) keys.includes(key) ? cache.set(key, value) : cache.get(key);
    cache.save();
  };
  build(KEYS, 'first');
  build(['k1'], 'amended');
  rmSync(join(folder, 's'));
  build(KEYS, 'second');
  expect(readCacheEntries(folder).get('k1')).toBe('second');
});
