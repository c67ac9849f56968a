import { utimesSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { createTempFolder, listFiles, writeFiles } from '../support/folders.js';
import { formatPost, runTestGit } from '../support/sites.js';
import { prepareImportedSite, runImport } from './helpers.js';
import { HUGO_POSTS, HUGO_SITE } from './hugo-site.js';

const formatUndatedPost = (front) => formatPost({ date: undefined, ...front });

test('a Jekyll site keeps its settings, addresses and feed ids', async () => {
  const site = await runImport({
    '_config.yml': `title: Ana's
url: https://old.example
baseurl: /blog
lang: pt_BR
timezone: America/Sao_Paulo
exclude: [private]
feed: { path: atom.xml }
collections: { talks: { output: true } }
`,
    '_posts/2024-03-01-Hello-v1.0.md': formatUndatedPost({}),
    '_posts/2024-03-02-late.md': formatPost({ title: 'L', date: '2024-03-02 01:00:00 +0000', categories: 'Web dev' }),
    'news/_posts/2024-03-03-a b.html': formatUndatedPost({ title: 'N' }),
    '_posts/2024-03-04-own.md': formatUndatedPost({
      title: 'O',
      permalink: '/:short_year/:i_month/:slug/',
      slug: 'My.Own',
    }),
    '_drafts/soon.md': formatUndatedPost({ title: 'Soon' }),
    '_talks/one.md': formatUndatedPost({ title: 'One' }),
    'about.md': formatUndatedPost({ title: 'About' }),
    'index.html': formatUndatedPost({}),
    'assets/notes.txt': 'Notes.',
    'assets/main.scss': '---\n---\n',
    'private/key.txt': 'No.',
    Gemfile: '',
  });
  const { config, guids, pages, posts } = await prepareImportedSite(site);
  expect(config).toMatchObject({
    url: 'https://old.example/blog/',
    title: "Ana's",
    lang: 'pt-BR',
    timezone: 'America/Sao_Paulo',
    feeds: { atom: '/atom.xml' },
  });
  expect(guids).toEqual({
    '/2024/03/01/Hello-v1.0.html': 'https://old.example/blog/2024/03/01/Hello-v1.0',
    '/web/dev/2024/03/01/late.html': 'https://old.example/blog/web/dev/2024/03/01/late',
    '/news/2024/03/03/a-b.html': 'https://old.example/blog/news/2024/03/03/a%20b',
    '/24/3/my-own/': 'https://old.example/blog/24/3/My.Own',
  });
  expect(posts.map(({ title }) => title)).toContain('Hello V1.0');
  expect(pages.map(({ path }) => path).sort()).toEqual(['/about.html', '/talks/one.html']);
  expect(Object.keys(site.files).filter((path) => path.startsWith('public/'))).toEqual(['public/assets/notes.txt']);
  expect(site.files['content/drafts/soon.md']).toContain('draft: true');
});

test.for([
  ['permalink: pretty', '/2024/03/01/A.b/'],
  ['permalink: ordinal', '/2024/061/A.b.html'],
  ['permalink: weekdate', '/2024/W09/Fri/A.b.html'],
  ['permalink: none', '/A.b.html'],
  ['permalink: /:year_:month/:slug', '/2024_03/a-b'],
  ['defaults: [{ scope: { path: "", type: posts }, values: { permalink: "/p/:title/" } }]', '/p/A.b/'],
])("Jekyll's %s", async ([config, address]) => {
  const site = await runImport({ '_config.yml': config, '_posts/2024-03-01-A.b.md': formatUndatedPost({}) });
  expect(Object.keys((await prepareImportedSite(site)).guids)).toEqual([address]);
});

test('a Hugo site keeps its settings, addresses and feed ids', async () => {
  const site = await runImport(HUGO_SITE);
  const { config, guids, pages, paths } = await prepareImportedSite(site);
  expect(config).toMatchObject({
    title: 'Old',
    lang: 'en-GB',
    timezone: 'Europe/London',
    feeds: { rss: '/index.xml' },
  });
  expect(guids).toEqual(Object.fromEntries(HUGO_POSTS.map((path) => [path, `https://old.example${encodeURI(path)}`])));
  expect(pages.map(({ path }) => path).sort()).toEqual(['/about/']);
  expect(paths).toEqual(expect.arrayContaining(['/notes/', '/posts/', '/travel/']));
  expect(paths).toEqual(expect.arrayContaining(['/was/b/', '/2024/04/near', '/travel/2024-05-01-porto/map.txt']));
  expect(paths.join()).not.toContain('secret');
});

test.for([
  [{ 'hugo.yaml': 'uglyURLs: true' }, '/posts/2024-03-01-é.html'],
  [{ 'hugo.json': '{ "disablePathToLower": true, "removePathAccents": true }' }, '/posts/2024-03-01-E/'],
  [{ 'hugo.toml': '[frontmatter]\ndate = [":filename", ":default"]' }, '/posts/é/'],
  [{ 'config/_default/hugo.toml': '', 'config/_default/permalinks.toml': '[page]\nposts = "/:06/:title"' }, '/24/t/'],
])("Hugo's %j", async ([config, address]) => {
  const site = await runImport({ ...config, 'content/posts/2024-03-01-É.md': formatPost({ title: 'T' }) });
  expect(Object.keys((await prepareImportedSite(site)).guids)).toEqual([address]);
});

test('a Hugo section without _index.md keeps its address, unless it is taken or has only drafts', async () => {
  const site = await runImport({
    'hugo.toml': '',
    'content/posts/a.md': formatPost({ title: 'A' }),
    'content/secret/b.md': formatPost({ title: 'B', draft: true }),
    'content/talks/c.md': formatPost({ title: 'C' }),
    'content/talks.md': formatUndatedPost({ title: 'Talks' }),
    'content/demos/d.md': formatPost({ title: 'D' }),
    'static/demos/index.html': 'Mine.',
  });
  const { pages, config } = await prepareImportedSite(site);
  expect(pages.map(({ path }) => path)).toEqual(['/talks/']);
  expect(config.groups.map(({ path }) => path)).toEqual(['/posts/']);
});

test('a Zola site keeps its settings, addresses, tags and feed ids', async () => {
  const site = await runImport({
    'config.toml':
      'base_url = "https://old.example"\ndefault_language = "de"\nfeed_filenames = ["rss.xml"]\n[languages.fr]',
    'content/blog/2024-03-01_Grüße v1.0.md': '+++\ntitle = "G"\n[taxonomies]\ntags = ["a"]\n+++\n[Me](@/about.md#x)',
    'content/blog/b/index.fr.md': '+++\ntitle = "B"\ndate = 2024-03-02\n+++\nMots.',
    'content/blog/c.md': '+++\ntitle = "C"\npath = "/2024/01/02/C.d"\n+++\nWords.',
    'content/about.md': '+++\ntitle = "About"\n+++\nMe.',
  });
  const { config, guids, posts } = await prepareImportedSite(site);
  const addresses = ['/blog/grusse-v1-0/', '/fr/blog/b/', '/2024/01/02/C.d/'];
  expect(config.lang).toBe('de');
  expect(guids).toEqual(Object.fromEntries(addresses.map((path) => [path, `https://old.example${path}`])));
  const greeting = posts.find(({ title }) => title === 'G');
  expect(greeting.tags).toMatchObject([{ name: 'a' }]);
  expect(greeting.body.html).toContain('href="/about/#x"');
});

test('an Eleventy site is read without running its config', async () => {
  const site = await runImport({
    '.eleventy.js': 'throw new Error("ran");\nmodule.exports = { dir: { input: "./src" } };',
    'src/_data/metadata.json': '{ "title": "Old", "url": "https://old.example/", "language": "fr" }',
    'src/feed.njk': '---\npermalink: /feed/feed.xml\n---\n<feed>',
    'src/posts/posts.json': JSON.stringify({
      permalink: "/{{ page.date | date: '%Y/%m' }}/{{ title | slugify }}/index.html",
    }),
    'src/posts/a.md': formatPost({ title: 'Tea & Cake' }),
    'src/posts/b.md': formatPost({ title: 'B', permalink: 'b/{{ page.fileSlug }}.html' }),
    'src/posts/c.md': formatPost({ title: 'C', permalink: false }),
    'src/posts/d.md': formatPost({ title: 'D', permalink: '/{{ title | mine }}/' }),
    'src/notes/2024-03-02-E.md': formatUndatedPost({ title: 'E' }),
    'src/about.md': formatUndatedPost({ title: 'About' }),
    'src/files/cv.pdf': 'A CV.',
    'secrets.json': '{}',
  });
  const { config, guids, pages } = await prepareImportedSite(site);
  const addresses = ['/2024/03/tea-and-cake/', '/b/b.html', '/notes/2024-03-02-E/'];
  expect(config).toMatchObject({ title: 'Old', lang: 'fr', feeds: { atom: '/feed/feed.xml' } });
  expect(guids).toEqual(Object.fromEntries(addresses.map((path) => [path, `https://old.example${path}`])));
  expect(pages.map(({ path }) => path)).toEqual(['/about/']);
  expect(Object.keys(site.files).filter((path) => path.startsWith('public/'))).toEqual(['public/files/cv.pdf']);
  expect(site.messages).toContain('src/posts/d.md: error: Its old address cannot be told');
});

test("an Eleventy post without a date of its own gets the source's", async () => {
  const source = createTempFolder({
    '.eleventy.js': '',
    'posts/posts.json': '{ "date": "git Created" }',
    'posts/created.md': formatUndatedPost({ permalink: "/{{ page.date | date: '%Y' }}/created/" }),
    'posts/changed.md': formatPost({ date: 'git Last Modified' }),
    'blog/none.md': formatUndatedPost({}),
    'blog/2019-01-02/in-path.md': formatUndatedPost({}),
  });
  runTestGit(source, ['init']);
  runTestGit(source, ['add', '.']);
  runTestGit(source, ['commit', '-m', 'Add'], '2020-05-06T12:00:00+02:00');
  writeFiles(source, { 'posts/changed.md': formatPost({ date: 'git Last Modified' }, 'More.') });
  runTestGit(source, ['commit', '-am', 'Edit'], '2021-07-08T00:00:00Z');
  writeFiles(source, { 'posts/loose.md': formatPost({ date: 'Last Modified' }) });
  utimesSync(join(source, 'posts/loose.md'), new Date('2022-01-01'), new Date('2022-01-01'));

  const site = await runImport(source);
  const { posts } = await prepareImportedSite(site);
  expect(Object.fromEntries(posts.map(({ path, published }) => [path, published.utc]))).toEqual({
    '/2020/created/': '2020-05-06T10:00:00Z',
    '/posts/changed/': '2021-07-08T00:00:00Z',
    '/posts/loose/': '2022-01-01T00:00:00Z',
    '/blog/none/': '2020-05-06T10:00:00Z',
    '/blog/2019-01-02/in-path/': '2019-01-02T00:00:00Z',
  });
  expect(site.messages.match(/\S+(?=: warning: Eleventy dated)/g)).toEqual(['blog/none.md', 'posts/loose.md']);
});

test.for([
  [
    'Jekyll',
    {
      '_config.yml': 'defaults: [{ values: { author: Ana, category: Given, tags: [Replaced] } }]',
      '_posts/2024-03-01-a.md': formatPost({ tags: [], categories: 'Own,' }),
    },
  ],
  [
    'Eleventy',
    {
      '.eleventy.js': '',
      'posts/posts.json': '{ "author": "Ana", "tags": ["posts", "Given"] }',
      'posts/a.json': '{ "tags": "post" }',
      'posts/a.md': formatPost({ tags: 'Own' }),
    },
  ],
  [
    'Hugo',
    {
      'hugo.yaml': 'cascade: { params: { author: Ana }, categories: [Given], tags: [Replaced] }',
      'content/a.md': formatPost({ tags: ['Own'] }),
    },
  ],
])('a post keeps the author and tags that %s gave it', async ([, files]) => {
  const [{ author, tags }] = (await prepareImportedSite(await runImport(files))).posts;
  expect(JSON.stringify(author)).toContain('Ana');
  expect(tags.map(({ name }) => name).sort()).toEqual(['Given', 'Own']);
});

test('a page or file at an address that Tentpost generates is reported', async () => {
  const posts = Array.from({ length: 41 }, (_, index) => [`content/p/${index}.md`, formatPost({ tags: ['Go Lang'] })]);
  const old = { 'hugo.toml': 'baseURL = "https://old.example/"', ...Object.fromEntries(posts) };
  const { paths } = await prepareImportedSite(await runImport(old));
  const generatedPaths = paths.filter(
    (path) => !/^\/(p\/|theme\/|objects\/|_|404|sitemap|robots|categories\/index.html)/.test(path),
  );
  expect(generatedPaths).toContain('/tags/go-lang/page/2/');

  const site = await runImport({
    ...old,
    ...Object.fromEntries(generatedPaths.map((path) => [`static${path.replace(/\/$/, '/index.html')}`, 'Mine.'])),
    'content/go.md': formatUndatedPost({ title: 'Go', url: '/tags/go-lang/' }),
    'content/tags/unused/_index.md': formatUndatedPost({ title: 'Unused' }),
  });
  for (const path of generatedPaths)
    expect(site.messages).toContain(`makes ${path.replace(/\/$/, '/index.html')} itself`);
  expect(site.messages).toContain('go.md: warning: Tentpost makes /tags/go-lang/ itself');
  const { pages } = await prepareImportedSite(site);
  expect(pages.map(({ path }) => path).sort()).toEqual(['/tags/go-lang-2/', '/tags/unused/']);
});

/** Returns a post whose permalink passes its title through an Eleventy filter. */
const createFilteredPost = (filter, title) => ({
  'posts/a.md': formatPost({ title, permalink: `/{{ title | ${filter} }}/` }),
});

// The addresses are those that Eleventy 3.1 gives.
test.for([
  ['/own/', { 'posts/a.md': formatPost(), 'posts/a.11tydata.json': '{ "permalink": "/own/" }' }],
  ['/posts/posts/', { 'posts/posts/index.md': formatPost() }],
  [
    '/posts/2024-03-01-a/',
    { 'posts/2024-03-01-a/index.md': formatPost({ permalink: '{{ page.filePathStem }}.html' }) },
  ],
  ['/2024-03-01_a/', { 'posts/2024-03-01_a.md': formatPost({ permalink: '/{{ page.fileSlug }}/' }) }],
  ['/isnt-ueber-o-1-5/', createFilteredPost('slugify', "Isn't über ø 1.5")],
  ['/privet-2/', createFilteredPost('slugify', 'Привет 2')],
  ["/node.js-isn't-uber-and-co!/", createFilteredPost('slug', "Node.js isn't über & co!")],
])('an Eleventy post stays at %s', async ([address, files]) => {
  const site = await runImport({ '.eleventy.js': '', ...files });
  expect(Object.keys((await prepareImportedSite(site)).guids)).toEqual([address]);
});

test.for([
  ['Jekyll', { '2024-03-01-a.md': formatUndatedPost({}) }],
  ['Hugo', { 'a.md': '+++\ndate = 2024-03-01\n+++\nWords.' }],
  ['Zola', { 'a.md': '+++\ndate = 2024-03-01\n[extra]\n+++\nWords.' }],
  ['Eleventy', { 'a.md': formatPost() }],
])('a folder with no config is recognized as %s by its conventions, and takes --permalink', async ([tool, files]) => {
  const site = await runImport(files, { permalink: '/b/:year/:slug' });
  expect(site.tool).toBe(tool);
  expect(site.messages).toContain('no `guid` is pinned');
  expect(Object.keys((await prepareImportedSite(site)).guids)).toEqual(['/b/2024/a']);
  expect(Object.values(site.files).filter((text) => text.includes('permalink'))).toHaveLength(1);
});

test.for([
  ['Hugo', 'hugo.toml', { categories: ['Plain'], tags: ['Q&A'] }, '', 'tags/qa', '../q-and-a/'],
  ['Zola', 'zola.toml', { taxonomies: { tags: ['Rust 1.0', 'plain'] } }, '', 'tags/rust-1-0', '../rust-1.0/'],
  [
    'Eleventy',
    '.eleventy.js',
    { tags: ['A b', 'Plain'] },
    '[x](/blog/tags/a_b) [y](/tag/no)',
    'blog/tags/a_b',
    '../../../tags/a-b/',
  ],
])("%s's old list of a tag redirects to the new one", async ([, config, front, body, old, href]) => {
  const site = await runImport({
    [config]: config === 'zola.toml' ? 'base_url = "https://old.example"\ntaxonomies = [{ name = "tags" }]' : '',
    'content/a.md': formatPost(front, body),
    'content/b.md': formatPost({ draft: true, categories: ['Secret'] }),
  });
  expect(Object.keys(site.files).filter((path) => path.startsWith('public/'))).toEqual([`public/${old}/index.html`]);
  expect(site.files[`public/${old}/index.html`]).toContain(`content="0; url=${href}"`);
  expect((await prepareImportedSite(site)).paths).toContain(new URL(href, `http://site/${old}/`).pathname);
});

test.for([
  ['/categories/c/', ['public/categories/c/index.html', '../../tags/c/']],
  ['/category/rails/', ['public/category/rails/index.html', '../../tags/rails/']],
  ['/tags/Rails/', []],
  ['/topics/rails/', []],
  ['/..%2F..%2Fout/tags/rails/', []],
])('a link to the list at %s gets the redirect %j', async ([link, expected]) => {
  const home = createTempFolder();
  const front = { tags: ['C', 'C#'], categories: 'ruby rails', redirect_from: '/topics/rails/' };
  const old = { '_config.yml': '', '_posts/2024-03-01-a.md': formatPost(front, `[x](${link})`) };
  const site = await runImport(old, { root: join(home, 'deep/site') });
  const written = listFiles(home).filter((file) => file.endsWith('.html'));
  const found = written.map((file) => relative('deep/site', file));
  expect(found.flatMap((file) => [file, /url=(.*?)"/.exec(site.files[file])?.[1]])).toEqual(expected);
  await prepareImportedSite(site);
});
