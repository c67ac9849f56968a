import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { isImageFile } from '../../src/media/formats.ts';
import { digestOf } from '../../src/model/digest.ts';
import { UserError } from '../../src/model/problem.ts';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { createLibrary, createTempFile, processLinkedFile, readPixels } from './helpers.js';

const photo = await createJpeg({ width: 600, height: 400, gps: true });

describe('the cache', () => {
  test('nothing is encoded on a second build, or after a rename', async () => {
    const [cacheDir, file] = [createTempFolder(), createTempFile(photo)];
    const [first, second] = [createLibrary({ cacheDir }), createLibrary({ cacheDir })];
    const image = await first.processImage(file);
    renameSync(file, `${file}.moved`);
    expect(await second.processImage(`${file}.moved`)).toEqual(image);
    expect([first.encoded, second.encoded]).toEqual([1, 0]);
    expect(second.getDiskPath(image.full.path)).toBe(first.getDiskPath(image.full.path));
  });

  test('two cold builds give the same bytes, also when they share the cache', async () => {
    const [alone, shared, file] = [createTempFolder(), createTempFolder(), createTempFile(photo)];
    await Promise.all([alone, shared, shared].map((cacheDir) => createLibrary({ cacheDir }).processImage(file)));
    expect(readFiles(shared)).toEqual(readFiles(alone));
  });

  test('overwriting a picture while serving gives new pixels and a new URL', async () => {
    const [library, file] = [createLibrary(), createTempFile(await createJpeg({ color: 'black' }))];
    const before = await library.processImage(file);
    writeFileSync(file, await createJpeg({ color: 'white' }));
    const after = await library.processImage(file);
    expect(after.full.path).not.toBe(before.full.path);
    expect((await readPixels(library.getDiskPath(after.full.path)))[0]).toBe(255);
  });

  test('other settings give other URLs, and the same digest', async () => {
    const [cacheDir, file] = [createTempFolder(), createTempFile(photo)];
    const settings = [{}, { quality: 50 }, { widths: [600] }];
    const images = await Promise.all(
      settings.map((changes) => createLibrary({ cacheDir, ...changes }).processImage(file)),
    );
    expect(new Set(images.map(({ full }) => full.path)).size).toBe(3);
    expect(new Set(images.map(({ digest }) => digest))).toEqual(new Set([digestOf(photo)]));
  });

  test.each([
    ['deleted', (file) => rmSync(file)],
    ['truncated', (file) => truncateSync(file, 20)],
    ['zeroed', (file) => writeFileSync(file, readFileSync(file).fill(0))],
    ['replaced', (file) => writeFileSync(file, '0123456789abcdef\n{"files":[]}')],
  ])('an entry with any one file %s is rebuilt', async (_, damage) => {
    const [cacheDir, file] = [createTempFolder(), createTempFile(photo)];
    const build = () =>
      Promise.all([createLibrary({ cacheDir }).processImage(file), createLibrary({ cacheDir }).processFile(file)]);
    const [result, whole] = [await build(), readFiles(cacheDir)];
    expect(listFiles(cacheDir)).toHaveLength(7);
    for (const path of listFiles(cacheDir)) {
      damage(join(cacheDir, path));
      expect(await build()).toEqual(result);
      expect(readFiles(cacheDir)).toEqual(whole);
    }
  });

  test('a build with nothing to encode loads neither sharp nor heic-decode', () => {
    const script = `
      import { createRequire } from 'node:module';
      import { MediaLibrary } from '${new URL('../../src/media/library.ts', import.meta.url)}';
      const [cacheDir, file] = process.argv.slice(1);
      const library = new MediaLibrary({ cacheDir, settings: { widths: [480], avif: false, quality: 80 } });
      await Promise.all([library.processImage(file), library.processFile(file)]);
      const loaded = Object.keys(createRequire(file).cache);
      console.log(['sharp', 'heic-decode'].filter((name) => loaded.some((path) => path.includes(name))).join());`;
    const args = ['--input-type=module', '-e', script, createTempFolder(), createTempFile(photo)];
    const build = () => execFileSync(process.execPath, args, { encoding: 'utf8' }).trim();
    expect([build(), build()]).toEqual(['sharp', '']);
  });

  test('a cache that cannot be written gives a clear error', async () => {
    const library = createLibrary({ cacheDir: createTempFile('not a folder') });
    await expect(library.processImage(createTempFile(photo))).rejects.toThrow(/media cache cannot be written/);
  });
});

