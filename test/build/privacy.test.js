import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mayContainLocation } from '../../src/media/location.ts';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { createJpeg, createPng } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost, runProgram } from '../support/sites.js';
import { describeWithData } from '../support/switches.js';

// Private content in these tests contains the marker word "zebra", which must not reach the output.

const findFilesContaining = (site, word) =>
  Object.entries(readFiles(site.outDir))
    .filter(([path, text]) => (path + text).includes(word))
    .map(([path]) => path);

describe.each([
  ['a draft', { draft: true }],
  ['a future post', { date: '2999-01-01' }],
])('%s', (_, front) => {
  const createSecretFiles = async () => ({
    'content/secret.md': formatPost(
      { ...front, tags: ['zebratag'], aliases: ['/zebra/'] },
      'zebraword ![](secret.png)',
    ),
    'content/secret.png': await createPng(),
  });

  test('leaves no trace', async () => {
    const open = { 'content/a.md': formatPost() };
    const [site, without] = [await buildSite({ ...open, ...(await createSecretFiles()) }), await buildSite(open)];
    expect(readFiles(site.outDir)).toEqual(readFiles(without.outDir));
  });

  test('is not published by a link to it, or as an attachment', async () => {
    const site = await buildSite({
      ...(await createSecretFiles()),
      'content/a.md': formatPost({}, '[x](secret.md) ![](secret.md)'),
    });
    expect(findFilesContaining(site, 'zebra')).toEqual([]);
    site.write({ 'content/a.md': formatPost({ attachments: ['secret.md'] }) });
    expect(await site.tryBuild()).toBeUndefined();
  });

  test('shows with --drafts', async () => {
    const site = await buildSite(await createSecretFiles(), {}, { drafts: true });
    expect(findFilesContaining(site, 'zebraword')).toContain('posts/secret/index.html');
  });
});

test('a scheduled post appears once its time has come', async () => {
  const site = createTestSite({ 'content/a.md': formatPost({ date: '2030-01-01 09:00' }) }, { timezone: 'Asia/Tokyo' });
  await site.build({ now: new Date('2029-12-31T23:59:59Z') });
  expect(site.has('posts/a')).toBe(false);
  await site.build({ now: new Date('2030-01-01T00:00:00Z') });
  expect(site.has('posts/a')).toBe(true);
});

test('an unlisted post has its page and object, and is named nowhere else', async () => {
  const site = await buildSite({
    'content/a.md': formatPost({ date: '2024-01-01' }),
    'content/zebra.md': formatPost({ id: 'zebra', unlisted: true, tags: ['zebra'] }, '#zebra'),
    'content/c.md': formatPost({ date: '2024-05-01' }),
  });
  expect(findFilesContaining(site, 'zebra')).toEqual(['objects/zebra.json', 'posts/zebra/index.html']);
});

describe('a GPS location', () => {
  async function buildSiteWithGpsPhotos() {
    return buildSite({
      'content/a/index.md': formatPost({}, '![](shown.jpg) [original](linked.jpg)'),
      'content/a/shown.jpg': await createJpeg({ gps: true, color: 'red' }),
      'content/a/linked.jpg': await createJpeg({ gps: true, color: 'green' }),
      'content/a/unused.jpg': await createJpeg({ gps: true, color: 'blue' }),
    });
  }

  test('is in no file that comes from content/', async () => {
    const site = await buildSiteWithGpsPhotos();
    expect(await mayContainLocation(join(site.root, 'content/a/linked.jpg'))).toBe(true);
    expect(site.files().filter((file) => /(linked|unused)\.jpg/.test(file))).toHaveLength(1);
    for (const file of site.files()) expect(await mayContainLocation(join(site.outDir, file)), file).toBe(false);
  });

  describeWithData('checked by exiftool', () => {
    test('is in no output file', async () => {
      const site = await buildSiteWithGpsPhotos();
      const readGpsTags = async (folder) => (await runProgram('exiftool', ['-r', '-q', '-q', '-gps*', folder])).stdout;
      expect(await readGpsTags(join(site.root, 'content'))).toContain('GPS Latitude');
      expect(await readGpsTags(site.outDir)).toBe('');
    });
  });

  test('in public/ gets a warning', async () => {
    const site = await buildSite({
      'public/a.jpg': await createJpeg({ gps: true }),
      'public/b.jpg': await createJpeg(),
    });
    expect(site.problems).toMatchObject([{ severity: 'warning', file: 'public/a.jpg' }]);
  });
});

