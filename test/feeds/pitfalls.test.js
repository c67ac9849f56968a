import { beforeAll, describe, expect, test } from 'vitest';
import { checkFeeds, extractUrls } from '../support/feed-checks.js';
import { createPng } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { describeWithData } from '../support/switches.js';
import { parseXml } from '../support/xml.js';
import { findEntries, parseFeeds } from './models.js';

// Feed bugs that users of other blog tools have reported, each tested on a real build.

const FEEDS = ['feed.xml', 'rss.xml', 'feed.json'];
const readFeeds = (site) => Object.fromEntries(FEEDS.map((file) => [`/${file}`, site.read(file)]));
const listIds = ({ atom, rss, json }) => [atom.textOf('id'), rss.textOf('guid'), json.id];

const RELATIVE = `![](figs/a.png)

<video poster="figs/a.png" src="clip.mp4"></video>

<img src="figs/a.png" srcset="figs/a.png 1x, figs/b.png 2x" alt="">

[Another post](../a.md), [the root](/), [this one](#top) and a note.[^1]

[^1]: The note.`;

const CONTROLS = { title: 'a\x10b', description: 'a\x10b', author: 'a\x10b', tags: ['a\x10b'] };
const AMPERSAND = 'https://x.example/a.png?w=1&h=2';

