import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mayContainLocation } from '../../src/media/location.ts';
import { folderWith, listFiles, readFiles } from '../support/folders.js';
import { jpeg, png } from '../support/pictures.js';
import { buildSite, post, run, siteWith } from '../support/sites.js';
import { describeWithData } from '../support/switches.js';

// Private content in these tests contains the marker word "zebra", which must not reach the output.

const mentioning = (site, word) =>
  Object.entries(readFiles(site.outDir))
    .filter(([path, text]) => (path + text).includes(word))
    .map(([path]) => path);

describe.each([
  ['a draft', { draft: true }],
  ['a future post', { date: '2999-01-01' }],
])('%s', (_, front) => {
  const secret = async () => ({
    'content/secret.md': post({ ...front, tags: ['zebratag'], aliases: ['/zebra/'] }, 'zebraword ![](secret.png)'),
    'content/secret.png': await png(),
  });

  test('leaves no trace', async () => {
    const open = { 'content/a.md': post() };
    const [site, without] = [await buildSite({ ...open, ...(await secret()) }), await buildSite(open)];
    expect(readFiles(site.outDir)).toEqual(readFiles(without.outDir));
  });

  test('is not published by a link to it, or as an attachment', async () => {
    const site = await buildSite({ ...(await secret()), 'content/a.md': post({}, '[x](secret.md) ![](secret.md)') });
    expect(mentioning(site, 'zebra')).toEqual([]);
    site.write({ 'content/a.md': post({ attachments: ['secret.md'] }) });
    expect(await site.tryBuild()).toBeUndefined();
  });

  test('shows with --drafts', async () => {
    const site = await buildSite(await secret(), {}, { drafts: true });
    expect(mentioning(site, 'zebraword')).toContain('posts/secret/index.html');
  });
});

test('a scheduled post appears once its time has come', async () => {
  const site = siteWith({ 'content/a.md': post({ date: '2030-01-01 09:00' }) }, { timezone: 'Asia/Tokyo' });
  await site.build({ now: new Date('2029-12-31T23:59:59Z') });
  expect(site.has('posts/a')).toBe(false);
  await site.build({ now: new Date('2030-01-01T00:00:00Z') });
  expect(site.has('posts/a')).toBe(true);
});

test('an unlisted post has its page and object, and is named nowhere else', async () => {
  const site = await buildSite({
    'content/a.md': post({ date: '2024-01-01' }),
    'content/zebra.md': post({ id: 'zebra', unlisted: true, tags: ['zebra'] }, '#zebra'),
    'content/c.md': post({ date: '2024-05-01' }),
  });
  expect(mentioning(site, 'zebra')).toEqual(['objects/zebra.json', 'posts/zebra/index.html']);
});

describe('a GPS location', () => {
  async function bundle() {
    return buildSite({
      'content/a/index.md': post({}, '![](shown.jpg) [original](linked.jpg)'),
      'content/a/shown.jpg': await jpeg({ gps: true, color: 'red' }),
      'content/a/linked.jpg': await jpeg({ gps: true, color: 'green' }),
      'content/a/unused.jpg': await jpeg({ gps: true, color: 'blue' }),
    });
  }

  test('is in no file that comes from content/', async () => {
    const site = await bundle();
    expect(await mayContainLocation(join(site.root, 'content/a/linked.jpg'))).toBe(true);
    expect(site.files().filter((file) => /(linked|unused)\.jpg/.test(file))).toHaveLength(1);
    for (const file of site.files()) expect(await mayContainLocation(join(site.outDir, file)), file).toBe(false);
  });

  describeWithData('checked by exiftool', () => {
    test('is in no output file', async () => {
      const site = await bundle();
      const found = async (folder) => (await run('exiftool', ['-r', '-q', '-q', '-gps*', folder])).stdout;
      expect(await found(join(site.root, 'content'))).toContain('GPS Latitude');
      expect(await found(site.outDir)).toBe('');
    });
  });

  test('in public/ gets a warning', async () => {
    const site = await buildSite({ 'public/a.jpg': await jpeg({ gps: true }), 'public/b.jpg': await jpeg() });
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
    const site = siteWith({ 'content/a.md': post(front) });
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.messages).toMatch(/^content\/a.md:\d: error: /);
    expect(site.has('.')).toBe(false);
  });

  test('is written through an id or a tag', async () => {
    const site = await buildSite({ 'content/a.md': post({ id: '../../escaped', tags: ['../../escaped', '..'] }) });
    expect(listFiles(site.root).filter((file) => file.includes('escaped') && !file.startsWith('dist/tags/'))).toEqual(
      [],
    );
  });

  test('is written through a symbolic link in the output', async () => {
    const [site, outside] = [siteWith({ 'content/a.md': post() }), folderWith()];
    mkdirSync(site.outDir);
    symlinkSync(outside, join(site.outDir, 'posts'));
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.messages).toMatch(/needs a folder at .*dist\/posts/);
    expect(listFiles(outside)).toEqual([]);
  });

  test('is read through a path', async () => {
    const outside = folderWith({ 'x.jpg': await jpeg(), 'x.txt': 'zebra' });
    const names = [`../../../../../../..${outside}/x`, `${outside}/x`, '../x', '/../x', '%2e%2e/x'];
    const site = await buildSite({
      'content/a.md': post(
        { photos: [...names.map((name) => `${name}.jpg`), '../**/*.jpg'] },
        names.map((name) => `![](${name}.jpg) [x](${name}.txt) [e](.env)`).join('\n'),
      ),
      'content/.env': 'zebra',
      'x.jpg': await jpeg(),
      'x.txt': 'zebra',
    });
    expect(site.has('media')).toBe(false);
  });

  test.each(['content/b.md', 'content/folder', 'public/a.txt', 'public'])(
    'is read through a link at %s',
    async (link) => {
      const [site, outside] = [siteWith(), folderWith({ 'b.md': post({}, 'zebra') })];
      mkdirSync(join(site.root, link, '..'), { recursive: true });
      symlinkSync(link.includes('.') ? join(outside, 'b.md') : outside, join(site.root, link));
      expect(await site.tryBuild()).toBeUndefined();
      expect(site.problems).toMatchObject([{ file: link, cause: expect.stringContaining('leads out of the site') }]);
    },
  );

  test('but a link that stays inside is followed, unless it loops or leads to a hidden file', async () => {
    const site = siteWith({ 'shared/b.md': post(), '.env': 'zebra' });
    symlinkSync('../shared', join(site.root, 'content/shared'));
    await site.build();
    expect(site.has('posts/b')).toBe(true);

    symlinkSync('.', join(site.root, 'content/loop'));
    symlinkSync('../.env', join(site.root, 'content/env.txt'));
    await site.tryBuild();
    expect(site.problems.map(({ file }) => file)).toEqual(['content/env.txt', 'content/loop']);
  });
});
