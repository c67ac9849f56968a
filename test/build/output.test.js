import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeOutputs } from '../../src/build/write.ts';
import { folderWith, readFiles, writeFiles } from '../support/folders.js';
import { jpeg } from '../support/pictures.js';
import { buildSite, post, siteWith, tentpost } from '../support/sites.js';

async function sample() {
  return buildSite({
    'content/a.md': post({ tags: ['one'], aliases: ['/old/'] }, '![](a.jpg)'),
    'content/b.md': post({ permalink: '/b.html' }),
    'content/a.jpg': await jpeg(),
    'public/files/x.txt': 'x',
  });
}

describe('a second build equals a clean one', () => {
  test.each([
    ['a rename', ({ root }) => renameSync(join(root, 'content/a.md'), join(root, 'content/z.md'))],
    ['a deletion', ({ root }) => rmSync(join(root, 'content/a.md'))],
    ['a return to draft', (site) => site.write({ 'content/a.md': post({ draft: true }) })],
    ['a file becoming a folder', (site) => site.write({ 'content/b.md': post({ permalink: '/b.html/c/' }) })],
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
    const site = await sample();
    change(site);
    await site.build();
    const clean = folderWith();
    await site.build({ outDir: clean });
    expect(readFiles(site.outDir)).toEqual(readFiles(clean));
    expect(readdirSync(site.outDir, { recursive: true }).sort()).toEqual(
      readdirSync(clean, { recursive: true }).sort(),
    );
  });
});

test('only files that Tentpost wrote are deleted', async () => {
  const foreign = { '.git/HEAD': 'ref', CNAME: 'blog.example', 'posts/a/mine.txt': 'mine' };
  const site = await sample();
  writeFiles(site.outDir, foreign);
  rmSync(join(site.root, 'content/a.md'));
  await site.build();
  expect(site.has('posts/a/index.html')).toBe(false);
  expect(readFiles(site.outDir)).toMatchObject(foreign);
});

test('a file that Tentpost did not write is not overwritten', async () => {
  const site = siteWith({ 'dist/index.html': 'Mine' });
  expect(await site.tryBuild()).toBeUndefined();
  expect(site.messages).toMatch(/dist\/index.html, where something stands that Tentpost did not write/);
  expect(readFiles(site.outDir)).toEqual({ 'index.html': 'Mine' });
});

test('concurrent builds run one at a time', async () => {
  const site = siteWith({ 'content/a.md': post() });
  const runs = await Promise.all([1, 2, 3].map(() => tentpost(['build', '--root', site.root])));
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 0]);
  expect(runs.filter(({ stdout }) => stdout.includes(' 0 files written'))).toHaveLength(2);
});

test('nothing is written or encoded twice, even into a new output folder', async () => {
  const site = siteWith({ 'content/a.md': post({ photo: 'a.jpg' }), 'content/a.jpg': await jpeg() });
  expect((await site.build()).encoded).toBe(1);
  expect(await site.build()).toMatchObject({ encoded: 0, changed: [], removed: [] });
  rmSync(site.outDir, { recursive: true });
  expect((await site.build()).encoded).toBe(0);
  expect(site.has('media')).toBe(true);
});

test('all errors are reported in one run, and the previous output is unchanged', async () => {
  const site = await sample();
  const before = readFiles(site.outDir);
  site.configure({ timezone: 'Mars/Olympus' });
  site.write({
    'content/a.md': post({}, 'A good edit'),
    'content/c.md': '---\ntitle: a: b\n---\n',
    'content/d.md': post({ date: 'soon' }),
    'content/e.md': post({ slug: 'a' }),
    'content/f.md': post({ photo: 'f.jpg' }),
    'content/f.jpg': 'not a picture',
    'content/g.md': post({}, '>'.repeat(20_000)),
    'content/profile.md': '---\nusername: no spaces\n---\n',
  });
  expect(await site.tryBuild()).toBeUndefined();
  const blamed = site.problems.map(({ file }) => file.replace(/^content\/|\.md$/g, '').replace('a', 'e'));
  expect(blamed.sort()).toEqual(['c', 'd', 'e', 'f', 'g', 'profile', 'tentpost.config.mjs']);
  expect(readFiles(site.outDir)).toEqual(before);
});

test('a page that fails to render leaves the output as it was', async () => {
  const outDir = folderWith();
  const text = (path, render) => [path, { path: `/${path}`, type: 'text/plain', render }];
  await writeOutputs(outDir, new Map([text('a', () => 'old'), text('b', () => 'old')]));
  const before = readFiles(outDir);
  const failing = new Map([text('a', () => 'new'), text('c', () => Promise.reject(new Error('Broken')))]);
  await expect(writeOutputs(outDir, failing)).rejects.toThrow('Broken');
  expect(readFiles(outDir)).toEqual(before);
});

test.each(['.', '..', 'content', 'content/out', 'public/out'])('%s is refused as the output folder', async (out) => {
  const site = siteWith();
  expect(await site.tryBuild({ outDir: join(site.root, out) })).toBeUndefined();
  expect(site.messages).toContain('would mix the built site with its sources');
});