describe('a site of awkward posts, under a base path', () => {
  const base = 'https://blog.example/blog/';
  let site;
  const entries = (slug) => findEntries(readFeeds(site), `${base}p/${slug}/`);

  beforeAll(async () => {
    const files = {
      'content/x/index.md': formatPost({ title: 'X' }, RELATIVE),
      'content/x/figs/a.png': await createPng(),
      'content/x/figs/b.png': await createPng({ width: 128, height: 96 }),
      'content/x/clip.mp4': 'not a real film',
      'content/photo.md': formatPost({ photo: 'x/figs/a.png', attachments: ['x/clip.mp4'] }),
      'content/album.md': formatPost({ photos: [{ file: 'x/figs/a.png', caption: '[A post](a.md)' }, 'x/figs/b.png'] }),
      'content/control.md': formatPost(CONTROLS, 'c\vd'),
      'content/cdata.md': formatPost({ title: 'a ]]> b ]]> c' }, '<!-- a ]]> b ]]> c -->'),
      'content/amp.md': formatPost({ image: AMPERSAND, attachments: [AMPERSAND], license: AMPERSAND, tags: ['R&D'] }),
      'content/query.md': formatPost({ guid: 'https://old.example/?p=12' }),
      'content/a.md': formatPost({ guid: `${base}p/a` }),
      'content/path.md': formatPost({ guid: '/a' }),
      'content/word.md': formatPost({ guid: 'abc-123' }),
      'content/number.md': formatPost({ guid: '1234' }),
    };
    site = await buildSite(files, { url: base, permalink: '/p/:slug/' });
  });

  test.each(['x', 'photo', 'album'])('every URL in "%s" is absolute, and resolves', (slug) => {
    for (const html of entries(slug).htmls) {
      const urls = extractUrls(html);
      expect(urls.length).toBeGreaterThan(2);
      for (const url of urls) {
        expect(url.slice(0, base.length)).toBe(base);
        const file = url.slice(base.length).replace(/#.*/, '');
        expect(site.files()).toContain(decodeURI(file).replace(/(^|\/)$/, '$1index.html'));
      }
    }
  });

  test('a poster and a srcset are kept', () => {
    for (const html of entries('x').htmls) expect(html).toMatch(/poster="https:.*srcset="https:/s);
  });

  test('a control character is removed from every field', () => {
    const { atom, rss, json, htmls } = entries('control');
    const inAtom = [atom.textOf('title'), atom.textOf('summary'), atom.one('category').attributes.term];
    const inRss = ['title', 'description', 'category', 'dc:creator'].map((name) => rss.textOf(name));
    expect([...inAtom, ...inRss, json.title, json.summary]).toEqual(Array(9).fill('ab'));
    for (const html of htmls) expect(html).toContain('<p>cd</p>');
  });

  test('"]]>" is escaped and comes back, with no CDATA', () => {
    const { atom, rss, json, htmls } = entries('cdata');
    expect([atom.textOf('title'), rss.textOf('title'), json.title]).toEqual(Array(3).fill('a ]]> b ]]> c'));
    for (const html of htmls) expect(html).toContain('<!-- a ]]> b ]]> c -->');
    expect(site.read('feed.xml') + site.read('rss.xml')).not.toContain('CDATA');
  });

  test('"&" is escaped in every attribute', () => {
    const { atom, rss } = entries('amp');
    const links = [...atom.links('enclosure'), ...atom.links('license'), ...rss.links('license')];
    const urls = [...links.map(({ href }) => href), rss.one('enclosure').attributes.url];
    expect(urls).toEqual(Array(4).fill(AMPERSAND));
    expect(atom.one('category').attributes.term).toBe('R&D');
  });

  test('a pinned id is that exact string in all feeds, though the link differs', () => {
    expect(listIds(entries('query'))).toEqual(Array(3).fill('https://old.example/?p=12'));
    expect(listIds(entries('a'))).toEqual(Array(3).fill(`${base}p/a`));
  });

  test.each([
    ['word', 'abc-123'],
    ['number', '1234'],
    ['path', '/a'],
  ])('an id that is a %s is not a permalink, and Atom gets an IRI', (slug, guid) => {
    expect(listIds(entries(slug))).toEqual([expect.stringMatching(/^urn:uuid:/), guid, guid]);
    expect(entries(slug).rss.one('guid').attributes.isPermaLink).toBe('false');
  });

  describeWithData('the validators', () => {
    test('accept all its feeds', () => {
      expect(checkFeeds(site.outDir).atom).toHaveLength(8);
    });
  });
});

test.each([
  ['scheme', {}, 'http://blog.example/'],
  ['domain, given an id for the site', { id: 'b0c5e1f2' }, 'https://new.example/notes/'],
])('ids survive a new %s', async (_change, config, url) => {
  const site = await buildSite({ 'content/a.md': formatPost() }, config);
  const readIds = (base) => {
    const texts = readFeeds(site);
    return [parseFeeds(texts).atom.textOf('id'), ...listIds(findEntries(texts, `${base}posts/a/`))];
  };
  const before = readIds('https://blog.example/');
  site.configure({ ...config, url });
  await site.build();
  expect(readIds(url)).toEqual(before);
});

test('a feed can be at the address that an old blog had', async () => {
  const site = await buildSite({ 'content/a.md': formatPost() }, { feeds: { rss: '/feed.xml', atom: '/atom.xml' } });
  const channel = parseXml(site.read('feed.xml')).one('channel');
  expect(channel.all('item')).toHaveLength(1);
  expect(channel.links('self')[0].href).toBe('https://blog.example/feed.xml');
  expect(parseXml(site.read('atom.xml')).all('entry')).toHaveLength(1);
});

test('a date gives the same feeds with or without quotes', async () => {
  const bare = await buildSite({ 'content/a.md': '---\ndate: 2024-03-01\n---\nHello' });
  const quoted = await buildSite({ 'content/a.md': '---\ndate: "2024-03-01"\n---\nHello' });
  expect(readFeeds(quoted)).toEqual(readFeeds(bare));
  expect(bare.json('feed.json').items[0].date_published).toBe('2024-03-01T00:00:00Z');
});

test('feeds are capped, and committing a backdated post changes no archive page', async () => {
  const files = Array.from({ length: 25 }, (_, index) => [`content/${index}.md`, formatPost({ tags: ['walks'] })]);
  const site = createTestSite(Object.fromEntries(files));
  site.commit('2024-03-02T00:00:00Z');
  await site.build();
  const { atom, rss, json } = parseFeeds(readFeeds(site));
  expect([atom.all('entry').length, rss.all('item').length, json.items.length]).toEqual([20, 20, 20]);
  const page = site.read('feed/archive/1.xml');

  site.write({ 'content/late.md': formatPost({ date: '1999-01-01', tags: ['Walks'] }) });
  site.commit('2024-04-01T00:00:00Z');
  await site.build();
  expect(site.read('feed/archive/1.xml')).toBe(page);
  expect(site.read('feed.xml')).toContain('https://blog.example/posts/late/');
});
