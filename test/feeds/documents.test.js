import { describe, expect, test } from 'vitest';
import { listFeedDocuments } from '../../src/feeds/documents.ts';
import { parseXml } from '../support/xml.js';
import {
  createAlbum,
  createDailyPosts,
  createFullSite,
  createPost,
  createPostDate,
  createSiteModel,
  parseFeeds,
  renderAll,
} from './models.js';

const parseSitemapUrls = (xml) => parseXml(xml).children.map((entry) => entry.textOf('loc'));

describe('feeds', () => {
  test('the site, each tag and each post type have three feeds, with their media types', () => {
    const documents = listFeedDocuments(createSiteModel([createPost('a', { tags: ['旅行'] })]));
    const types = ['status', 'essay', 'photo', 'album', 'repost'].map((type) => `/types/${type}/`);
    expect(documents.map(({ path, type }) => `${path} ${type}`)).toEqual([
      ...['/', '/tags/旅行/', ...types].flatMap((list) => [
        `${list}feed.xml application/atom+xml`,
        `${list}rss.xml application/rss+xml`,
        `${list}feed.json application/feed+json`,
      ]),
      ...['', '/all/1', '/major', '/major/1', '/minor', '/minor/1'].map(
        (feed) => `/activity${feed}.json application/json`,
      ),
      '/outbox.json application/activity+json',
      '/outbox/1.json application/activity+json',
      '/tent/profile application/vnd.tent.v0+json',
      '/tent/posts application/vnd.tent.v0+json',
      '/sitemap.xml application/xml',
      '/profile.json application/json',
      '/tentpost.json application/json',
      '/objects/a.json application/json',
    ]);
  });

  test('each feed holds the newest posts of its own list, up to the limit', () => {
    const posts = [...createDailyPosts(4, { tags: ['Walks'] }), createPost('essay', { type: 'essay' })];
    const files = renderAll(createSiteModel(posts, { limit: 2 }));
    const listSlugs = ({ json }) => json.items.map(({ url }) => url.split('/').at(-2));
    expect(listSlugs(parseFeeds(files))).toEqual(['essay', 'p4']);
    expect(listSlugs(parseFeeds(files, '/types/essay/'))).toEqual(['essay']);

    const walks = parseFeeds(files, '/tags/walks/');
    expect(listSlugs(walks)).toEqual(['p4', 'p3']);
    expect([walks.atom.all('entry').length, walks.rss.all('item').length]).toEqual([2, 2]);
    expect(walks.atom.textOf('title')).toBe('Notes: Walks');
    expect(walks.atom.textOf('id')).not.toBe(parseFeeds(files).atom.textOf('id'));
  });

  test('each feed names itself, its page, its language and its icon', () => {
    const { atom, rss, json } = parseFeeds(renderAll(createFullSite({ lang: 'en-GB' })), '/tags/旅行/');
    const page = 'https://blog.example/tags/%E6%97%85%E8%A1%8C/';
    const icon = 'https://blog.example/media/me/480.jpeg';
    expect([atom.links('self')[0].href, rss.links('self')[0].href, json.feed_url]).toEqual(
      ['feed.xml', 'rss.xml', 'feed.json'].map((name) => page + name),
    );
    expect([atom.links('alternate')[0].href, rss.textOf('link'), json.home_page_url]).toEqual([page, page, page]);
    expect([atom.attributes['xml:lang'], rss.textOf('language'), json.language]).toEqual(Array(3).fill('en-GB'));
    expect([atom.textOf('icon'), rss.one('image').textOf('url'), json.icon]).toEqual([icon, icon, icon]);
  });

  test('the date is that of the last change to a post in the feed', () => {
    const edited = createPost('old', { date: '2020-01-01T00:00:00Z', updated: createPostDate('2024-06-01T00:00:00Z') });
    const { atom, rss } = parseFeeds(renderAll(createSiteModel([createPost('new'), edited])));
    expect(atom.textOf('updated')).toBe('2024-06-01T00:00:00Z');
    expect(rss.textOf('lastBuildDate')).toBe('Sat, 01 Jun 2024 00:00:00 GMT');
  });

  test('an empty feed has a fixed date', () => {
    const { atom, rss, json } = parseFeeds(renderAll(createSiteModel([createPost('a')])), '/types/album/');
    expect(atom.textOf('updated')).toBe('1970-01-01T00:00:00Z');
    expect(rss.textOf('lastBuildDate')).toBe('Thu, 01 Jan 1970 00:00:00 GMT');
    expect(json.items).toEqual([]);
  });
});

