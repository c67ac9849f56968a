import { describe, expect, test } from 'vitest';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

describe('a post', () => {
  test.each([
    ['2024-03-01-Rust-1.0.aspx.markdown', {}, '/posts/Rust-1.0.aspx/'],
    ['trips/2024-03-01-Lisbon/index.md', {}, '/posts/Lisbon/'],
    ['さくら.md', {}, '/posts/さくら/'],
    ['what now?.MD', {}, '/posts/what-now-/'],
    ['2024-03-01.md', {}, '/posts/2024-03-01/'],
    ['a.md', { slug: 'b' }, '/posts/b/'],
    ['a.md', { permalink: '/:year/caf%C3%A9/' }, '/2024/café/'],
    ['a.md', { path: '2024/Rust-1.0' }, '/2024/Rust-1.0/'],
  ])('%s with %j is at %s', async (file, front, path) => {
    const site = await buildSite({ [`content/${file}`]: formatPost(front) });
    expect(site.has(`${path}index.html`)).toBe(true);
    expect(site.json('tentpost.json').posts[0].url).toBe(`https://blog.example${encodeURI(path)}`);
  });

  test('keeps an address without a slash, or with .html, as written', async () => {
    const files = { 'content/a.md': formatPost(), 'content/b.md': formatPost({ permalink: '/old/b.html' }) };
    const site = await buildSite(files, { permalink: '/blog/:slug' });
    expect(site.model.posts.map(({ path }) => path).sort()).toEqual(['/blog/a', '/old/b.html']);
    expect(site.files()).toEqual(expect.arrayContaining(['blog/a/index.html', 'old/b.html']));
  });

  test('keeps its id and guid when its title, slug, date and domain change', async () => {
    const buildAndReadIds = async (front, url) => {
      const [{ id, guid }] = (await buildSite({ 'content/a.md': formatPost(front) }, { id: 'site', url })).model.posts;
      return { id, guid };
    };
    const changed = await buildAndReadIds({ title: 'T', slug: 'b', date: '2020-01-01' }, 'http://new.example/');
    expect(changed).toEqual(await buildAndReadIds({}, 'https://old.example/'));
  });
});

test('pages, the profile and _index.md are not posts', async () => {
  const site = await buildSite({
    'content/pages/reading-list.md': 'Books',
    'content/pages/work/talks/index.md': '---\ntitle: Talks\n---\n',
    'content/profile.md': '---\nname: The Blog\nusername: The_1\nlinks: [https://www.example.org/]\n---\nOn #tents',
    'content/notes/_index.md': 'A section',
    'content/.obsidian/x.md': 'Hidden',
  });
  expect(site.model).toMatchObject({
    title: 'The Blog',
    posts: [],
    pages: [
      { path: '/reading-list/', title: 'Reading list' },
      { path: '/work/talks/', title: 'Talks' },
    ],
    profile: {
      username: 'The_1',
      links: [{ name: 'example.org' }],
      bio: { entities: { hashtags: [{ name: 'tents' }] } },
    },
  });
});

describe('tags', () => {
  test('in any script get a page, which links encode', async () => {
    const site = await buildSite({ 'content/a.md': formatPost({ tags: ['旅行'] }) });
    expect(site.has('tags/旅行/index.html')).toBe(true);
    expect(site.read('posts/a/index.html')).toContain('href="/tags/%E6%97%85%E8%A1%8C/"');
  });

  test('are separate if they differ in symbols, and merged if they differ only in case', async () => {
    const tags = ['C', 'C++', 'C#', 'Travel', 'travel'];
    const files = tags.map((tag, day) => [
      `content/${day}.md`,
      formatPost({ tags: [tag], date: `2024-03-0${day + 1}` }),
    ]);
    const site = await buildSite(Object.fromEntries(files));
    const listed = site.model.tags.map(({ slug }) => [
      /<title>Tagged \W?([\w+#]+)/.exec(site.read(`tags/${slug}/index.html`))[1],
      site.json(`tags/${slug}/feed.json`).items.length,
    ]);
    expect(listed).toEqual([
      ['C', 1],
      ['C++', 1],
      ['C#', 1],
      ['Travel', 2],
    ]);
  });
});

describe('clashes', () => {
  test.each([
    ['one slug', { slug: 'a' }, { slug: 'a' }],
    ['slugs that differ in case', { slug: 'A' }, { slug: 'a' }],
    ['one address with and without its slash', { permalink: '/a' }, { permalink: '/a/' }],
    ['a file and a folder', { permalink: '/a.html' }, { permalink: '/a.html/b/' }],
    ['one id', { id: 'x' }, { id: 'x' }],
    ['one guid', { guid: 'x' }, { guid: 'x' }],
  ])('two posts with %s are one error that names both', async (_, first, second) => {
    const site = createTestSite({ 'content/one.md': formatPost(first), 'content/two.md': formatPost(second) });
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.problems).toMatchObject([{ severity: 'error', line: 3 }]);
    expect(site.messages).toContain('content/one.md');
    expect(site.messages).toContain('content/two.md');
  });

  test.each([
    [
      { 'content/pages/archive.md': 'Mine' },
      /^content\/pages\/archive.md:1: error: .*\/archive\/ is also used by Tentpost/,
    ],
    [{ 'content/a.md': formatPost({ permalink: '/feed.xml' }) }, /^content\/a.md:3: error: The address \/feed.xml/],
    [
      { 'content/a.md': formatPost(), 'public/posts/a/index.html': '' },
      /^public\/posts\/a\/index.html: error: .*content\/a.md/,
    ],
  ])('%j', async (files, message) => {
    const site = createTestSite(files);
    await site.tryBuild();
    expect(site.messages).toMatch(message);
  });

  test('a 404 page in public/ replaces the default one', async () => {
    expect((await buildSite({ 'public/404.html': 'Mine' })).read('404.html')).toBe('Mine');
  });
});

describe('an alias', () => {
  test('redirects', async () => {
    const files = { 'content/a.md': formatPost({ aliases: ['old/a', '/blog/2004/a.html', '/posts/a'] }) };
    const site = await buildSite(files, { url: 'https://x.example/blog/' });
    for (const file of ['old/a/index.html', '2004/a.html']) expect(site.read(file)).toContain('0; url=/blog/posts/a/');
    expect(site.messages).toBe('');
  });

  test('never displaces a page or a feed', async () => {
    const site = await buildSite({
      'content/a.md': formatPost({ aliases: ['/posts/b/', '/feed.xml', '/'] }),
      'content/b.md': formatPost({}, 'The real page'),
    });
    expect(site.read('posts/b/index.html')).toContain('The real page');
    expect(site.read('feed.xml')).toContain('<feed');
    expect(site.read('index.html')).toContain('h-feed');
    expect(site.problems).toMatchObject(Array(3).fill({ severity: 'warning', file: 'content/a.md', line: 3 }));
  });
});
