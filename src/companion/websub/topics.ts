import type { SiteInfo } from '../../contract/site.ts';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import { decodePath, feedPaths, urlOf } from '../../model/paths.ts';
import { isShortUrl } from '../core/bounds.ts';

export interface Topic {
  /** The feed's canonical URL, which the feed gives as its `self` link. */
  url: string;
  /** The feed's media type. */
  type: string;
}

const TYPES = { atom: MEDIA_TYPES.atom, rss: MEDIA_TYPES.rss, json: MEDIA_TYPES.jsonFeed };
/** Matches the folder of a list of posts that has its own feeds, such as `/tags/travel/`. */
const LIST = /^\/(tags|types|filters)\/[^/\\.][^/\\]*\//;

/**
 * Returns the topic for a URL at which the site, or one of its lists, would have a feed, and undefined for any other
 * URL. It does not check that the feed exists.
 */
export function topicAt(site: SiteInfo, written = ''): Topic | undefined {
  const href = URL.parse(written)?.href;
  if (!href?.startsWith(site.url) || !isShortUrl(written)) return undefined;
  const path = decodePath(href.slice(site.url.length - 1));
  const feeds = [site.feeds, feedPaths(site, LIST.exec(path)?.[0] ?? '/')];
  const format = (['atom', 'rss', 'json'] as const).find((name) => feeds.some((paths) => paths[name] === path));
  const url = urlOf(site, path);
  return format && isShortUrl(url) ? { url, type: TYPES[format] } : undefined;
}
