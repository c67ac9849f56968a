import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { prepareSite } from '../../src/build/prepare.ts';
import { findUntouchedInWorker } from '../../src/build/provenance.ts';
import { Problems } from '../../src/model/problem.ts';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost, runTestGit } from '../support/sites.js';

const CACHE = '.tentpost-cache';
const IMAGES = await Promise.all(['red', 'green', 'blue'].map((color) => createJpeg({ color })));

/** Builds a copy of the site and its git history with no cache and no earlier output, and returns the output. */
async function buildCleanCopy(site) {
  const root = createTempFolder();
  cpSync(site.root, root, {
    recursive: true,
    filter: (path) => ![CACHE, 'dist'].some((name) => path === join(site.root, name)),
  });
  await site.build({ root, outDir: join(root, 'dist') });
  return readFiles(join(root, 'dist'));
}

async function expectSameAsCleanBuild(site) {
  await site.build();
  const [incremental, warnings] = [readFiles(site.outDir), site.messages];
  const clean = await buildCleanCopy(site);
  expect(Object.keys({ ...incremental, ...clean }).filter((file) => incremental[file] !== clean[file])).toEqual([]);
  expect(warnings).toBe(site.messages);
}

const FRONT_MATTERS = [
  {},
  { title: 'One', tags: ['a'] },
  { title: 'Two', tags: ['A', 'b'], aliases: ['/old/'] },
  { draft: true, tags: ['c'] },
  { unlisted: true, tags: ['d'] },
  { photo: 'p0.jpg', content_warning: 'Mind' },
  { title: 'Album', photos: '*.jpg' },
  { date: '1999-01-01', lang: 'ar' },
];
const BODIES = [
  'Words.',
  'A #d and a #c',
  '## Head\n\n[one](n1.md) [two](n2.md#head)',
  '![](p1.jpg) [file](p2.jpg)',
  '```js\n1\n```\nNote[^1]\n\n[^1]: Here',
];
const SETTINGS = [
  { title: 'Other' },
  { permalink: '/:year/:slug/' },
  { url: 'https://x.example/blog/' },
  { flavor: 'gfm', lang: 'de' },
  { timezone: 'Asia/Tokyo', feeds: { limit: 3 } },
  { images: { widths: [32] }, assetsUrl: 'https://cdn.example/' },
  { companion: {}, filters: [{ name: 'f', type: 'show', hashtags: ['a'] }] },
  { theme: { nav: [{ label: 'Out', href: 'https://out.example/' }], css: ['own.css'] } },
  { theme: { strings: { readOn: 'More' } } },
];
const PLUGINS = [
  '{}',
  "{ hooks: { 'post:transform': (post) => ({ ...post, title: post.title && post.title + '!' }) } }",
  "{ slots: { 'site:footer': ({ site }) => '<p>' + site.posts.length + '</p>' } }",
  "{ routes: { '/count.txt': (site) => String(site.tags.length) } }",
  ...['x', 'y'].map(
    (word) => `{ remarkPlugins: [() => (tree) => { tree.children.push({ type: 'text', value: '${word}' }); }] }`,
  ),
];

function configure(site, settings) {
  const keys = JSON.stringify({ url: 'https://blog.example/', ...settings });
  site.write({ 'tentpost.config.mjs': `import own from './own.mjs';\nexport default { ...${keys}, plugins: [own] };` });
}

const postFilePath = (site, number) => join(site.root, `content/n${number}.md`);
const pick = (list, number) => list[number % list.length];