test('a new post changes only the documents that list it', () => {
  const posts = createDailyPosts(25, { tags: ['old'] });
  const added = createPost('new', { type: 'essay' });
  const before = renderAll(createSiteModel(posts));
  const after = renderAll(createSiteModel([...posts, added], { revision: '2026-01-01T00:00:00Z' }));
  const changed = Object.keys(before).filter((path) => before[path] !== after[path]);
  const feeds = ['/', '/types/essay/'].flatMap((list) => [`${list}feed.xml`, `${list}rss.xml`, `${list}feed.json`]);
  const streams = ['activity', 'activity/all/2', 'activity/major', 'activity/major/2', 'outbox', 'outbox/2'].map(
    (name) => `/${name}.json`,
  );
  expect(changed).toEqual([...feeds, ...streams, '/tent/posts', '/sitemap.xml', '/profile.json', '/tentpost.json']);
});

test('an unlisted post and its photos have objects, and are nowhere else', () => {
  const files = renderAll(createSiteModel([createPost('a'), createAlbum('quiet', { unlisted: true })]));
  const mentioningPaths = Object.keys(files).filter((path) => /quiet|dune|reef/.test(files[path]));
  expect(mentioningPaths).toEqual(['/objects/quiet.json', '/objects/dune.json', '/objects/reef.json']);
});

