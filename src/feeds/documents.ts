import { buildManifest } from '../contract/manifest.ts';
import { type Activity, listActivities } from '../model/activity.ts';
import { feedPaths, objectPath, urlOf } from '../model/paths.ts';
import { listAllPosts, type Site } from '../model/site.ts';
import { toAppNetPost, toAppNetUser } from './appnet.ts';
import { listAs1Documents } from './as1-feed.ts';
import { listOutboxDocuments } from './as2-outbox.ts';
import { type AtomPage, renderAtomFeed } from './atom.ts';
import { buildAtomPages } from './atom-archive.ts';
import {
  createMainChannel,
  type FeedChannel,
  listFilterChannels,
  listTagChannels,
  listTypeChannels,
} from './channel.ts';
import { createJsonDocument, type FeedDocument } from './document.ts';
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
  const otherChannels = [...listTagChannels(site), ...listFilterChannels(site), ...listTypeChannels(site)];
  const activities = listActivities(site);
  const { subscription, archive } = buildAtomPages(site, activities);
  return [
    ...listChannelDocuments(site, main, subscription),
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
}

/** Returns a channel's Atom, RSS and JSON feeds. */
function listChannelDocuments(site: Site, channel: FeedChannel, atomPage?: AtomPage): FeedDocument[] {
  const paths = feedPaths(site, channel.path);
  return [
    createAtomDocument(site, channel, atomPage ?? { path: paths.atom, posts: channel.posts }),
    { path: paths.rss, type: MEDIA_TYPES.rss, inputs: channel, render: () => renderRssFeed(site, channel) },
    { path: paths.json, type: MEDIA_TYPES.jsonFeed, inputs: channel, render: () => renderJsonFeed(site, channel) },
  ];
}

function createAtomDocument(site: Site, channel: FeedChannel, page: AtomPage): FeedDocument {
  return {
    path: page.path,
    type: MEDIA_TYPES.atom,
    inputs: [channel.title, page],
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