/** The changes that the property test makes to a site. Each takes up to three random numbers to choose with. */
const CHANGES = {
  write: (site, a, b, c) =>
    site.write({ [`content/n${a % 5}.md`]: formatPost(pick(FRONT_MATTERS, b), pick(BODIES, c)) }),
  editOld: (site, a, b) =>
    site.write({ [`content/old${a % 21}.md`]: formatPost({ date: `${2000 + (a % 21)}-01-01` }, pick(BODIES, b)) }),
  rename: (site, a, b) =>
    existsSync(postFilePath(site, a % 5)) && renameSync(postFilePath(site, a % 5), postFilePath(site, b % 5)),
  remove: (site, a, b) =>
    rmSync(b % 2 ? postFilePath(site, a % 5) : join(site.root, `content/old${a % 21}.md`), { force: true }),
  picture: (site, a, b) => site.write({ [`content/p${a % 3}.jpg`]: pick(IMAGES, b) }),
  dropPicture: (site, a) => rmSync(join(site.root, `content/p${a % 3}.jpg`), { force: true }),
  page: (site, a, b) =>
    site.write({ [`content/pages/g${a % 2}.md`]: `---\ntitle: Page ${b % 3}\n---\n${pick(BODIES, b)}` }),
  profile: (site, a) =>
    site.write({ 'content/profile.md': `---\nname: Name ${a % 3}\navatar: p0.jpg\n---\n${pick(BODIES, a)}` }),
  config: (site, a) => configure(site, pick(SETTINGS, a)),
  style: (site, a) => site.write({ 'own.css': `p { order: ${a % 3} }` }),
  plugin: (site, a) => site.write({ 'own.mjs': `export default { name: 'own', ...${pick(PLUGINS, a)} };` }),
  public: (site, a) => site.write({ 'public/x.txt': String(a % 3) }),
};

test('after any sequence of changes, the incremental output equals a clean build', { timeout: 300_000 }, async () => {
  const kind = fc.constantFrom('write', 'write', 'write', ...Object.keys(CHANGES));
  const step = fc.tuple(
    fc.array(fc.tuple(kind, fc.nat(), fc.nat(), fc.nat()), { minLength: 1, maxLength: 2 }),
    fc.boolean(),
  );
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 8 }), async (steps) => {
    const site = createTestSite();
    // 21 posts fill more than one page of every list and feed.
    for (let number = 0; number < 21; number++) CHANGES.editOld(site, number, 0);
    for (const number of [0, 1, 2])
      for (const name of ['picture', 'write']) CHANGES[name](site, number, number, number + 1);
    for (const name of ['style', 'plugin']) CHANGES[name](site, 0);
    configure(site, {});
    site.commit('2025-01-01T00:00:00Z');
    await site.build();

    for (const [day, [changes, isCommitted]] of steps.entries()) {
      for (const [name, ...numbers] of changes) CHANGES[name](site, ...numbers);
      if (isCommitted) site.commit(`2025-02-0${day + 1}T00:00:00Z`);
      await expectSameAsCleanBuild(site);
    }
  });
  await fc.assert(property, { seed: 9, numRuns: Number(process.env.TENTPOST_FUZZ_RUNS ?? 4), endOnFailure: true });
});

async function buildSampleSite() {
  const posts = Array.from({ length: 45 }, (_, number) => [
    `content/p${number}.md`,
    formatPost({ title: `T${number}`, date: `${1970 + number}-01-01` }),
  ]);
  const site = createTestSite({
    ...Object.fromEntries(posts),
    'content/a.md': formatPost({}, '![](a.jpg)'),
    'content/a.jpg': IMAGES[0],
  });
  site.commit('2025-01-01T00:00:00Z');
  await site.build();
  return site;
}

test('a new post changes the first two pages of a list, and no other', async () => {
  const site = createTestSite();
  const add = (number) => site.write({ [`content/p${number}.md`]: formatPost({ date: `${1900 + number}-01-01` }) });
  for (let number = 0; number < 85; number++) add(number);
  await site.build();
  add(85);
  const { changed } = await site.build();
  expect(changed.filter((file) => /^(page\/|index)/.test(file))).toEqual(['index.html', 'page/2/index.html']);
  const pages = ['', 'page/2/', 'page/3/', 'page/4/'].map((path) => site.read(`${path}index.html`));
  const listed = pages.map((html) => [...html.matchAll(/u-uid" href="\/posts\/p(\d+)/g)].map(([, number]) => +number));
  expect(listed.map(({ length }) => length)).toEqual([20, 26, 20, 20]);
  expect(listed.flat()).toEqual(Array.from({ length: 86 }, (_, index) => 85 - index));
});

