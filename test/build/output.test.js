import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeOutputs } from '../../src/build/write.ts';
import { createTempFolder, readFiles, writeFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost, runTentpost } from '../support/sites.js';

async function buildSampleSite() {
  return buildSite({
    'content/a.md': formatPost({ tags: ['one'], aliases: ['/old/'] }, '![](a.jpg)'),
    'content/b.md': formatPost({ permalink: '/b.html' }),
    'content/a.jpg': await createJpeg(),
    'public/files/x.txt': 'x',
  });
}

describe('a second build equals a clean one', () => {
  test.each([
    ['a rename', ({ root }) => renameSync(join(root, 'content/a.md'), join(root, 'content/z.md'))],
    ['a deletion', ({ root }) => rmSync(join(root, 'content/a.md'))],
    ['a return to draft', (site) => site.write({ 'content/a.md': formatPost({ draft: true }) })],
    ['a file becoming a folder', (site) => site.write({ 'content/b.md': formatPost({ permalink: '/b.html/c/' }) })],
    ['a folder becoming a file', (site) => site.configure({ feeds: { atom: '/old' } })],
    ['an edit of the same length in public/', (site) => site.write({ 'public/files/x.txt': 'y' })],
    ['a change made in the output', (site) => site.write({ 'dist/index.html': 'Defaced' })],
    [
      'a deletion with the cache gone',
      ({ root }) => {
        for (const path of ['.tentpost-cache', 'public', 'content/a.md']) rmSync(join(root, path), { recursive: true });
      },
    ],
  ])('after %s', async (_, change) => {
    const site = await buildSampleSite();
    change(site);
    await site.build();
    const clean = createTempFolder();
    await site.build({ outDir: clean });
    expect(readFiles(site.outDir)).toEqual(readFiles(clean));
    expect(readdirSync(site.outDir, { recursive: true }).sort()).toEqual(
      readdirSync(clean, { recursive: true }).sort(),
    );
  });
});

test('only files that Tentpost wrote are deleted', async () => {
  const foreign = { '.git/HEAD': 'ref', CNAME: 'blog.example', 'posts/a/mine.txt': 'mine' };
  const site = await buildSampleSite();
  writeFiles(site.outDir, foreign);
  rmSync(join(site.root, 'content/a.md'));
  await site.build();
  expect(site.has('posts/a/index.html')).toBe(false);
  expect(readFiles(site.outDir)).toMatchObject(foreign);
});

test('a file that Tentpost did not write is not overwritten', async () => {
  const site = createTestSite({ 'dist/index.html': 'Mine' });
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages).toMatch(/dist\/index.html, where something stands that Tentpost did not write/);
  expect(readFiles(site.outDir)).toEqual({ 'index.html': 'Mine' });
});

test('concurrent builds run one at a time', async () => {
  const site = createTestSite({ 'content/a.md': formatPost() });
  const runs = await Promise.all([1, 2, 3].map(() => runTentpost(['build', '--root', site.root])));
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 0]);
  expect(runs.filter(({ stdout }) => stdout.includes(' 0 files written'))).toHaveLength(2);
});

test('nothing is written or encoded twice, even into a new output folder', async () => {
  const site = createTestSite({ 'content/a.md': formatPost({ photo: 'a.jpg' }), 'content/a.jpg': await createJpeg() });
  expect((await site.build()).encoded).toBe(1);
  expect(await site.build()).toMatchObject({ encoded: 0, changed: [], removed: [] });
  rmSync(site.outDir, { recursive: true });
  expect((await site.build()).encoded).toBe(0);
  expect(site.has('media')).toBe(true);
});

test('all errors are reported in one run, and the previous output is unchanged', async () => {
  const site = await buildSampleSite();
  const before = readFiles(site.outDir);
  site.configure({ timezone: 'Mars/Olympus' });
  site.write({
    'content/a.md': formatPost({}, 'A good edit'),
    'content/c.md': '---\ntitle: a: b\n---\n',
    'content/d.md': formatPost({ date: 'soon' }),
    'content/e.md': formatPost({ slug: 'a' }),
    'content/f.md': formatPost({ photo: 'f.jpg' }),
    'content/f.jpg': 'not a picture',
    'content/g.md': formatPost({}, '>'.repeat(20_000)),
    'content/profile.md': '---\nusername: no spaces\n---\n',
  });
  expect(await site.tryBuild()).toBeUndefined();
  const filesWithErrors = site.problems.map(({ file }) => file.replace(/^content\/|\.md$/g, '').replace('a', 'e'));
  expect(filesWithErrors.sort()).toEqual(['c', 'd', 'e', 'f', 'g', 'profile', 'tentpost.config.mjs']);
  expect(readFiles(site.outDir)).toEqual(before);
});

test('a page that fails to render leaves the output as it was', async () => {
  const outDir = createTempFolder();
  const text = (path, render) => [path, { path: `/${path}`, type: 'text/plain', render }];
  await writeOutputs(outDir, new Map([text('a', () => 'old'), text('b', () => 'old')]));
  const before = readFiles(outDir);
  const failing = new Map([text('a', () => 'new'), text('c', () => Promise.reject(new Error('Broken')))]);
  await expect(writeOutputs(outDir, failing)).rejects.toThrow('Broken');
  expect(readFiles(outDir)).toEqual(before);
});

test.each(['.', '..', 'content', 'content/out', 'public/out'])('%s is refused as the output folder', async (out) => {
  const site = createTestSite();
  expect(await site.tryBuild({ outDir: join(site.root, out) })).toBeUndefined();
  expect(site.messages).toContain('would mix the built site with its sources');
});