test('under a base path, every URL of the site has the base exactly once', () => {
  const everything = Object.values(renderAll(createFullSite({ url: 'https://blog.example/base/' }))).join('\n');
  const urls = everything.match(/https:\/\/blog\.example[^\s"<]*/g);
  expect(urls.length).toBeGreaterThan(500);
  expect(urls.filter((url) => !/^https:\/\/blog\.example\/base(?:$|\/)(?!\/|base)/.test(url))).toEqual([]);
  // What the companion reads under `tentpost` has site paths, not URLs.
  expect(everything.replace(/"tentpost":.*/g, '')).not.toMatch(/["> ]\/\w/);
});

describe('the sitemap', () => {
  test('has the lists, listed pages, listed posts and their photos', () => {
    const pages = [{ path: '/about/' }, { path: '/thanks/', unlisted: true }];
    const album = createAlbum('coast', { tags: ['旅行'], updated: createPostDate('2024-05-01T00:00:00Z') });
    const xml = renderAll(createSiteModel([album], { pages }))['/sitemap.xml'];
    expect(parseSitemapUrls(xml).map((url) => url.replace('https://blog.example', ''))).toEqual([
      ...['/', '/archive/', '/photos/', '/tags/', '/about/', '/tags/%E6%97%85%E8%A1%8C/'],
      ...['/posts/coast/', '/posts/dune/', '/posts/reef/'],
    ]);
    expect(parseXml(xml).children.at(-3).textOf('lastmod')).toBe('2024-05-01T00:00:00Z');
  });

  test('becomes an index past 50,000 URLs', () => {
    const listSitemaps = (count) => {
      const pages = Array.from({ length: count - 4 }, (_, index) => ({ path: `/${index}/` }));
      return listFeedDocuments(createSiteModel([], { pages })).filter(({ path }) => path.startsWith('/sitemap'));
    };
    expect(listSitemaps(50_000)).toHaveLength(1);

    const [index, first, second] = listSitemaps(50_001);
    expect(parseXml(index.render()).name).toBe('sitemapindex');
    expect(parseSitemapUrls(index.render())).toEqual([first, second].map(({ path }) => `https://blog.example${path}`));
    expect(parseSitemapUrls(first.render())).toHaveLength(50_000);
    expect(parseSitemapUrls(second.render())).toEqual(['https://blog.example/49996/']);
  });
});

test('the manifest lists the listed posts, and points at an object for any id', () => {
  const odd = createPost('../a b', { path: '/odd/', date: '2020-01-01T00:00:00Z' });
  const files = renderAll(
    createSiteModel([createAlbum('coast', { updated: createPostDate('2024-05-01T00:00:00Z') }), odd]),
  );
  const manifest = JSON.parse(files['/tentpost.json']);
  expect(manifest).toEqual({
    version: 1,
    revision: '2025-01-01T00:00:00Z',
    profile: { digest: 'digest-profile', name: 'Ada', username: 'ada', url: 'https://blog.example/' },
    posts: [
      {
        id: 'coast',
        type: 'album',
        url: 'https://blog.example/posts/coast/',
        object: 'https://blog.example/objects/coast.json',
        digest: 'digest-coast',
        published: '2024-03-01T10:00:00Z',
        updated: '2024-05-01T00:00:00Z',
      },
      expect.objectContaining({ id: '../a b' }),
    ],
    deleted: [],
  });
  for (const { id, object } of manifest.posts) expect(JSON.parse(files[new URL(object).pathname]).id).toBe(id);
});

describe("a post's object", () => {
  const renderObject = (post) =>
    JSON.parse(renderAll({ ...createFullSite({ lang: 'en-GB' }), unlisted: [post] })['/objects/a.json']);

  test("is App.net's Post", () => {
    const location = { type: 'Point', coordinates: [102, 0.5] };
    const post = createPost('a', { text: '#hills', location, annotations: { 'com.example:mood': 'calm' } });
    post.body.entities.hashtags.push({ name: 'hills', pos: 0, len: 6, indices: [0, 5] });
    const image = (name) => ({
      url: `https://blog.example/media/${name}/960.jpeg`,
      width: 960,
      height: 480,
      sizes: expect.any(Array),
    });
    expect(renderObject(post)).toEqual({
      tentpost: expect.any(Object),
      id: 'a',
      type: 'status',
      url: 'https://blog.example/posts/a/',
      created_at: '2024-03-01T10:00:00Z',
      text: '#hills',
      html: '<p>#hills</p>',
      entities: post.body.entities,
      source: { name: 'Tentpost', link: 'https://blog.example/' },
      reply_to: null,
      annotations: { 'com.example:mood': 'calm', 'wellknown:geo': location },
      user: {
        id: 'https://blog.example/',
        url: 'https://blog.example/',
        username: 'ada',
        name: 'Ada',
        description: {
          text: 'Walks a lot.',
          html: '<p>Walks a lot.</p>',
          entities: { mentions: [], hashtags: [], links: [] },
        },
        timezone: 'UTC',
        locale: 'en_GB',
        avatar_image: image('me'),
        cover_image: image('hills'),
        type: 'human',
        created_at: '2020-01-01T00:00:00Z',
        app_data: {},
      },
    });
  });

  test('names the post that it replies to by its Tent id, or else its URL', () => {
    const url = 'https://x.example/1';
    expect(renderObject(createPost('a', { replyTo: { url } })).reply_to).toBe(url);
    expect(renderObject(createPost('a', { replyTo: { url, tent: { entity: url, post: '7' } } })).reply_to).toBe('7');
  });

  test('keeps every code point of its text in place, so that spans hold', () => {
    expect(renderObject(createPost('a', { text: 'a\x10\ud800b' })).text).toBe('a\x10\ufffdb');
  });
});
