import { listFeedDocuments } from '../../src/feeds/documents.ts';
import { defaultGuid } from '../../src/model/ids.ts';
import { compareNewestFirst } from '../../src/model/post.ts';
import { toTag } from '../../src/model/tag.ts';
import { parseXml } from '../support/xml.js';

// Builders for the site model. They bypass the content loader, so a test can use values that it would reject.

export function bodyOf(text, portableHtml = text && `<p>${text}</p>`) {
  const entities = { mentions: [], hashtags: [], links: [] };
  return { html: '<p>Only for pages.</p>', portableHtml, text, entities, images: [] };
}

export function at(utc) {
  return { utc, day: utc.slice(0, 10) };
}

export function imageOf(name) {
  const rendition = (width, format) => {
    const path = `/media/${name}/${width}.${format}`;
    return { path, type: `image/${format}`, size: width * 10, width, height: width / 2 };
  };
  const renditions = ['webp', 'jpeg'].flatMap((format) => [rendition(480, format), rendition(960, format)]);
  return { digest: name, renditions, thumbnail: renditions[2], full: renditions[3] };
}

export function postOf(id, { text = `Text of ${id}`, date = '2024-03-01T10:00:00Z', tags = [], ...fields } = {}) {
  return {
    id,
    guid: defaultGuid('site', id),
    digest: `digest-${id}`,
    type: 'status',
    file: `content/${id}.md`,
    path: `/posts/${id}/`,
    aliases: [],
    published: at(date),
    arrived: date,
    edits: [],
    version: 1,
    returns: 0,
    relistings: 0,
    draft: false,
    unlisted: false,
    excerpt: text,
    body: bodyOf(text),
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
export function dailyPosts(count, fields) {
  return Array.from({ length: count }, (_, index) => postOf(`p${index + 1}`, { date: dayOf(index + 1), ...fields }));
}

/** Returns the UTC timestamp of a day, counting 1 January 2020 as day 1. */
export function dayOf(number) {
  return new Date(Date.UTC(2020, 0, number)).toISOString().replace('.000', '');
}

export function siteOf(all, { limit = 20, profile, ...fields } = {}) {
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
      bio: bodyOf('Walks a lot.'),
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
export function feedsIn(files, listPath = '/') {
  return {
    atom: parseXml(files[`${listPath}feed.xml`]),
    rss: parseXml(files[`${listPath}rss.xml`]).one('channel'),
    json: JSON.parse(files[`${listPath}feed.json`]),
  };
}

/** Finds the entry for a page's URL in each of the site's three feeds. `htmls` has the HTML of each entry. */
export function entriesAt(files, url) {
  const feeds = feedsIn(files);
  const atom = feeds.atom.all('entry').find((entry) => entry.links('alternate')[0].href === url);
  const rss = feeds.rss.all('item').find((item) => item.textOf('link') === url);
  const json = feeds.json.items.find((item) => item.url === url);
  const rssHtml = rss.textOf('content:encoded') ?? rss.textOf('description');
  return { atom, rss, json, htmls: [atom.textOf('content'), rssHtml, json.content_html] };
}

/** Renders a site with only this post, and returns the post's entries as `findEntries` does. */
export function entriesOf(post, siteFields) {
  const site = siteOf([post], siteFields);
  return entriesAt(renderAll(site), site.url + post.path.slice(1));
}

export function albumOf(id, fields) {
  const photos = ['dune', 'reef'].map((name) =>
    postOf(name, { type: 'photo', albumId: id, text: `At the ${name}`, photo: { image: imageOf(name), alt: name } }),
  );
  return postOf(id, { type: 'album', title: 'Coast', photo: photos[1].photo, photos, ...fields });
}

export const LICENSE = { name: 'CC BY 4.0', url: 'https://creativecommons.org/licenses/by/4.0/' };
export const ATTACHMENTS = [
  { title: 'The talk', file: { path: '/media/abc/talk one.mp3', type: 'audio/mpeg', size: 1234 } },
  { title: 'Slides', file: { url: 'https://x.example/a.png?w=1&h=2', type: 'image/png' } },
];

/** Creates a site with every post type and optional field, and enough posts for two archive pages. */
export function fullSite(fields) {
  const photo = { image: imageOf('heron'), alt: 'A heron' };
  const posts = [
    ...dailyPosts(40),
    postOf('essay', { type: 'essay', title: 'Q&A', summary: 'In short', author: 'Bo', license: LICENSE, lang: 'de' }),
    postOf('talk', { attachments: ATTACHMENTS, tags: ['旅行', 'C++'], guid: '1234' }),
    postOf('photo', { type: 'photo', photo, contentWarning: 'birds', updated: at('2024-04-01T00:00:00Z') }),
    postOf('repost', { type: 'repost', text: '', repost: { url: 'https://x.example/旅 行?a[]=1|2%' } }),
    postOf('empty', { text: '', guid: 'https://old.example/?p=12' }),
    albumOf('album'),
  ];
  return siteOf(posts, { profile: { avatar: imageOf('me'), cover: imageOf('hills') }, ...fields });
}
