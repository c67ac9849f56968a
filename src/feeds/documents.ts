import { feedPaths, objectPath } from '../model/paths.ts';
import { everyPost, type Site } from '../model/site.ts';
import { appNetPost } from './appnet.ts';
import { archivePagesOf, subscriptionOf } from './archive.ts';
import { type AtomPage, atomFeed } from './atom.ts';
import { type Channel, channelsByTag, channelsByType, mainChannel } from './channel.ts';
import { jsonText } from './json.ts';
import { jsonFeed } from './json-feed.ts';
import { manifestOf } from './manifest.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { rssFeed } from './rss.ts';
import { sitemapIndex, sitemapsOf, urlSet } from './sitemap.ts';

/** A file that programs read. */
export interface Document {
  /** A site path. */
  path: string;
  /** The media type. */
  type: string;
  render(): string;
}

/** Cheap to call: nothing is serialized until a document is rendered. */
export function documentsOf(site: Site): Document[] {
  const main = mainChannel(site);
  const others = [...channelsByTag(site), ...channelsByType(site)];
  const archive = archivePagesOf(site);
  return [
    ...feedDocuments(site, main, subscriptionOf(site, archive)),
    ...archive.map((page) => atomDocument(site, main, page)),
    ...others.flatMap((channel) => feedDocuments(site, channel)),
    ...sitemapDocuments(site),
    jsonDocument('/tentpost.json', () => manifestOf(site)),
    ...everyPost(site).map((post) => jsonDocument(objectPath(post.id), () => appNetPost(site, post))),
  ];
}

function feedDocuments(site: Site, channel: Channel, atomPage?: AtomPage): Document[] {
  const paths = feedPaths(site, channel.path);
  return [
    atomDocument(site, channel, atomPage ?? { path: paths.atom, posts: channel.posts }),
    { path: paths.rss, type: MEDIA_TYPES.rss, render: () => rssFeed(site, channel) },
    { path: paths.json, type: MEDIA_TYPES.jsonFeed, render: () => jsonFeed(site, channel) },
  ];
}

function atomDocument(site: Site, channel: Channel, page: AtomPage): Document {
  return { path: page.path, type: MEDIA_TYPES.atom, render: () => atomFeed(site, channel, page) };
}

function sitemapDocuments(site: Site): Document[] {
  const sitemaps = sitemapsOf(site);
  const path = '/sitemap.xml';
  const type = MEDIA_TYPES.xml;
  if (sitemaps.length === 1) return [{ path, type, render: () => urlSet(site, sitemaps.flat()) }];

  // A sitemap may only list URLs below its own folder, so the parts stay at the root.
  const parts = sitemaps.map((entries, index) => ({
    path: `/sitemap-${index + 1}.xml`,
    type,
    render: () => urlSet(site, entries),
  }));
  return [{ path, type, render: () => sitemapIndex(site, parts) }, ...parts];
}

function jsonDocument(path: string, value: () => object): Document {
  return { path, type: MEDIA_TYPES.json, render: () => jsonText(value()) };
}