describe('many pictures at once', () => {
  test('repeated calls and identical files are encoded once, and progress counts only encodes', async () => {
    const folder = createTempFolder({ a: photo, b: photo, c: await createJpeg(), d: '<svg/>' });
    const reports = [];
    const library = createLibrary({ onProgress: (done, total) => reports.push([done, total]) });
    await Promise.all([...'aabcd'].map((name) => library.processImage(join(folder, name))));
    await library.processImage(join(folder, 'a'));
    expect(library.encoded).toBe(2);
    expect(reports).toHaveLength(2);
    expect(reports.at(-1)).toEqual([2, 2]);
  });

  test('no more encodes run at once than there are cores', async () => {
    const count = 3 * availableParallelism() + 10;
    const pictures = await Promise.all(Array.from({ length: count }, (_, index) => createJpeg({ width: 500 + index })));
    const folder = createTempFolder({ ...pictures });
    let maxInFlight = 0;
    const sample = () => {
      const { queue, process } = sharp.counters();
      // The counters are not added up, because a job that is just starting is counted in both.
      maxInFlight = Math.max(maxInFlight, queue, process);
    };
    sharp.queue.on('change', sample);
    const library = createLibrary();
    await Promise.all(listFiles(folder).map((name) => library.processImage(join(folder, name))));
    sharp.queue.off('change', sample);
    expect(library.encoded).toBe(count);
    expect(maxInFlight).toBeGreaterThan(0);
    expect(maxInFlight).toBeLessThanOrEqual(availableParallelism());
  });

  test('a broken image does not affect others, and works once it is fixed', async () => {
    const [library, bad] = [createLibrary(), createTempFile('broken')];
    const results = await Promise.allSettled([library.processImage(bad), library.processImage(createTempFile(photo))]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
    writeFileSync(bad, photo);
    expect((await library.processImage(bad)).full.width).toBe(600);
  });
});

describe('linked files', () => {
  test.each([
    ['Talk 1.MP3', 'audio/mpeg'],
    ['旅行.mp4', 'video/mp4'],
    ['paper.pdf', 'application/pdf'],
    ['json', 'application/octet-stream'],
  ])('%s keeps its name, as %s', async (name, type) => {
    const file = await processLinkedFile('content', name);
    expect(file.path).toMatch(new RegExp(`^/media/[0-9a-f]{16}/${name}$`));
    expect(file).toMatchObject({ type, size: 7, digest: digestOf('content') });
  });

  test('the source of a clean file is the original, and an unknown path has none', async () => {
    const [library, file] = [createLibrary(), createTempFile('content')];
    const { path } = await library.processFile(file);
    expect([library.getDiskPath(path), library.getDiskPath(`${dirname(path)}/entry`)]).toEqual([file, undefined]);
  });

  test('a photo with a location is published from a copy, on every build', async () => {
    const [cacheDir, file] = [createTempFolder(), createTempFile(photo)];
    for (const library of [createLibrary({ cacheDir }), createLibrary({ cacheDir })]) {
      const { path } = await library.processFile(file);
      expect(readFileSync(library.getDiskPath(path)).equals(photo)).toBe(false);
    }
  });

  test('a missing file or a folder gives a UserError', async () => {
    await expect(createLibrary().processFile(createTempFolder())).rejects.toThrow(UserError);
    await expect(createLibrary().processImage(join(createTempFolder(), 'gone.jpg'))).rejects.toThrow(UserError);
  });
});

test('a picture is known by its extension, in any case', () => {
  const pictures = ['a.jpg', 'a.JPEG', 'a.Png', 'a.webp', 'a.avif', 'a.gif', 'IMG_1.HEIC', 'a.b.svg'];
  expect([...pictures, 'a.mp4', 'a.jpg.zip', 'png'].filter(isImageFile)).toEqual(pictures);
});
