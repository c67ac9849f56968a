import { digestOf } from './digest.ts';
import type { PostType } from './post.ts';
import type { Site } from './site.ts';
import type { Tag } from './tag.ts';

// A site path starts with a slash, is not percent-encoded and leaves out the base: `/tags/旅行/`.
// Only the functions below turn one into a link, so the base is added exactly once.

type Location = Pick<Site, 'url' | 'assetsUrl'>;

/** The link to a site path from one of the site's own pages. */
export function hrefOf(site: Location, path: string): string {
  return site.url.slice(site.url.indexOf('/', 'https://'.length), -1) + encodePath(path);
}

export function urlOf(site: Location, path: string): string {
  return site.url.slice(0, -1) + encodePath(path);
}

/** Like `hrefOf`, for media and the theme's files. */
export function assetHrefOf(site: Location, path: string): string {
  return site.assetsUrl ? assetUrlOf(site, path) : hrefOf(site, path);
}

/** Like `urlOf`, for media and the theme's files. */
export function assetUrlOf(site: Location, path: string): string {
  return urlOf({ url: site.assetsUrl ?? site.url }, path);
}

/** The result needs no escaping in an HTML attribute, in CSS or in a `srcset`. */
export function encodePath(path: string): string {
  if (/^[\w/.-]*$/.test(path)) return path;
  return encodeURIComponent(path.toWellFormed())
    .replaceAll('%2F', '/')
    .replace(/['()]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

export function tagPath(tag: Tag): string {
  return `/tags/${tag.slug}/`;
}

/** Undoes percent-encoding, and leaves text such as `100%` as it is. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** `a/b/c` lies in `a` and `a/b`. */
export function foldersOf(file: string): string[] {
  const folders = [];
  for (let end = file.indexOf('/'); end >= 0; end = file.indexOf('/', end + 1)) folders.push(file.slice(0, end));
  return folders;
}

export function filterPath(filter: Tag): string {
  return `/filters/${filter.slug}/`;
}

export function typePath(type: PostType): string {
  return `/types/${type}/`;
}

/** A post's name in a URL. An id is any string, so one that would not do as a file name is replaced by its digest. */
export function objectKey(id: string): string {
  return /^\w[\w.-]{0,127}$/.test(id) && !id.endsWith('.json') ? id : `~${digestOf(id)}`;
}

export function objectPath(id: string): string {
  return `/objects/${objectKey(id)}.json`;
}

/** The site's own until it has a companion. */
export function tentProfileUrl(site: Pick<Site, 'url' | 'companionUrl'>): string {
  return `${site.companionUrl ?? site.url}tent/profile`;
}

export interface FeedPaths {
  atom: string;
  rss: string;
  json: string;
}

/** The feeds of the list at a path, such as a tag's. Those of the whole site, at `/`, are where the config says. */
export function feedPaths(site: Pick<Site, 'feeds'>, listPath: string): FeedPaths {
  const { atom, rss, json } = site.feeds;
  if (listPath === '/') return { atom, rss, json };
  return { atom: `${listPath}feed.xml`, rss: `${listPath}rss.xml`, json: `${listPath}feed.json` };
}
