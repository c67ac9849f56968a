import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { configSchema } from '../../src/config/schema.ts';
import { validate } from '../../src/config/validate.ts';
import { listFiles } from '../support/folders.js';
import { buildSite, formatPost } from '../support/sites.js';
import { parseXml } from '../support/xml.js';

// Tests the menu, series, groups, extra feeds, translations and pinned posts on built sites.

const post = (title, day, keys) => formatPost({ title, date: `2024-03-${String(day).padStart(2, '0')}`, ...keys });
const page = (title, keys, body) => formatPost({ title, date: undefined, ...keys }, body);

/** Returns the part of a built page from the first `start` to the next `end`, or an empty string. */
function cut(site, path, start, end) {
  const html = site.read(`${path}index.html`);
  const from = html.indexOf(start);
  return from < 0 ? '' : html.slice(from, html.indexOf(end, from));
}

const listHrefs = (html) => Array.from(html.matchAll(/<a [^>]*?href="([^"]*)"/g), ([, href]) => href);
const listHeaderLinks = (site) => listHrefs(cut(site, '', '<nav', '</nav>'));
const listMainLinks = (site, path) => listHrefs(cut(site, path, '<main', '</main>'));
const listTitles = (site, path) =>
  Array.from(site.read(`${path}index.html`).matchAll(/<h2 class="p-name"[^>]*><a[^>]*>([^<]*)/g), ([, title]) => title);
const listFeedTitles = (site, file) => site.json(file).items.map(({ title }) => title);
const listHreflangs = (site, path) =>
  Array.from(site.read(`${path}index.html`).matchAll(/<link rel="alternate" hreflang="(.*?)" href="(.*?)"/g), (match) =>
    match.slice(1).join(' '),
  );

