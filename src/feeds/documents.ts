import { buildManifest } from '../contract/manifest.ts';
import { type Activity, listActivities } from '../model/activity.ts';
import { feedPaths, objectPath, urlOf } from '../model/paths.ts';
import { type ExtraFeed, listAllPosts, type Site } from '../model/site.ts';
import { toAppNetPost, toAppNetUser } from './appnet.ts';
import { listAs1Documents } from './as1-feed.ts';
import { listOutboxDocuments } from './as2-outbox.ts';
import { type AtomPage, renderAtomFeed } from './atom.ts';
import { buildAtomPages } from './atom-archive.ts';
import { createMainChannel, type FeedChannel, listListingChannels } from './channel.ts';
import { createJsonDocument, type FeedDocument } from './document.ts';
import { matchExtraFeed } from './extra-feeds.ts';
import { renderJsonFeed } from './json-feed.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { renderRssFeed } from './rss.ts';
import { groupSitemapEntries, renderSitemap, renderSitemapIndex } from './sitemap.ts';
import { listNewestTentPosts, toTentProfile } from './tent.ts';
import { buildWebFinger } from './webfinger.ts';

/**
 * Lists every machine-readable file of the site: feeds, activity streams, sitemaps, JSON objects and the manifest. The
 * call is cheap, because nothing is serialized until a document is rendered.
 */
export function listFeedDocuments(site: Site): FeedDocument[] {
  const main = createMainChannel(site);
  const otherChannels = listListingChannels(site);
  const activities = listActivities(site);
  const { subscription, archive } = buildAtomPages(site, activities);
  const documents: FeedDocument[] = [
    createAtomDocument(site, main, subscription),
    createFeedDocument(site, main, 'rss', site.feeds.rss),
    createFeedDocument(site, main, 'json', site.feeds.json),
    ...archive.map((page) => createAtomDocument(site, main, page)),
    ...otherChannels.flatMap((channel) => listChannelDocuments(site, channel)),
    ...listAs1Documents(site, activities),
    ...listOutboxDocuments(site),
    ...(site.companionUrl ? listWebFingerDocuments(site, site.companionUrl) : listTentDocuments(site, activities)),
    ...listSitemapDocuments(site),
    createJsonDocument('/profile.json', () => toAppNetUser(site)),
    createJsonDocument('/tentpost.json', () => buildManifest(site)),
    ...listAllPosts(site).map((post) => ({
      inputs: post,
      ...createJsonDocument(objectPath(post.id), () => toAppNetPost(site, post)),
    })),
  ];
  return [...documents, ...listExtraFeedDocuments(site, [main, ...otherChannels], documents)];
}

/** Returns a channel's Atom, RSS and JSON feeds. */
function listChannelDocuments(site: Site, channel: FeedChannel): FeedDocument[] {
  const paths = feedPaths(site, channel.path);
  const mainPaths = Object.values(feedPaths(site, '/'));
  return (['atom', 'rss', 'json'] as const)
    .filter((format) => !(channel.isGroup && mainPaths.includes(paths[format])))
    .map((format) => ({
      ...createFeedDocument(site, channel, format, paths[format]),
      yieldsToOtherOutputs: channel.isGroup,
    }));
}

/** Returns the feeds of the config's `feeds.extra`, but for those at the path of an earlier document. */
function listExtraFeedDocuments(site: Site, channels: FeedChannel[], earlier: FeedDocument[]): FeedDocument[] {
  if (!site.feeds.extra) return [];
  const usedPaths = new Set(earlier.map(({ path }) => path));
  const documents: FeedDocument[] = [];
  for (const feed of site.feeds.extra) {
    for (const [path, channel] of matchExtraFeed(feed, channels)) {
      if (usedPaths.has(path)) continue;
      usedPaths.add(path);
      // A hub is told of changes to the three main feeds only, so no other feed may advertise it.
      const document = createFeedDocument(site, { ...channel, hub: undefined }, feed.format, path);
      documents.push({ ...document, yieldsToOtherOutputs: true, isExtraFeed: true });
    }
  }
  return documents;
}

function createFeedDocument(site: Site, channel: FeedChannel, format: ExtraFeed['format'], path: string): FeedDocument {
  switch (format) {
    case 'atom':
      return createAtomDocument(site, channel, { path, posts: channel.posts });
    case 'rss':
      return { path, type: MEDIA_TYPES.rss, inputs: channel, render: () => renderRssFeed(site, channel, path) };
    case 'json':
      return { path, type: MEDIA_TYPES.jsonFeed, inputs: channel, render: () => renderJsonFeed(site, channel, path) };
  }
}

function createAtomDocument(site: Site, channel: FeedChannel, page: AtomPage): FeedDocument {
  return {
    path: page.path,
    type: MEDIA_TYPES.atom,
    inputs: [channel.path, channel.title, channel.description, channel.lang, page],
    render: () => renderAtomFeed(site, channel, page),
  };
}

/** Returns one sitemap or, for a site with too many URLs, a sitemap index and its parts. */
function listSitemapDocuments(site: Site): FeedDocument[] {
  const sitemaps = groupSitemapEntries(site);
  const path = '/sitemap.xml';
  const type = MEDIA_TYPES.xml;
  if (sitemaps.length === 1) return [{ path, type, render: () => renderSitemap(site, sitemaps.flat()) }];

  // A sitemap may list only URLs below its own folder (https://www.sitemaps.org/protocol.html#location), so the parts
  // stay at the root.
  const parts = sitemaps.map((entries, index) => ({
    path: `/sitemap-${index + 1}.xml`,
    type,
    render: () => renderSitemap(site, entries),
  }));
  return [{ path, type, render: () => renderSitemapIndex(site, parts) }, ...parts];
}

/** Returns the read-only Tent API of a site that has no companion to serve one. */
function listTentDocuments(site: Site, activities: Activity[]): FeedDocument[] {
  return [
    createJsonDocument(
      '/tent/profile',
      () => toTentProfile(site, urlOf(site, '/tent'), listLicenseUrls(site)),
      MEDIA_TYPES.tent,
    ),
    createJsonDocument('/tent/posts', () => listNewestTentPosts(site, activities), MEDIA_TYPES.tent),
  ];
}

/**
 * Returns a static WebFinger document, unless the companion shares the site's origin and answers WebFinger itself. A
 * static host ignores the query, which is acceptable because a site has only one author.
 */
function listWebFingerDocuments(site: Site, companionUrl: string): FeedDocument[] {
  if (site.url.startsWith(companionUrl)) return [];
  return [
    createJsonDocument('/.well-known/webfinger', () => buildWebFinger(site, companionUrl), MEDIA_TYPES.webFinger),
  ];
}

function listLicenseUrls({ posts }: Site): string[] {
  return [...new Set(posts.flatMap(({ license }) => license?.url ?? []))].sort();
}
