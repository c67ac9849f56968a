import { digestOf } from './digest.ts';
import type { PostType } from './post.ts';
import type { Site } from './site.ts';
import type { Tag } from './tag.ts';

// A "site path" starts with a slash, is not percent-encoded and leaves out the site's base path: `/tags/旅行/`. Only the
// functions below turn a site path into a link, so the base path is added exactly once.

type SiteUrls = Pick<Site, 'url' | 'assetsUrl'>;

/**
 * Returns the link to a site path for use on the site's own pages: percent-encoded, with the base path and without the
 * origin.
 *
 * @example
 * ```js
 * import { hrefOf } from 'tentpost/site';
 *
 * hrefOf({ url: 'https://example.org/blog/' }, '/tags/café/'); // '/blog/tags/caf%C3%A9/'
 * ```
 */
export function hrefOf(site: SiteUrls, path: string): string {
  // The base path starts at the first slash after the host. Its trailing slash is dropped, since `path` starts with
  // one.
  const basePathStart = site.url.indexOf('/', 'https://'.length);
  return site.url.slice(basePathStart, -'/'.length) + encodePath(path);
}

/**
 * Returns the absolute URL of a site path.
 *
 * @example
 * ```js
 * import { urlOf } from 'tentpost/site';
 *
 * urlOf({ url: 'https://example.org/blog/' }, '/about/'); // 'https://example.org/blog/about/'
 * ```
 */
export function urlOf(site: SiteUrls, path: string): string {
  return site.url.slice(0, -'/'.length) + encodePath(path);
}

/**
 * Returns the link to a media file or a file of the theme: on `assetsUrl` if the site has one, and otherwise as
 * `hrefOf` does.
 *
 * @example
 * ```js
 * import { assetHrefOf } from 'tentpost/site';
 *
 * const site = { url: 'https://example.org/', assetsUrl: 'https://cdn.example/' };
 * assetHrefOf(site, '/media/3f9a1c0b7e5d2a41/talk.mp3'); // 'https://cdn.example/media/3f9a1c0b7e5d2a41/talk.mp3'
 * ```
 */
export function assetHrefOf(site: SiteUrls, path: string): string {
  return site.assetsUrl ? assetUrlOf(site, path) : hrefOf(site, path);
}

/** Returns the absolute URL of a media file or a file of the theme, on `assetsUrl` if the site has one. */
export function assetUrlOf(site: SiteUrls, path: string): string {
  return urlOf({ url: site.assetsUrl ?? site.url }, path);
}

/** Percent-encodes a path. The result needs no further escaping in an HTML attribute, in CSS or in a `srcset`. */
export function encodePath(path: string): string {
  if (/^[\w/.-]*$/.test(path)) return path;
  return encodeURIComponent(path.toWellFormed())
    .replaceAll('%2F', '/')
    .replace(/['()]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

export function tagPath(tag: Tag): string {
  return `/tags/${tag.slug}/`;
}

/** Decodes percent-encoding. A path that is not validly encoded, such as `100%`, is returned unchanged. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** Lists the folders that contain a file, outermost first: `a` and `a/b` for `a/b/c`. */
export function listParentFolders(file: string): string[] {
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

/** Matches up to 128 ASCII letters, digits, underscores, dots and hyphens, of which the first is no dot or hyphen. */
const SAFE_FILE_NAME = /^\w[\w.-]{0,127}$/;

/**
 * Returns the name that stands for a post's id in URLs. An id can be any string, so one that is unsafe as a file name
 * is replaced by its digest. So is one that ends in `.json`, which could be taken for another post's JSON document.
 */
export function objectKey(id: string): string {
  return SAFE_FILE_NAME.test(id) && !id.endsWith('.json') ? id : `~${digestOf(id)}`;
}

/** Returns the site path of the JSON document that describes a post to the companion and other programs. */
export function objectPath(id: string): string {
  return `/objects/${objectKey(id)}.json`;
}

/** Returns the URL of the Tent profile. The companion serves it if there is one, and otherwise the static site does. */
export function tentProfileUrl(site: Pick<Site, 'url' | 'companionUrl'>): string {
  return `${site.companionUrl ?? site.url}tent/profile`;
}

export interface FeedPaths {
  atom: string;
  rss: string;
  json: string;
}

/**
 * Returns the site paths of the feeds of a list, such as a tag's. The feeds of the whole site (`listPath` is `/`) are
 * where the config puts them.
 */
export function feedPaths(site: Pick<Site, 'feeds'>, listPath: string): FeedPaths {
  const { atom, rss, json } = site.feeds;
  if (listPath === '/') return { atom, rss, json };
  return { atom: `${listPath}feed.xml`, rss: `${listPath}rss.xml`, json: `${listPath}feed.json` };
}