describe('a site with series, groups and translations', () => {
  let site;
  beforeAll(async () => {
    site = await buildSite(
      {
        'content/alps-1.md': post('Alps one', 1, { series: 'Alps', categories: ['Trips'] }),
        'content/alps-2.md': post('Alps two', 2, { series: ['alps', 'Huts'], pinned: true }),
        'content/alps-3.md': post('Alps three', 3, { taxonomies: { series: ['Alps'] } }),
        'content/de/alpen-2.md': post('Alpen zwei', 4, { series: 'Alps', lang: 'de', translation_of: '../alps-2.md' }),
        'content/secret-draft.md': post('Secret', 2, {
          series: 'Alps',
          draft: true,
          lang: 'es',
          translation_of: 'alps-2',
        }),
        'content/secret-private.md': post('Secret', 2, { series: 'Secret', private: true, pinned: true }),
        'content/secret-unlisted.md': post('Secret', 2, {
          series: 'Alps',
          categories: 'Secret',
          unlisted: true,
          pinned: true,
          lang: 'it',
          translation_of: 'alps-2.md',
        }),
        'content/alpes-2.md': post('Alpes deux', 5, { lang: 'fr', translation_of: 'secret-draft.md' }),
        'content/huts-0.md': post('Huts first', 9, { series: 'Huts', seriesOrder: 1 }),
        'content/huts-1.md': post('Huts second', 8, { series: { name: 'Huts', part: 2 } }),
        'content/odd.md': post('Odd', 6, { series: { a: 1 }, series_order: 'x', pinned: [1], translation_of: 5 }),
        'content/lost.md': post('Lost', 6, { translation_of: 'nowhere.md', series: false }),
        'content/same.md': post('Same', 6, { translation_of: '/posts/alps-1/' }),
        'content/gear/_index.md': page('My gear', { aliases: ['/kit/'] }, 'What I _carry_.'),
        'content/gear/stove.md': post('Stove', 7, { categories: ['C++', 'Trips'], tags: ['fire'] }),
        'content/categories/trips/_index.md': page('Secret', { draft: true }, 'Secret'),
        'content/taken.md': post('Taken', 7, {
          series: ['By page', 'By alias', 'By file', 'By post', 'By unlisted'],
          aliases: ['/series/by-alias/'],
        }),
        'content/owner.md': post('Owner', 7, { permalink: '/series/by-post/' }),
        'content/pages/series/by-page.md': page('Mine'),
        'content/pages/series/by-unlisted.md': page('Unlisted', { unlisted: true }),
        'public/series/by-file/index.html': 'My file',
        'public/series/by-file/rss.xml': 'My feed',
        'public/frozen.xml': 'Frozen',
        'content/pages/about.md': page('About'),
        'content/pages/ueber.md': page('Über', { lang: 'de', translation_of: 'about.md' }),
        'content/pages/soon.md': page('Secret', { draft: true }),
      },
      {
        menu: [
          'about.md',
          '/series/alps',
          { label: 'Code', href: 'https://code.example/me' },
          { label: 'Stove', href: 'gear/stove.md#top' },
          '/archive/',
          'abuot.md',
          'soon.md',
          { label: 'Shop', href: '/shop/' },
        ],
        groups: [
          { folder: 'gear' },
          { key: 'categories', title: 'Topics' },
          { key: 'categories', value: 'C++', path: '/categories/c++/' },
        ],
        feeds: {
          extra: [
            { path: '/all.xml', format: 'atom' },
            { path: '/gear/index.xml', format: 'rss', list: '/gear/' },
            { path: '/tags/:slug/index.xml', format: 'rss', list: '/tags/:slug/' },
            { path: '/frozen.xml', format: 'rss' },
            { path: '/feed.xml', format: 'rss' },
            { path: '/none.xml', format: 'rss', list: '/none/' },
          ],
        },
      },
    );
  });

  test('the header has the menu in order, and the footer leads to the other pages', () => {
    expect(listHeaderLinks(site)).toEqual([
      '/about/',
      '/series/alps/',
      'https://code.example/me',
      '/posts/stove/#top',
      '/archive/',
      '/shop/',
    ]);
    expect(listHrefs(cut(site, '', '<footer class="site-footer', '</footer>'))).toContain('/pages/');
    expect(listMainLinks(site, 'pages/')).toEqual(['/about/', '/series/by-page/', '/ueber/']);
  });

  test.each([
    '`menu[5]`, "abuot.md", is left out: the site lists no such page.',
    '`menu[6]`, "soon.md", is left out: content/pages/soon.md is hidden or unlisted.',
    'The `menu` link "Shop" is broken: the site has no /shop/.',
    '`feeds.extra[3]` gives no feed at /frozen.xml: public/frozen.xml uses that address.',
    '`feeds.extra[4]` gives no feed at /feed.xml',
    '`feeds.extra[5]` gives no feed: the site has no list at /none/.',
    '`translation_of` names "nowhere.md", which is no post or page of this site',
    '`translation_of` names 5',
    'This and content/alps-1.md are joined as translations, but both are in "en"',
    '`series` holds something that is not a name',
    '`series_order` is not a number',
    '`pinned` is neither true nor false',
  ])('warns: %s', (message) => expect(site.messages).toContain(message));

  test('there is no other warning than these and that of the private post, and themes still get the keys', () => {
    expect(site.problems).toHaveLength(13);
    expect(site.model.posts.find(({ title }) => title === 'Odd').extra.series).toEqual({ a: 1 });
  });

  test('a series is in reading order, and its feeds are newest first', () => {
    expect(listTitles(site, 'series/alps/')).toEqual(['Alps one', 'Alps two', 'Alps three']);
    expect(listTitles(site, 'series/huts/')).toEqual(['Huts first', 'Huts second', 'Alps two']);
    expect(listFeedTitles(site, 'series/alps/feed.json')).toEqual(['Alpen zwei', 'Alps three', 'Alps two', 'Alps one']);
    expect(site.read('series/alps/index.html')).toContain('href="/series/alps/rss.xml"');
  });

  test('a part shows its place, and a translation has the place of its original', () => {
    for (const slug of ['alps-2', 'alpen-2']) {
      const nav = cut(site, `posts/${slug}/`, '<nav class="series-nav', '</nav>');
      expect(nav).toContain('Part 2 of 3');
      const parts = ['/posts/alps-1/', `/posts/${slug}/`, '/posts/alps-3/'];
      expect(listHrefs(nav)).toEqual(['/series/alps/', ...parts, parts[0], parts[2]]);
    }
  });

  test("a folder and a key's values get pages, a text and feeds, and are linked and in the sitemap", () => {
    expect(cut(site, 'gear/', '<h1', '</header>')).toMatch(/My gear.*What I <em>carry<\/em>/s);
    expect(site.json('gear/feed.json')).toMatchObject({ description: 'What I carry.', items: [{ title: 'Stove' }] });
    expect(site.read('kit/index.html')).toContain('/gear/');
    expect(listTitles(site, 'categories/trips/')).toEqual(['Stove', 'Alps one']);
    expect(listMainLinks(site, 'categories/')).toEqual(['/categories/c%2B%2B/', '/categories/trips/']);
    expect(listMainLinks(site, 'posts/stove/')).toEqual(expect.arrayContaining(['/gear/', '/categories/trips/']));
    for (const path of ['/gear/', '/categories/', '/series/', '/languages/de/']) {
      expect(listMainLinks(site, 'archive/')).toContain(path);
      expect(site.read('sitemap.xml')).toContain(`<loc>https://blog.example${path}</loc>`);
      expect(site.read(`${path}index.html`)).not.toContain('noindex');
    }
  });

  test('an extra feed has the entries of its list, and names its own address', () => {
    for (const list of ['gear', 'tags/fire']) {
      expect(site.read(`${list}/index.xml`)).toBe(site.read(`${list}/rss.xml`).replace('/rss.xml', '/index.xml'));
    }
    const listIds = (file) =>
      parseXml(site.read(file))
        .all('entry')
        .map((entry) => entry.textOf('id'));
    expect(listIds('all.xml')).toEqual(listIds('feed.xml'));
    expect(listIds('all.xml')).toHaveLength(site.model.posts.length);
    expect(parseXml(site.read('all.xml')).links('self')[0].href).toBe('https://blog.example/all.xml');
    expect(site.read('_headers')).toContain('/tags/:slug/index.xml\n  Content-Type: application/rss+xml');
  });

  test('what the site has at the address of a list wins, and the list keeps its feeds', () => {
    expect(site.read('series/by-page/index.html')).toContain('<h1>Mine</h1>');
    expect(site.read('series/by-post/index.html')).toContain('<title>Owner');
    expect(site.read('series/by-alias/index.html')).toContain('http-equiv="refresh"');
    expect(site.read('series/by-file/index.html')).toBe('My file');
    expect(site.read('series/by-file/rss.xml')).toBe('My feed');
    expect(listFeedTitles(site, 'series/by-page/feed.json')).toEqual(['Taken']);
    for (const file of ['sitemap.xml', 'series/index.html', 'posts/taken/index.html']) {
      expect(site.read(file)).not.toMatch(/by-alias|by-unlisted/);
    }
  });

  test('translations are joined in both directions and through a hidden one, with a feed for each language', () => {
    const versions = { de: '/posts/alpen-2/', en: '/posts/alps-2/', fr: '/posts/alpes-2/' };
    for (const path of Object.values(versions)) {
      expect(listHreflangs(site, path)).toEqual(
        Object.entries(versions).map(([lang, href]) => `${lang} https://blog.example${href}`),
      );
      expect(listHrefs(cut(site, path, '<nav class="language-switch', '</nav>'))).toEqual(Object.values(versions));
    }
    expect(cut(site, 'about/', '<nav class="language-switch', '</nav>')).toContain('Deutsch');
    expect(listHreflangs(site, 'posts/alps-1/')).toEqual([]);
    expect(site.json('languages/de/feed.json')).toMatchObject({ language: 'de', items: [{ title: 'Alpen zwei' }] });
    expect(site.read('posts/alpen-2/index.html')).toContain('href="/languages/de/feed.xml"');
  });

  test('nothing hidden is named anywhere but on its own page', () => {
    const files = site.files().filter((file) => /secret/i.test(file + site.read(file)) && !file.startsWith('theme/'));
    const { id } = site.model.unlisted[0];
    expect(files).toEqual([`objects/${id}.json`, 'posts/secret-unlisted/index.html']);
    expect(site.has('languages/it')).toBe(false);
  });

  test('after a new part, a hidden translation and a new text, a build equals a clean one', async () => {
    site.write({
      'content/alps-4.md': post('Alps four', 20, { series: 'Alps', pinned: true }),
      'content/alpes-2.md': post('Alpes deux', 5, { lang: 'fr', translation_of: 'alps-2.md', draft: true }),
      'content/gear/_index.md': page('Kit', {}, 'Lighter now.'),
      'content/categories/trips/_index.md': page('', {}, 'Far away.'),
      'content/pages/ueber.md': page('Über mich', { lang: 'de' }),
    });
    await site.build();
    expect(site.read('posts/alps-1/index.html')).toContain('Part 1 of 4');
    const cleanDir = join(site.root, 'clean');
    await site.build({ outDir: cleanDir });
    const readAll = (folder) =>
      listFiles(folder)
        .filter((file) => !/^(\.|theme\/)/.test(file))
        .map((file) => [file, readFileSync(join(folder, file), 'utf8')]);
    expect(readAll(site.outDir)).toEqual(readAll(cleanDir));
  });
});

