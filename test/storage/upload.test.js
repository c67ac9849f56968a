import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { uploadSite } from '../../src/publish/upload.ts';
import { openStorage } from '../../src/storage/open.ts';
import { createTempFolder, readFiles } from '../support/folders.js';
import { createUploads, expectUserError, get, interceptWrites, put, readContents } from './helpers.js';

const RECORD = '.tentpost-uploads';
const NO_CHANGES = { changed: [], removed: [] };

const openStoreWithFiles = (files) => openStorage({ path: '.' }, createTempFolder(files));

test('a fallback file gives way to one that somebody else stored, but replaces its own earlier version', async () => {
  const createFallback = (text) =>
    createUploads({ 'robots.txt': text }).map((file) => ({ ...file, yieldsToExistingFile: true }));
  expect(await uploadSite(await openStoreWithFiles({ 'robots.txt': 'Mine' }), createFallback('A'))).toEqual(NO_CHANGES);
  const storage = await openStoreWithFiles();
  for (const text of ['A', 'B'])
    expect((await uploadSite(storage, createFallback(text))).changed).toEqual(['robots.txt']);
});

test('an upload runs stage by stage, each in parallel, and deletes last', async () => {
  const storage = await openStoreWithFiles();
  await uploadSite(storage, createUploads({ 'old.html': '' }));
  const events = [];
  const progress = [];
  const watched = interceptWrites(storage, async (verb, key, perform) => {
    const kind = key === RECORD ? 'record' : `${verb} ${key.split('.')[1]}`;
    events.push(`start ${kind}`);
    await delay(5);
    const result = await perform();
    events.push(`end ${kind}`);
    return result;
  });
  const site = { 'site.json': '', 'a.xml': '', 'a.html': '', 'a.jpg': '', 'b.html': '', 'b.jpg': '' };
  await uploadSite(watched, createUploads(site), { onProgress: (done, total) => progress.push(`${done}/${total}`) });

  const parallelEvents = (kind, count = 1) => [
    ...Array(count).fill(`start ${kind}`),
    ...Array(count).fill(`end ${kind}`),
  ];
  expect(events).toEqual([
    ...parallelEvents('record'),
    ...parallelEvents('write jpg', 2),
    ...parallelEvents('write html', 2),
    ...parallelEvents('write xml'),
    ...parallelEvents('write json'),
    ...parallelEvents('delete html'),
    ...parallelEvents('record'),
  ]);
  expect(progress.join(' ')).toBe('1/7 2/7 3/7 4/7 5/7 6/7 7/7');
});

test('writes nothing when nothing changed, and sends a file whose type or caching alone did', async () => {
  const storage = await openStoreWithFiles();
  const [a, b, c] = createUploads({ 'a.html': '', 'b.html': '', 'c.html': '' });
  await uploadSite(storage, [a, b, c]);
  const readOnly = interceptWrites(storage, () => Promise.reject(new Error('It wrote.')));
  expect(await uploadSite(readOnly, [a, b, c])).toEqual(NO_CHANGES);
  const { changed } = await uploadSite(storage, [{ ...a, type: 'text/plain' }, { ...b, immutable: true }, c]);
  expect(changed).toEqual(['a.html', 'b.html']);
});

test('a dry run reports what a real one does, and writes nothing', async () => {
  const root = createTempFolder();
  const storage = await openStorage({ path: 'store' }, root);
  await uploadSite(storage, createUploads({ 'a.html': '' }), { dryRun: true });
  expect(existsSync(join(root, 'store'))).toBe(false);

  await uploadSite(storage, createUploads({ 'a.html': '' }));
  const before = readFiles(root);
  const next = createUploads({ 'b.html': '' });
  const planned = await uploadSite(storage, next, { dryRun: true });
  expect(planned).toEqual({ changed: ['b.html'], removed: ['a.html'] });
  expect(readFiles(root)).toEqual(before);
  expect(await uploadSite(storage, next)).toEqual(planned);
});

test('the record of uploads never reveals a file name', async () => {
  const storage = await openStoreWithFiles();
  const records = [];
  const watched = interceptWrites(storage, async (_, key, perform) => {
    const version = await perform();
    if (key === RECORD) records.push(await get(storage, RECORD));
    return version;
  });
  await uploadSite(watched, createUploads({ 'unlisted/index.html': '' }));
  expect(records).toHaveLength(2);
  expect(records.join()).not.toMatch(/unlisted|index/);
});

test('a file that someone else puts at a previously deleted path is left alone', async () => {
  const storage = await openStoreWithFiles();
  await uploadSite(storage, createUploads({ 'a.html': 'a' }));
  await uploadSite(storage, []);
  await put(storage, 'a.html', 'a');
  expect(await uploadSite(storage, [])).toEqual(NO_CHANGES);
});

test('deletes a file that a lagging listing left out, once it shows', async () => {
  const storage = await openStoreWithFiles();
  await uploadSite(storage, createUploads({ 'a.html': 'a' }));
  await uploadSite({ ...interceptWrites(storage, (_verb, _key, perform) => perform()), list: () => [] }, []);
  expect((await uploadSite(storage, [])).removed).toEqual(['a.html']);
});

const OLD = { 'a.jpg': 'a', 'edited.html': '1', 'gone.html': 'gone', 'site.json': '1' };
const NEW = { 'a.jpg': 'a', 'b.jpg': 'b', 'edited.html': '2', 'feed.xml': 'feed', 'site.json': '2' };
const OTHER = { 'c.html': 'c', 'edited.html': '3' };
/** The steps of an upload from OLD to NEW: four file writes, one deletion, and two writes of the record. */
const STEPS = [0, 1, 2, 3, 4, 5, 6];

test.each(STEPS)('converges on any site after an interruption at step %i', async (step) => {
  for (const tookEffect of [false, true]) {
    for (const next of [OLD, NEW, OTHER]) {
      const storage = await openStoreWithFiles({ 'theirs.html': 'theirs' });
      await uploadSite(storage, createUploads(OLD));
      let count = 0;
      const interrupted = interceptWrites(storage, async (_verb, _key, perform) => {
        const index = count++;
        if (index < step) return perform();
        if (index === step && tookEffect) await perform();
        throw new Error('Cut off.');
      });
      await expect(uploadSite(interrupted, createUploads(NEW))).rejects.toThrow('Cut off.');

      const uploads = createUploads(next);
      await uploadSite(storage, uploads);
      expect(await readContents(storage)).toEqual({ ...next, 'theirs.html': 'theirs' });
      expect(await uploadSite(storage, uploads)).toEqual(NO_CHANGES);
    }
  }
});

test('writes nothing if a file cannot be read or stored, or the record is damaged', async () => {
  const storage = await openStoreWithFiles();
  const [good] = createUploads({ 'a.html': '' });
  const expectUploadError = (bad) => expectUserError(uploadSite(storage, [good, { ...good, ...bad }]));
  expect(await expectUploadError({ path: '../b.html' })).toContain('cannot be stored');
  expect(await expectUploadError({ path: RECORD })).toContain('record of uploads');
  expect(await expectUploadError({ path: 'b.html', file: `${good.file}.none` })).toContain('ENOENT');
  await put(storage, RECORD, '{');
  expect(await expectUploadError({ path: 'b.html' })).toContain('is damaged');
  expect(await readContents(storage)).toEqual({});
});
