import { listFeedDocuments } from '../../src/feeds/documents.ts';
import { defaultGuid } from '../../src/model/ids.ts';
import { compareNewestFirst } from '../../src/model/post.ts';
import { toTag } from '../../src/model/tag.ts';
import { parseXml } from '../support/xml.js';

// Builders for the site model. They bypass the content loader, so a test can use values that it would reject.

export function createBody(text, portableHtml = text && `<p>${text}</p>`) {
  const entities = { mentions: [], hashtags: [], links: [] };
  return { html: '<p>Only for pages.</p>', portableHtml, text, entities, images: [] };
}

export function createPostDate(utc) {
  return { utc, day: utc.slice(0, 10) };
}

export function createImage(name) {
  const rendition = (width, format) => {
    const path = `/media/${name}/${width}.${format}`;
    return { path, type: `image/${format}`, size: width * 10, width, height: width / 2 };
  };
  const renditions = ['webp', 'jpeg'].flatMap((format) => [rendition(480, format), rendition(960, format)]);
  return { digest: name, renditions, thumbnail: renditions[2], full: renditions[3] };
}

export function createPost(id, { text = `Text of ${id}`, date = '2024-03-01T10:00:00Z', tags = [], ...fields } = {}) {
  return {
    id,
    guid: defaultGuid('site', id),
    digest: `digest-${id}`,
    type: 'status',
    file: `content/${id}.md`,
    path: `/posts/${id}/`,
    aliases: [],
    published: createPostDate(date),
    arrived: date,
    edits: [],
    version: 1,
    returns: 0,
    relistings: 0,
    draft: false,
    unlisted: false,
    excerpt: text,
    body: createBody(text),
    tags: tags.map(toTag),
    lang: 'en',
    mentions: [],
    photos: [],
    attachments: [],
    annotations: {},
    extra: {},
    ...fields,
  };
}

/** Creates the posts `p1`, `p2` and so on, a day apart. */
export function createDailyPosts(count, fields) {
  return Array.from({ length: count }, (_, index) =>
    createPost(`p${index + 1}`, { date: toDayTimestamp(index + 1), ...fields }),
  );
}

/** Returns the UTC timestamp of a day, counting 1 January 2020 as day 1. */
export function toDayTimestamp(number) {
  return new Date(Date.UTC(2020, 0, number)).toISOString().replace('.000', '');
}

export function createSiteModel(all, { limit = 20, profile, ...fields } = {}) {
  const posts = all.filter((post) => !post.unlisted).sort(compareNewestFirst);
  const tags = new Map(posts.flatMap((post) => post.tags).map((tag) => [tag.slug, tag]));
  const tagged = ({ slug }) => posts.filter((post) => post.tags.some((tag) => tag.slug === slug));
  return {
    url: 'https://blog.example/',
    id: 'site',
    title: 'Notes',
    lang: 'en',
    timezone: 'UTC',
    feeds: { limit, atom: '/feed.xml', rss: '/rss.xml', json: '/feed.json' },
    revision: '2025-01-01T00:00:00Z',
    profile: {
      digest: 'digest-profile',
      name: 'Ada',
      username: 'ada',
      bio: createBody('Walks a lot.'),
      links: [],
      type: 'human',
      appData: {},
      alsoKnownAs: [],
      created: '2020-01-01T00:00:00Z',
      edits: [],
      ...profile,
    },
    posts,
    unlisted: all.filter((post) => post.unlisted),
    pages: [],
    filters: [],
    deleted: [],
    undone: [],
    tallies: new Map(),
    tags: [...tags.values()].map((tag) => ({ ...tag, posts: tagged(tag) })),
    ...fields,
  };
}

/** Renders every feed document of a site, as `{ '/feed.xml': text }`. */
export function renderAll(site) {
  return Object.fromEntries(listFeedDocuments(site).map((document) => [document.path, document.render()]));
}

/** Parses the Atom, RSS and JSON feeds of one list of posts. */
export function parseFeeds(files, listPath = '/') {
  return {
    atom: parseXml(files[`${listPath}feed.xml`]),
    rss: parseXml(files[`${listPath}rss.xml`]).one('channel'),
    json: JSON.parse(files[`${listPath}feed.json`]),
  };
}

/** Finds the entry for a page's URL in each of the site's three feeds. `htmls` has the HTML of each entry. */
export function findEntries(files, url) {
  const feeds = parseFeeds(files);
  const atom = feeds.atom.all('entry').find((entry) => entry.links('alternate')[0].href === url);
  const rss = feeds.rss.all('item').find((item) => item.textOf('link') === url);
  const json = feeds.json.items.find((item) => item.url === url);
  const rssHtml = rss.textOf('content:encoded') ?? rss.textOf('description');
  return { atom, rss, json, htmls: [atom.textOf('content'), rssHtml, json.content_html] };
}

/** Renders a site with only this post, and returns the post's entries as `findEntries` does. */
export function renderEntries(post, siteFields) {
  const site = createSiteModel([post], siteFields);
  return findEntries(renderAll(site), site.url + post.path.slice(1));
}

export function createAlbum(id, fields) {
  const photos = ['dune', 'reef'].map((name) =>
    createPost(name, {
      type: 'photo',
      albumId: id,
      text: `At the ${name}`,
      photo: { image: createImage(name), alt: name },
    }),
  );
  return createPost(id, { type: 'album', title: 'Coast', photo: photos[1].photo, photos, ...fields });
}

export const LICENSE = { name: 'CC BY 4.0', url: 'https://creativecommons.org/licenses/by/4.0/' };
export const ATTACHMENTS = [
  { title: 'The talk', file: { path: '/media/abc/talk one.mp3', type: 'audio/mpeg', size: 1234 } },
  { title: 'Slides', file: { url: 'https://x.example/a.png?w=1&h=2', type: 'image/png' } },
];

/** Creates a site with every post type and optional field, and enough posts for two archive pages. */
export function createFullSite(fields) {
  const photo = { image: createImage('heron'), alt: 'A heron' };
  const posts = [
    ...createDailyPosts(40),
    createPost('essay', {
      type: 'essay',
      title: 'Q&A',
      summary: 'In short',
      author: 'Bo',
      license: LICENSE,
      lang: 'de',
    }),
    createPost('talk', { attachments: ATTACHMENTS, tags: ['旅行', 'C++'], guid: '1234' }),
    createPost('photo', {
      type: 'photo',
      photo,
      contentWarning: 'birds',
      updated: createPostDate('2024-04-01T00:00:00Z'),
    }),
    createPost('repost', { type: 'repost', text: '', repost: { url: 'https://x.example/旅 行?a[]=1|2%' } }),
    createPost('empty', { text: '', guid: 'https://old.example/?p=12' }),
    createAlbum('album'),
  ];
  return createSiteModel(posts, { profile: { avatar: createImage('me'), cover: createImage('hills') }, ...fields });
}