test('an edit parses one post, and renders few files', async () => {
  const site = await buildSampleSite();
  site.write({ 'content/p3.md': formatPost({ title: 'T3', date: '1973-01-01' }, 'Edited') });
  site.commit('2025-02-01T00:00:00Z');
  const { content, outputs, rendered } = await site.build();
  expect(content.parsed).toBe(1);
  expect(rendered).toBeLessThan(outputs.size / 4);
});

test('a fresh clone with a restored cache parses and encodes nothing', async () => {
  const site = await buildSampleSite();
  const root = createTempFolder();
  runTestGit(root, ['clone', '-q', site.root, '.']);
  cpSync(join(site.root, CACHE), join(root, CACHE), { recursive: true });
  expect(await site.build({ root, outDir: join(root, 'dist') })).toMatchObject({ encoded: 0, content: { parsed: 0 } });
  expect(readFiles(join(root, 'dist'))).toEqual(readFiles(site.outDir));
});

test('a cache that moves with its site to another folder of the repository drops its stale history', async () => {
  const site = createTestSite({ 'content/a.md': formatPost() });
  site.commit('2025-01-01T00:00:00Z');
  site.write({ 'content/a.md': formatPost({}, 'Edited') });
  site.commit('2025-02-01T00:00:00Z');
  await site.build();
  const root = join(site.root, 'blog');
  mkdirSync(root);
  for (const name of ['content', 'tentpost.config.mjs', CACHE]) renameSync(join(site.root, name), join(root, name));
  site.commit('2025-03-01T00:00:00Z');
  await site.build({ root, outDir: join(root, 'dist') });
  rmSync(join(root, CACHE), { recursive: true });
  expect((await site.build({ root, outDir: join(root, 'dist') })).changed).toEqual([]);
});

test('a change is detected even if the file keeps its size and modification time', async () => {
  const site = createTestSite({ 'content/a.md': formatPost({}, 'Before') });
  const file = join(site.root, 'content/a.md');
  utimesSync(file, 1000, 1000);
  // The cache trusts a file's timestamps only once they are two seconds old.
  await delay(2100);
  await site.build();
  writeFileSync(file, formatPost({}, 'Behind'));
  utimesSync(file, 1000, 1000);
  await site.build();
  expect(site.read('posts/a/index.html')).toContain('Behind');
});

test('a large site built on worker threads equals one built in two steps on the main thread', async () => {
  const text = (number) => `${pick(BODIES.slice(0, 2), number)} [up](p0.md)\n\n${'Some words. '.repeat(50)}`;
  const posts = Array.from({ length: 900 }, (_, number) => [
    `content/p${number}.md`,
    formatPost(FRONT_MATTERS[number % 2], text(number)),
  ]);
  const files = {
    ...Object.fromEntries(posts),
    'content/p0.jpg': IMAGES[0],
    'content/album.md': formatPost({ photos: '*.jpg' }),
  };
  const together = await buildSite(files);
  const inHalves = await buildSite(Object.fromEntries(posts.slice(0, 450)));
  inHalves.write(files);
  const { outputs } = await inHalves.build();
  expect([...outputs.values()].filter(({ bulkWriter }) => bulkWriter).length).toBeGreaterThan(1000);
  const expectedFiles = readFiles(together.outDir);
  expect(readFiles(inHalves.outDir)).toEqual(expectedFiles);

  // For a site of this size, the existing output is also checked on a worker thread.
  writeFileSync(join(together.outDir, 'posts/p5/index.html'), 'Touched');
  rmSync(join(together.outDir, 'posts/p6'), { recursive: true });
  const untouched = await findUntouchedInWorker({ cacheDir: join(together.root, CACHE), outDir: together.outDir });
  expect([4, 5, 6].map((number) => untouched.has(`posts/p${number}/index.html`))).toEqual([true, false, false]);
  await together.build();
  expect(readFiles(together.outDir)).toEqual(expectedFiles);
});

