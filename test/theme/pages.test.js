import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { extractText, parsePage } from './pages.js';

const createSolidJpeg = (background) =>
  sharp({ create: { width: 30, height: 20, channels: 3, background } })
    .jpeg()
    .toBuffer();
const pictures = { 'content/a.jpg': await createSolidJpeg('red'), 'content/b.jpg': await createSolidJpeg('blue') };
const listHtmlFiles = (site) => site.files().filter((file) => file.endsWith('.html'));

describe('lists and neighbours', () => {
  const days = Array.from({ length: 21 }, (_, index) => String(index + 1).padStart(2, '0'));
  const site = createTestSite(
    {
      ...pictures,
      ...Object.fromEntries(
        days.map((day) => [`content/p${day}.md`, formatPost({ date: `2024-01-${day}`, tags: 'Sea' })]),
      ),
      'content/aside.md': formatPost({ date: '2024-01-10 12:00', unlisted: true, tags: ['Sea', 'Private'] }),
      'content/trip.md': formatPost({ date: '2023-01-01', title: 'Trip', photos: ['a.jpg', 'b.jpg'] }),
      'content/pages/about.md': '---\ntitle: About\n---\nUs.',
      'content/pages/hidden.md': '---\ntitle: Hidden\nunlisted: true\n---\nUs.',
    },
    { url: 'https://blog.example/b/' },
  );
  beforeAll(() => site.build());

  test.each([
    ['/', 2],
    ['/tags/sea/', 1],
    ['/types/status/', 1],
  ])('%s is paged', (path, rest) => {
    const [first, second] = [parsePage(site, path), parsePage(site, `${path}page/2/`)];
    expect([first.all('article').length, second.all('article').length]).toEqual([20, rest]);
    expect([first.related('prev'), first.related('next')]).toEqual([[], [`/b${path}page/2/`]]);
    expect([second.related('prev'), second.related('next')]).toEqual([[`/b${path}`], []]);
    expect(second.related('canonical')).toEqual([`https://blog.example/b${path}page/2/`]);
  });

  test('previous and next pass over an unlisted post, which has neither', () => {
    const listed = parsePage(site, '/posts/p10/');
    expect([listed.related('prev'), listed.related('next')]).toEqual([['/b/posts/p09/'], ['/b/posts/p11/']]);
    const unlisted = parsePage(site, '/posts/aside/');
    expect([unlisted.related('prev'), unlisted.related('next')]).toEqual([[], []]);
  });

  test("an album's photo leads to its album and stays within it", () => {
    const page = parsePage(site, '/posts/trip/b/');
    expect([page.related('prev'), page.related('next')]).toEqual([['/b/posts/trip/a/'], []]);
    expect(page.all('a').find((link) => extractText(link) === 'Trip').properties.href).toBe('/b/posts/trip/');
  });

  test('a tag without a page is not a link', () => {
    const page = parsePage(site, '/posts/aside/');
    expect(page.texts('li')).toEqual(['Sea', 'Private']);
    expect(page.texts('a')).toContain('Sea');
    expect(page.texts('a')).not.toContain('Private');
  });

  test('the navigation has the listed pages', () => {
    expect(parsePage(site, '/').all('nav')[0].children.map(extractText)).toEqual([
      'Archive',
      'Photos',
      'Tags',
      'About',
    ]);
  });

  test('only unlisted pages and the 404 page are kept from search engines', () => {
    const kept = listHtmlFiles(site).filter((file) => parsePage(site, file).meta('robots') === 'noindex');
    expect(kept).toEqual(['404.html', 'hidden/index.html', 'posts/aside/index.html']);
  });

  test("every page announces the site's feeds, and a tag's page its own first", () => {
    const feeds = ['/b/feed.xml', '/b/rss.xml', '/b/feed.json', '/b/activity.json'];
    for (const file of listHtmlFiles(site)) expect(parsePage(site, file).related('alternate').slice(-4)).toEqual(feeds);
    expect(parsePage(site, '/tags/sea/page/2/').related('alternate')[0]).toBe('/b/tags/sea/feed.xml');
  });

  test('a link preview has absolute URLs', () => {
    const page = parsePage(site, '/posts/trip/');
    expect(page.meta('og:title')).toBe('Trip');
    expect(page.meta('og:url')).toBe('https://blog.example/b/posts/trip/');
    expect(site.has(page.meta('og:image').replace('https://blog.example/b/', ''))).toBe(true);
    expect(page.meta('twitter:card')).toBe('summary_large_image');
  });

  test('a page and its styles take under 15 KB compressed', () => {
    const page = parsePage(site, '/posts/p10/');
    const css = site.read(page.related('stylesheet')[0].replace('/b/', ''));
    expect(gzipSync(page.html).length + gzipSync(css).length).toBeLessThan(15_000);
  });

  test('the fonts come with their licences', () => {
    const licences = site.files().filter((file) => /^theme\/.*license/.test(file));
    expect(licences.map((file) => site.read(file).includes('SIL Open Font License'))).toEqual([true, true]);
  });
});

