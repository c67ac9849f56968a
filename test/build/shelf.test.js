import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { DiskCache } from '../../src/cache/disk-cache.ts';
import { folderWith } from '../support/folders.js';

const KEYS = Array.from({ length: 40 }, (_, number) => `k${number}`);
const some = fc.subarray(KEYS, { maxLength: 4 });

function contentsOf(folder) {
  const shelf = new DiskCache(folder, 's');
  return new Map(KEYS.map((key) => [key, shelf.get(key)]).filter(([, value]) => value !== undefined));
}

test('a disk cache holds exactly what the last build read or set, across deltas and new snapshots', async () => {
  const property = fc.property(fc.array(fc.tuple(some, some), { maxLength: 10 }), (builds) => {
    const [folder, expected] = [folderWith(), new Map()];
    for (const [build, [set, unread]] of [[KEYS, []], ...builds].entries()) {
      const shelf = new DiskCache(folder, 's');
      for (const key of KEYS) unread.includes(key) ? expected.delete(key) : shelf.get(key);
      for (const key of set) for (const holder of [shelf, expected]) holder.set(key, build % 3 ? build : null);
      shelf.save();
      expect(contentsOf(folder)).toEqual(expected);
    }
  });
  await fc.assert(property, { seed: 9, numRuns: 100 });
});

test('a delta applies only to the snapshot that it was written for', () => {
  const folder = folderWith();
  const build = (keys, value) => {
    const shelf = new DiskCache(folder, 's');
    for (const key of KEYS) keys.includes(key) ? shelf.set(key, value) : shelf.get(key);
    shelf.save();
  };
  build(KEYS, 'first');
  build(['k1'], 'amended');
  rmSync(join(folder, 's'));
  build(KEYS, 'second');
  expect(contentsOf(folder).get('k1')).toBe('second');
});
