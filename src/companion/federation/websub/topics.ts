import type { SiteInfo } from '../../../contract/site.ts';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import { decodePath, feedPaths, urlOf } from '../../../model/paths.ts';
import { isUrlWithinLimit } from '../../core/storage-limits.ts';

/** A "topic" is WebSub's word for something that can be subscribed to: here, one of the site's feeds. */
export interface WebSubTopic {
  /** The feed's canonical URL, which the feed gives as its `self` link. */
  url: string;
  /** The feed's media type. */
  type: string;
}

const FEED_MEDIA_TYPES = { atom: MEDIA_TYPES.atom, rss: MEDIA_TYPES.rss, json: MEDIA_TYPES.jsonFeed };
/** Matches the folder of a list of posts that has its own feeds, such as `/tags/travel/`. */
const LIST_PATH_PREFIX = /^\/(tags|types|filters)\/[^/\\.][^/\\]*\//;

/**
 * Returns the topic for a URL at which the site, or one of its lists, would have a feed, and undefined for any other
 * URL. It does not check that the feed exists.
 */
export function resolveTopic(site: SiteInfo, input = ''): WebSubTopic | undefined {
  const href = URL.parse(input)?.href;
  if (!href?.startsWith(site.url) || !isUrlWithinLimit(input)) return undefined;
  // The site's URL ends in a slash, which is kept as the first character of the path.
  const path = decodePath(href.slice(site.url.length - 1));
  const listPath = LIST_PATH_PREFIX.exec(path)?.[0] ?? '/';
  const feeds = [site.feeds, feedPaths(site, listPath)];
  const format = (['atom', 'rss', 'json'] as const).find((name) => feeds.some((paths) => paths[name] === path));
  const url = urlOf(site, path);
  return format && isUrlWithinLimit(url) ? { url, type: FEED_MEDIA_TYPES[format] } : undefined;
}