describe('a large site without a menu', () => {
  let site;
  beforeAll(async () => {
    const pages = Array.from({ length: 137 }, (_, index) => [`content/pages/a${index}.md`, page(`Page ${index}`)]);
    const posts = Array.from({ length: 30 }, (_, index) => [
      `content/p${index + 1}.md`,
      post(`P${index + 1}`, index + 1, { series: 'Long', pinned: index === 0 }),
    ]);
    site = await buildSite({
      ...Object.fromEntries([...pages, ...posts]),
      'content/pages/about.md': page('About'),
      'content/pages/pages.md': page('My own pages'),
    });
  });

  test('139 pages give a short header, and all are one click away and indexed', () => {
    expect(listHeaderLinks(site)).toEqual(['/archive/', '/about/', '/a0/', '/a1/', '/pages-2/']);
    expect(listMainLinks(site, 'pages-2/').sort()).toEqual(site.model.pages.map(({ path }) => path).sort());
    expect(site.model.pages).toHaveLength(139);
    for (const path of ['pages-2/', 'a136/']) {
      expect(site.read('sitemap.xml')).toContain(`https://blog.example/${path}<`);
      expect(site.read(`${path}index.html`)).not.toContain('noindex');
    }
  });

  test('a pinned post is first on the front page, marked, and listed once, and the feeds keep their order', () => {
    const titles = [...listTitles(site, ''), ...listTitles(site, 'page/2/')];
    expect(titles).toEqual(['P1', ...Array.from({ length: 29 }, (_, index) => `P${30 - index}`)]);
    expect(site.read('index.html').match(/>Pinned</g)).toHaveLength(1);
    expect(listFeedTitles(site, 'feed.json')[0]).toBe('P30');
  });

  test('a long series has later pages, and a part lists the parts around it', () => {
    expect(listTitles(site, 'series/long/page/2/')[0]).toBe('P21');
    expect(cut(site, 'series/long/page/2/', '<article', '</article>')).toContain('Part 21 of 30');
    expect(cut(site, 'series/long/', '<nav class="list-pager', '</nav>')).toContain('>Next<');
    expect(cut(site, 'posts/p30/', '<nav class="series-nav', '</nav>')).toMatch(/Part 30 of 30.*<ol start="6"/s);
  });
});

