import type { SiteInfo } from '../../contract/site.ts';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import { decodePath, feedPaths, urlOf } from '../../model/paths.ts';
import { isShortUrl } from '../core/bounds.ts';

export interface Topic {
  /** In the one spelling that the feed gives as its own. */
  url: string;
  type: string;
}

const TYPES = { atom: MEDIA_TYPES.atom, rss: MEDIA_TYPES.rss, json: MEDIA_TYPES.jsonFeed };
const LIST = /^\/(tags|types|filters)\/[^/\\.][^/\\]*\//;

/** Undefined unless the URL is where the site, or one of its lists, would have a feed. */
export function topicAt(site: SiteInfo, written = ''): Topic | undefined {
  const href = URL.parse(written)?.href;
  if (!href?.startsWith(site.url) || !isShortUrl(written)) return undefined;
  const path = decodePath(href.slice(site.url.length - 1));
  const feeds = [site.feeds, feedPaths(site, LIST.exec(path)?.[0] ?? '/')];
  const format = (['atom', 'rss', 'json'] as const).find((name) => feeds.some((paths) => paths[name] === path));
  const url = urlOf(site, path);
  return format && isShortUrl(url) ? { url, type: TYPES[format] } : undefined;
}
