import { buildManifest } from '../contract/manifest.ts';
import { type Activity, activitiesOf } from '../model/activity.ts';
import { feedPaths, objectPath, urlOf } from '../model/paths.ts';
import { everyPost, type Site } from '../model/site.ts';
import { appNetPost, appNetUser } from './appnet.ts';
import { atomPagesOf } from './archive.ts';
import { as1Documents } from './as1-feed.ts';
import { outboxDocuments } from './as2-outbox.ts';
import { type AtomPage, atomFeed } from './atom.ts';
import { type Channel, channelsByFilter, channelsByTag, channelsByType, mainChannel } from './channel.ts';
import { type Document, jsonDocument } from './document.ts';
import { jsonFeed } from './json-feed.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { rssFeed } from './rss.ts';
import { sitemapIndex, sitemapsOf, urlSet } from './sitemap.ts';
import { newestTentPosts, tentProfile } from './tent.ts';
import { webFingerOf } from './webfinger.ts';

/**
 * Lists every machine-readable file of the site: feeds, activity streams, sitemaps, JSON objects and the manifest. The
 * call is cheap, because nothing is serialized until a document is rendered.
 */
export function documentsOf(site: Site): Document[] {
  const main = mainChannel(site);
  const others = [...channelsByTag(site), ...channelsByFilter(site), ...channelsByType(site)];
  const activities = activitiesOf(site);
  const { subscription, archive } = atomPagesOf(site, activities);
  return [
    ...feedDocuments(site, main, subscription),
    ...archive.map((page) => atomDocument(site, main, page)),
    ...others.flatMap((channel) => feedDocuments(site, channel)),
    ...as1Documents(site, activities),
    ...outboxDocuments(site),
    ...(site.companionUrl ? webFingerDocuments(site, site.companionUrl) : tentDocuments(site, activities)),
    ...sitemapDocuments(site),
    jsonDocument('/profile.json', () => appNetUser(site)),
    jsonDocument('/tentpost.json', () => buildManifest(site)),
    ...everyPost(site).map((post) => ({
      inputs: post,
      ...jsonDocument(objectPath(post.id), () => appNetPost(site, post)),
    })),
  ];
}

/** Returns a channel's Atom, RSS and JSON feeds. */
function feedDocuments(site: Site, channel: Channel, atomPage?: AtomPage): Document[] {
  const paths = feedPaths(site, channel.path);
  return [
    atomDocument(site, channel, atomPage ?? { path: paths.atom, posts: channel.posts }),
    { path: paths.rss, type: MEDIA_TYPES.rss, inputs: channel, render: () => rssFeed(site, channel) },
    { path: paths.json, type: MEDIA_TYPES.jsonFeed, inputs: channel, render: () => jsonFeed(site, channel) },
  ];
}

function atomDocument(site: Site, channel: Channel, page: AtomPage): Document {
  return {
    path: page.path,
    type: MEDIA_TYPES.atom,
    inputs: [channel.title, page],
    render: () => atomFeed(site, channel, page),
  };
}

/** Returns one sitemap or, for a site with too many URLs, a sitemap index and its parts. */
function sitemapDocuments(site: Site): Document[] {
  const sitemaps = sitemapsOf(site);
  const path = '/sitemap.xml';
  const type = MEDIA_TYPES.xml;
  if (sitemaps.length === 1) return [{ path, type, render: () => urlSet(site, sitemaps.flat()) }];

  // A sitemap may list only URLs below its own folder (https://www.sitemaps.org/protocol.html#location), so the parts
  // stay at the root.
  const parts = sitemaps.map((entries, index) => ({
    path: `/sitemap-${index + 1}.xml`,
    type,
    render: () => urlSet(site, entries),
  }));
  return [{ path, type, render: () => sitemapIndex(site, parts) }, ...parts];
}

/** Returns the read-only Tent API of a site that has no companion to serve one. */
function tentDocuments(site: Site, activities: Activity[]): Document[] {
  return [
    jsonDocument('/tent/profile', () => tentProfile(site, urlOf(site, '/tent'), licensesOf(site)), MEDIA_TYPES.tent),
    jsonDocument('/tent/posts', () => newestTentPosts(site, activities), MEDIA_TYPES.tent),
  ];
}

/**
 * Returns a static WebFinger document, unless the companion shares the site's origin and answers WebFinger itself. A
 * static host ignores the query, which is acceptable because a site has only one author.
 */
function webFingerDocuments(site: Site, companion: string): Document[] {
  if (site.url.startsWith(companion)) return [];
  return [jsonDocument('/.well-known/webfinger', () => webFingerOf(site, companion), MEDIA_TYPES.webFinger)];
}

function licensesOf({ posts }: Site): string[] {
  return [...new Set(posts.flatMap(({ license }) => license?.url ?? []))].sort();
}