test('a small site has all its pages in the header, and no further lists', async () => {
  const site = await buildSite({
    'content/a.md': post('A', 1, { lang: 'de' }),
    'content/pages/about.md': page('About'),
    'content/pages/now.md': page('Now'),
  });
  expect(listHeaderLinks(site)).toEqual(['/archive/', '/about/', '/now/']);
  expect(site.files().filter((file) => /^(pages|series|languages)\//.test(file))).toEqual([]);
});

test.each([
  [{ menu: [{ label: 'A' }] }, '`menu[0].href` is missing.'],
  [{ menu: ['javascript:alert(1)'] }, '`menu[0]` must be a file such as "about.md"'],
  [{ menu: [3] }, '`menu[0]` must be text or a group of keys'],
  [{ groups: [{ title: 'A' }] }, '`groups[0]` must have a `folder` or a `key`'],
  [{ groups: [{ key: 'a', path: '/a/' }] }, '`groups[0].path` must contain :slug'],
  [{ groups: [{ folder: 'a', path: '/../a/' }] }, '`groups[0].path` must stay inside the site'],
  [{ groups: [{ folder: '../a' }] }, '`groups[0].path` is needed'],
  [{ feeds: { extra: [{ path: '/:slug.xml', format: 'rss' }] } }, 'must have :slug in both `path` and `list`'],
])('the config %j is refused', (config, message) => {
  expect(validate(configSchema, config).issues[0].cause).toContain(message);
});