test('the document worker writes the requested files, and skips any that it cannot render', async () => {
  const posts = Array.from({ length: 1000 }, (_, number) => [
    `content/p${number}.md`,
    formatPost({ id: `p${number}` }, `${number}`),
  ]);
  const site = createTestSite(Object.fromEntries(posts));
  const { outputs, content } = await prepareSite({ root: site.root }, new Problems());
  const lost = content.site.posts.find(({ id }) => id === 'p7');
  const [pack, offset] = lost.body.packed.slice;
  const packFile = join(site.root, CACHE, 'texts', pack);
  writeFileSync(packFile, readFileSync(packFile).fill(0, offset, offset + 1));
  const folder = createTempFolder();
  const files = new Map(content.site.posts.map(({ id }) => [`/objects/${id}.json`, join(folder, id)]));

  const written = await outputs.get('feed.xml').bulkWriter(files);
  const expected = availableParallelism() > 1 ? ['/objects/p7.json'] : [...files.keys()];
  expect([...files.keys()].filter((path) => !written.has(path))).toEqual(expected);
  for (const path of written) expect(readFileSync(files.get(path), 'utf8')).toBe(outputs.get(path.slice(1)).render());
});

describe('a cache is rebuilt, not trusted, when it is', () => {
  const forEachCacheFile = (site, change) => {
    for (const file of listFiles(join(site.root, CACHE))) change(join(site.root, CACHE, file));
  };

  test.each([
    ['truncated', (site) => forEachCacheFile(site, (file) => truncateSync(file, readFileSync(file).length >> 1))],
    [
      'altered',
      (site) =>
        forEachCacheFile(site, (file) =>
          writeFileSync(file, readFileSync(file, 'latin1').replaceAll('words', 'wrong'), 'latin1'),
        ),
    ],
    ['garbage', (site) => forEachCacheFile(site, (file) => writeFileSync(file, 'Not ours. '.repeat(100)))],
    ['without its texts', (site) => rmSync(join(site.root, CACHE, 'texts'), { recursive: true })],
    [
      "another site's",
      async (site) => {
        const other = await buildSite({ 'content/p1.md': formatPost({}, 'Foreign'), 'content/a.jpg': IMAGES[1] });
        rmSync(join(site.root, CACHE), { recursive: true });
        cpSync(join(other.root, CACHE), join(site.root, CACHE), { recursive: true });
      },
    ],
  ])('%s', async (_, corrupt) => {
    const site = await buildSampleSite();
    const before = readFiles(site.outDir);
    await corrupt(site);
    rmSync(join(site.outDir, 'posts'), { recursive: true });
    await site.build();
    expect(readFiles(site.outDir)).toEqual(before);
  });
});

test('a markup error names its line in the file, in cold and cached builds', async () => {
  const site = createTestSite({ 'content/a.md': `---\ndate: 2024-03-01\n---\nFine\n\n${'>'.repeat(200)} Deep\n` });
  for (const _ of ['cold', 'cached']) {
    await site.tryBuild();
    expect(site.messages).toContain('content/a.md:6');
  }
});

test("posts are recompiled when a file named in a plugin's options changes", async () => {
  const plugin = `{
    name: 'signed',
    schema: ({ z, path }) => z.object({ file: path }),
    remarkPlugins: ({ options }) => [() => (tree) => void tree.children.push({ type: 'text', value: readFileSync(options.file, 'utf8') })],
  }`;
  const site = createTestSite({ 'content/a.md': formatPost({ title: 'A' }) });
  site.write({
    'tentpost.config.mjs': `import { readFileSync } from 'node:fs';
      export default { url: 'https://blog.example/', plugins: [[${plugin}, { file: 'name.txt' }]] };`,
  });
  for (const name of ['Ada', 'Grace']) {
    site.write({ 'name.txt': name });
    await site.build();
    expect(site.read('posts/a/index.html')).toContain(name);
  }
});

test('adding or removing a component override updates pages that were already built', async () => {
  const site = await buildSampleSite();
  site.write({ 'own.mjs': "export default { name: 'own' };", 'Footer.astro': '<p>Own footer</p>' });
  configure(site, { theme: { components: { SiteFooter: './Footer.astro' } } });
  await site.build();
  expect(site.read('posts/p3/index.html')).toContain('Own footer');
  configure(site, {});
  await expectSameAsCleanBuild(site);
});