test("a new post leaves all posts' pages as they are, but for its neighbour's", async () => {
  const site = await buildSite({
    'content/a.md': formatPost({ tags: 'x' }),
    'content/b.md': formatPost({ date: '2024-03-02' }),
  });
  const before = site.read('posts/a/index.html');
  site.write({ 'content/c.md': formatPost({ date: '2024-03-03', tags: ['x', 'y'] }) });
  await site.build();
  expect(site.read('posts/a/index.html')).toBe(before);
});

test("only a list's first picture is eager, and no id is there twice", async () => {
  const noted = 'Text.[^1]\n\n## Heading\n\n[^1]: Note.';
  const site = await buildSite({
    ...pictures,
    'content/1.md': formatPost({ date: '2024-03-05', photo: 'a.jpg' }, '![](b.jpg)'),
    'content/2.md': formatPost({ type: 'essay' }, '![](b.jpg)\n\n    <img loading="eager">'),
    'content/3.md': formatPost({}, noted),
    'content/4.md': formatPost({}, noted),
  });
  const page = parsePage(site, '/');
  expect(page.propertiesOf('img').map((image) => image.loading)).toEqual(['eager', 'lazy', 'lazy']);
  expect(page.texts('code')[0]).toContain('loading="eager"');
  expect(page.html.match(/ id="[^"]*"/g)).toEqual([' id="tentpost-content"']);
});

test('what a content warning covers appears only inside its <details>', async () => {
  const warned = { content_warning: 'Spoilers', alt: 'SECRET alt' };
  const site = await buildSite({
    ...pictures,
    'content/status.md': formatPost(warned, 'SECRET text'),
    'content/essay.md': formatPost({ ...warned, title: 'Review', summary: 'SECRET summary' }, 'SECRET ![](a.jpg)'),
    'content/photo.md': formatPost({ ...warned, photo: 'a.jpg' }, 'SECRET caption'),
    'content/album.md': formatPost({ ...warned, photos: [{ file: 'b.jpg', caption: 'SECRET caption' }] }, 'SECRET'),
  });
  for (const file of listHtmlFiles(site)) {
    const uncovered = site.read(file).replace(/<details.*?<\/details>/gs, '');
    expect(uncovered, file).not.toMatch(/SECRET|\/media\//);
  }
  const page = parsePage(site, '/posts/status/');
  expect(page.texts('title')[0]).toMatch(/^Content warning: Spoilers/);
  expect(page.texts('details')[0]).toContain('SECRET text');
  expect(page.propertiesOf('details')[0].open).toBeUndefined();
});

test.each([
  '</title></h1><script>alert(1)</script>',
  `"><img src=x onerror=alert(1)> '`,
  'https://x.example/?a&b="><script>',
  '&lt;b&gt; &#60; &amp;',
])('%s stays text wherever an author can put it', async (text) => {
  const site = await buildSite(
    {
      ...pictures,
      'content/profile.md': formatPost({
        date: undefined,
        name: text,
        links: [{ name: text, url: 'https://x.example/' }],
      }),
      'content/pages/page.md': formatPost({ date: undefined, title: text }),
      'content/essay.md': formatPost({ title: text, summary: text, tags: [text], author: text }),
      'content/warned.md': formatPost({
        content_warning: text,
        attachments: { file: 'https://x.example/a.mp3', title: text },
      }),
      'content/album.md': formatPost({ title: text, photos: [{ file: 'a.jpg', alt: text, caption: text }] }),
    },
    { title: text },
  );
  for (const file of listHtmlFiles(site)) {
    const page = parsePage(site, file);
    // Only an album has a script that runs: its viewer's, inline.
    const scripts = page.propertiesOf('script').filter(({ type }) => type !== 'application/ld+json');
    expect(scripts, file).toEqual(page.html.includes('data-place=') ? [{ type: 'module' }] : []);
    expect(page.propertiesOf('img').filter((image) => !image.src.startsWith('/media/'))).toEqual([]);
  }
  const essay = parsePage(site, '/posts/essay/');
  expect(essay.texts('title')).toEqual([`${text} · ${text}`]);
  expect([essay.texts('h1'), essay.texts('li')]).toEqual([[text], [text]]);
  expect(['og:title', 'description', 'article:tag'].map(essay.meta)).toEqual([text, text, text]);
  const photo = parsePage(site, '/posts/album/a/');
  expect(photo.texts('p')).toContain(text);
  expect(photo.propertiesOf('img')[0].alt).toBe(text);
});

test("dates show the day as written in the site's language, and a post keeps its own language", async () => {
  const files = { 'content/a.md': formatPost({ date: '2021-05-01 23:00:00 -0700', lang: 'ar', title: 'مرحبا' }) };
  const page = parsePage(await buildSite(files, { lang: 'de' }), '/posts/a/');
  expect(page.texts('time')).toEqual(['1. Mai 2021']);
  expect(page.propertiesOf('time')[0].dateTime).toBe('2021-05-02T06:00:00Z');
  expect(page.propertiesOf('html')).toEqual([{ lang: 'de', dir: 'ltr' }]);
  expect(page.propertiesOf('h1')[0]).toMatchObject({ lang: 'ar', dir: 'rtl' });
});

test('a preview marks a draft and keeps it from search engines', async () => {
  const site = await buildSite({ 'content/a.md': formatPost({ draft: true }) }, {}, { drafts: true });
  for (const path of ['/', '/archive/', '/posts/a/']) expect(parsePage(site, path).texts('strong')).toEqual(['Draft']);
  expect(parsePage(site, '/posts/a/').meta('robots')).toBe('noindex');
});

test("attachments get players and links, and another host's file is not preloaded", async () => {
  const attachments = ['talk.mp3', 'https://x.example/film.mp4', 'notes.txt'];
  const files = {
    'content/a.md': formatPost({ attachments }),
    'content/talk.mp3': 'sound',
    'content/notes.txt': 'words',
  };
  const page = parsePage(await buildSite(files), '/posts/a/');
  expect(page.propertiesOf('audio')).toMatchObject([{ src: expect.stringMatching(/talk\.mp3$/), controls: true }]);
  expect(page.propertiesOf('video')).toMatchObject([{ src: 'https://x.example/film.mp4', preload: 'none' }]);
  expect(page.propertiesOf('a').filter((link) => 'download' in link)).toHaveLength(3);
});

test('an empty site has every index, an icon and no empty navigation', async () => {
  const site = await buildSite({});
  const types = ['album', 'essay', 'photo', 'repost', 'status'].map((type) => `types/${type}/`);
  const folders = ['archive/', '', 'photos/', 'tags/', ...types];
  expect(listHtmlFiles(site)).toEqual(['404.html', ...folders.map((folder) => `${folder}index.html`)]);
  const home = parsePage(site, '/');
  expect(home.texts('p')).toContain('Nothing here yet.');
  expect(home.all('nav')).toEqual([]);
  expect(home.related('icon')[0]).toMatch(/^data:image\/svg/);
});

test('a post of a custom type links to no list of its type, since there is none', async () => {
  const site = await buildSite({
    'content/odd.md': formatPost({ type: 'https://types.example/walk/v0.1.0', content: { km: 4 } }),
  });
  expect(site.has('types/custom/index.html')).toBe(false);
  expect(site.read('posts/odd/index.html')).not.toContain('/types/custom/');
});
