import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { beforeEach, expect, test } from 'vitest';
import { uploadSite } from '../../src/publish/upload.ts';
import { withTempDir } from '../../src/storage/temp-dir.ts';
import { createTempFolder } from '../support/folders.js';
import { PAGE_SIZE } from '../support/swift.js';
import { createUploads, expectUserError, get, interceptWrites, listKeys, put, readContents } from './helpers.js';

const ODD_NAMES = ['a b', 'a+b', 'a%20b', '100%', '%2e%2e', 'a#b', 'a?b=c&d', "(it's)*!", '<a>"b"', ' edge ', '...'];
const NON_ASCII_NAMES = ['こんにちは', 'مرحبا', '🏕️', 'caf\u00e9'];
const BAD_PATHS = [
  [],
  [''],
  ['..', 'a'],
  ['a', '.'],
  ['a/b'],
  ['a\\b'],
  ['a\0'],
  ['a\n'],
  ['\ud800'],
  ['é'.repeat(128)],
];

/** Declares the tests that every storage back end must pass. `open` must return an empty store. */
export function testStorageContract(open) {
  let storage;
  beforeEach(async () => {
    storage = await open();
  });

  test('writes, replaces, describes and deletes a file', async () => {
    const first = await put(storage, 'a/b.txt', 'one');
    const version = await put(storage, 'a/b.txt', 'two');
    expect(version).not.toBe(first);
    expect(await get(storage, 'a/b.txt')).toBe('two');

    const described = [await storage.stat(['a', 'b.txt']), ...(await Array.fromAsync(storage.list()))];
    expect(described).toMatchObject(Array(2).fill({ path: ['a', 'b.txt'], size: 3, version }));
    for (const { modified } of described) expect(Math.abs(modified - Date.now())).toBeLessThan(600_000);

    await storage.delete(['a', 'b.txt']);
    expect(await listKeys(storage)).toEqual([]);
  });

  test('a missing file is undefined, and so is a folder', async () => {
    await put(storage, 'a/b', '');
    for (const path of [['c'], ['a'], ['a', 'b', 'c']]) {
      expect(await storage.read(path)).toBeUndefined();
      expect(await storage.stat(path)).toBeUndefined();
      await storage.delete(path);
    }
    expect(await readContents(storage)).toEqual({ 'a/b': '' });
  });

  test('takes a large file, a Node stream and a web stream', async () => {
    const bytes = randomBytes(3 << 20);
    const file = join(createTempFolder({ large: bytes }), 'large');
    for (const content of [{ file }, Readable.from([bytes]), new Blob([bytes]).stream()]) {
      await storage.write(['large'], content);
      expect((await buffer(await storage.read(['large']))).equals(bytes)).toBe(true);
      await storage.delete(['large']);
    }
  });

  test('a source that fails leaves the old file', async () => {
    await put(storage, 'a', 'old');
    async function* broken() {
      yield Buffer.from('half');
      throw new Error('Cut off.');
    }
    await expect(storage.write(['a'], broken())).rejects.toThrow('Cut off.');
    expect(await expectUserError(storage.write(['a'], { file: join(createTempFolder(), 'none') }))).toContain('ENOENT');
    expect(await readContents(storage)).toEqual({ a: 'old' });
  });

  test('keeps odd names as they are', async () => {
    const files = Object.fromEntries([...ODD_NAMES, ...NON_ASCII_NAMES].map((name) => [`${name}/${name}`, name]));
    await Promise.all(Object.entries(files).map(([key, content]) => put(storage, key, content)));
    expect(await readContents(storage)).toEqual(files);
    for (const name of ['a b', 'a+b', 'a?b=c&d', '🏕️']) {
      expect(await listKeys(storage, [name])).toEqual([`${name}/${name}`]);
    }
  });

  test('refuses an invalid path', async () => {
    for (const path of BAD_PATHS) {
      const operations = [
        storage.write(path, Buffer.from('a')),
        storage.read(path),
        storage.stat(path),
        storage.delete(path),
      ];
      for (const message of await Promise.all(operations.map(expectUserError)))
        expect(message).toContain('cannot be stored');
    }
    expect(await expectUserError(listKeys(storage, ['..']))).toContain('cannot be stored');
    expect(await listKeys(storage)).toEqual([]);
  });

  test('lists more than a page, and only the folder asked for', async () => {
    const keys = Array.from({ length: PAGE_SIZE * 2 + 5 }, (_, index) => `a/${index} +%&é`).sort();
    await Promise.all([...keys, 'ab/c'].map((key) => put(storage, key, '')));
    expect(await listKeys(storage, ['a'])).toEqual(keys);
    expect(await listKeys(storage)).toEqual([...keys, 'ab/c']);
    expect(await listKeys(storage, ['none'])).toEqual([]);
  });

  test('copies a file into a temporary directory', async () => {
    await put(storage, 'a/b.jpg', 'photo');
    await withTempDir(async (tempDir) => {
      const copy = await tempDir.copyFromStorage(storage, ['a', 'b.jpg']);
      expect(copy).toMatch(/\/b\.jpg$/);
      expect(readFileSync(copy, 'utf8')).toBe('photo');
      expect(await expectUserError(tempDir.copyFromStorage(storage, ['c']))).toContain('There is no "c"');
    });
  });

  test('an upload restores lost or altered files, and deletes only its own', async () => {
    const site = { 'a.html': 'a', 'b.html': 'b', 'c.html': 'c' };
    await put(storage, 'theirs.html', 'theirs');
    await uploadSite(storage, createUploads({ ...site, 'old.html': 'old' }));
    await storage.delete(['a.html']);
    await put(storage, 'b.html', 'x');

    expect(await uploadSite(storage, createUploads(site))).toEqual({
      changed: ['a.html', 'b.html'],
      removed: ['old.html'],
    });
    expect(await readContents(storage)).toEqual({ ...site, 'theirs.html': 'theirs' });
    expect(await uploadSite(storage, createUploads(site))).toEqual({ changed: [], removed: [] });
  });

  test('after an interrupted upload, uploading a different site leaves exactly that site', async () => {
    await put(storage, 'theirs.xml', 'theirs');
    const interrupted = interceptWrites(storage, (_, key, perform) =>
      key.endsWith('.xml') ? Promise.reject('cut') : perform(),
    );
    const first = createUploads({ 'a.jpg': 'a', 'b.html': 'b', 'theirs.xml': 'ours', 'site.json': '1' });
    await expect(uploadSite(interrupted, first)).rejects.toBe('cut');

    const second = { 'c.html': 'c', 'site.json': '2' };
    expect((await uploadSite(storage, createUploads(second))).removed).toEqual(['a.jpg', 'b.html']);
    expect(await readContents(storage)).toEqual({ ...second, 'theirs.xml': 'theirs' });
  });
}