describe('nothing outside the site', () => {
  test.each([
    { slug: '../../../escaped' },
    { slug: '%2e%2e/%2e%2e/escaped' },
    { slug: '..\\..\\escaped' },
    { permalink: '/../escaped/' },
    { permalink: '/%2e%2e/escaped/' },
    { permalink: '/.git/escaped/' },
    { permalink: '/:slug/:slug/escaped/', slug: ' .. ' },
    { aliases: ['../escaped'] },
    { aliases: ['/a\u0000b'] },
    { slug: 'x'.repeat(300) },
  ])('is written through %j', async (front) => {
    const site = createTestSite({ 'content/a.md': formatPost(front) });
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.messages).toMatch(/^content\/a.md:\d: error: /);
    expect(site.has('.')).toBe(false);
  });

  test('is written through an id or a tag', async () => {
    const site = await buildSite({
      'content/a.md': formatPost({ id: '../../escaped', tags: ['../../escaped', '..'] }),
    });
    expect(listFiles(site.root).filter((file) => file.includes('escaped') && !file.startsWith('dist/tags/'))).toEqual(
      [],
    );
  });

  test('is written through a symbolic link in the output', async () => {
    const [site, outside] = [createTestSite({ 'content/a.md': formatPost() }), createTempFolder()];
    mkdirSync(site.outDir);
    symlinkSync(outside, join(site.outDir, 'posts'));
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.messages).toMatch(/needs a folder at .*dist\/posts/);
    expect(listFiles(outside)).toEqual([]);
  });

  test('is read through a path', async () => {
    const outside = createTempFolder({ 'x.jpg': await createJpeg(), 'x.txt': 'zebra' });
    const names = [`../../../../../../..${outside}/x`, `${outside}/x`, '../x', '/../x', '%2e%2e/x'];
    const site = await buildSite({
      'content/a.md': formatPost(
        { photos: [...names.map((name) => `${name}.jpg`), '../**/*.jpg'] },
        names.map((name) => `![](${name}.jpg) [x](${name}.txt) [e](.env)`).join('\n'),
      ),
      'content/.env': 'zebra',
      'x.jpg': await createJpeg(),
      'x.txt': 'zebra',
    });
    expect(site.has('media')).toBe(false);
  });

  test.each(['content/b.md', 'content/folder', 'public/a.txt', 'public'])(
    'is read through a link at %s',
    async (link) => {
      const [site, outside] = [createTestSite(), createTempFolder({ 'b.md': formatPost({}, 'zebra') })];
      mkdirSync(join(site.root, link, '..'), { recursive: true });
      symlinkSync(link.includes('.') ? join(outside, 'b.md') : outside, join(site.root, link));
      expect(await site.tryBuild()).toBeUndefined();
      expect(site.problems).toMatchObject([{ file: link, cause: expect.stringContaining('leads out of the site') }]);
    },
  );

  test('but a link that stays inside is followed, unless it loops or leads to a hidden file', async () => {
    const site = createTestSite({ 'shared/b.md': formatPost(), '.env': 'zebra' });
    symlinkSync('../shared', join(site.root, 'content/shared'));
    await site.build();
    expect(site.has('posts/b')).toBe(true);

    symlinkSync('.', join(site.root, 'content/loop'));
    symlinkSync('../.env', join(site.root, 'content/env.txt'));
    await site.tryBuild();
    expect(site.problems.map(({ file }) => file)).toEqual(['content/env.txt', 'content/loop']);
  });
});
