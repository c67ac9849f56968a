import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { command } from '../../src/cli/import.ts';
import { mayContainLocation } from '../../src/media/location.ts';
import { Problems } from '../../src/model/problem.ts';
import { createTempFolder, readFiles, writeFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { createTestSite, formatPost } from '../support/sites.js';
import { prepareImportedSite, runImport } from './helpers.js';
import { HUGO_POSTS, HUGO_SITE } from './hugo-site.js';

test('a second run changes nothing, an edit is kept, and the source is untouched', async () => {
  const source = createTempFolder(HUGO_SITE);
  const before = readFiles(source);
  const { root, files } = await runImport(source);
  expect(await runImport(source, { root })).toMatchObject({
    files,
    messages: '',
    missingConfigLines: [],
    counts: { post: 0, file: 0 },
  });

  writeFiles(root, { 'content/posts/a.md': 'Mine.' });
  const third = await runImport(source, { root });
  expect(third.files).toEqual({ ...files, 'content/posts/a.md': 'Mine.' });
  expect(third.messages).toContain('content/posts/a.md is already there and differs');
  expect(readFiles(source)).toEqual(before);
});

test('an existing config is kept, addresses are still preserved, and the command says what to add', async () => {
  const { root } = createTestSite();
  const config = readFiles(root)['tentpost.config.mjs'];
  const output = await command.run({
    root,
    operands: [createTempFolder(HUGO_SITE)],
    values: {},
    problems: new Problems(),
  });
  expect(output).toContain("Imported 8 posts, 4 pages and 5 other files by Hugo's rules.");
  expect(output).toContain("rss: '/index.xml',");
  expect(readFiles(root)['tentpost.config.mjs']).toBe(config);
  expect(Object.keys((await prepareImportedSite({ root })).guids).sort()).toEqual(HUGO_POSTS);
});

test('front matter that needs no change is kept exactly', async () => {
  const head = "---\n# Mine\ntitle:   'A'  # short\nlayout: post\n";
  const { files } = await runImport({ '_posts/2024-03-01-a.md': `${head}---\n    code\n` });
  expect(files['content/posts/2024-03-01-a.md']).toBe(`${head}flavor: gfm\n---\n    code\n`);
});

test('photos lose their location, in bundles and among static files', async () => {
  const photo = await createJpeg({ gps: true });
  const { source, root } = await runImport({
    'hugo.toml': '',
    'content/posts/a/index.md': formatPost(),
    'content/posts/a/p.jpg': photo,
    'static/q.JPG': photo,
  });
  expect(await mayContainLocation(join(source, 'static/q.JPG'))).toBe(true);
  for (const path of ['content/posts/a/p.jpg', 'public/posts/a/p.jpg', 'public/q.JPG']) {
    expect(await mayContainLocation(join(root, path)), path).toBe(false);
  }
});

test('a symbolic link is followed only within the source', async () => {
  const source = createTempFolder({ 'hugo.toml': '', 'content/a.md': formatPost(), 'static/in.txt': 'In.' });
  symlinkSync(createTempFolder({ 'out.txt': 'Out.' }), join(source, 'static/out'));
  symlinkSync('in.txt', join(source, 'static/same.txt'));
  symlinkSync('.', join(source, 'static/loop'));
  const { files, messages } = await runImport(source);
  expect(Object.keys(files).filter((path) => path.startsWith('public/'))).toEqual([
    'public/categories/index.html',
    'public/in.txt',
    'public/same.txt',
  ]);
  expect(messages).toContain('static/out: warning: This symbolic link');
});

test('a broken post is reported, and the others are imported', async () => {
  const { counts, messages } = await runImport({ 'a.md': '---\ntitle: A\n', 'b.md': formatPost() });
  expect(counts.post).toBe(1);
  expect(messages).toContain('a.md:1: error: The front matter is never closed.');
});

test('a wrong source or pattern is refused before anything is written', async () => {
  const source = createTempFolder(HUGO_SITE);
  await expect(runImport(source, { root: join(source, 'new') })).rejects.toThrow('written into the old one');
  await expect(runImport(join(source, 'nowhere'))).rejects.toThrow('is not a folder');
  await expect(runImport({ 'a.txt': '' })).rejects.toThrow('No post or page');
  await expect(runImport({ 'hugo.toml': '= 1' })).rejects.toThrow('cannot be read');
  await expect(command.run({ operands: [source], values: { permalink: '/:title/' } })).rejects.toThrow(
    'must contain :slug',
  );
});

test('a Git LFS pointer is named and not copied', async () => {
  const { files, messages } = await runImport({
    'hugo.toml': '',
    'content/a.md': formatPost(),
    'static/b.png': `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 1\n`,
  });
  expect(messages).toContain('static/b.png: error: This is a Git LFS pointer');
  expect(Object.keys(files)).not.toContain('public/b.png');
});
