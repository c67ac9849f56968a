import { posix } from 'node:path';
import { stripIndexSuffix } from '../../model/aliases.ts';
import { listParentFolders, tagPath } from '../../model/paths.ts';
import type { Problems } from '../../model/problem.ts';
import { toTag } from '../../model/tag.ts';
import { type ImportEntry, isHidden, isListed, resolveListKey } from '../plan/entry.ts';
import type { OldSiteSettings, RevisedSite } from './generator.ts';
import { type OldMenuLink, toMenu } from './site-data.ts';

// In Eleventy and Astro, a site's lists and feeds are templates that the site wrote itself. Given which posts each of
// them had, this module finds the list of the new site that takes its place.
//
// An address is a URL path. An entry is an imported post or page, and its `target` is its new path under `content/`. A
// group is an item of the config's `groups`, which gives the posts of a folder a list and feeds of their own.

/** A page of the old site that listed posts. */
export interface OldList {
  address: string;
  title?: string;
  /** The paths of the documents that it listed. Undefined if that cannot be told. */
  members?: Set<string>;
  /** The tag or category whose posts it listed. */
  term?: string;
  /** The addresses of its second and later pages. */
  laterPages?: string[];
}

export interface OldListFeed extends OldList {
  format: 'atom' | 'rss' | 'json';
}

export interface OldRedirect {
  from: string;
  to: string;
}

/** What an old site's templates made besides posts and pages. */
export interface OldSiteStructure {
  lists: OldList[];
  feeds: OldListFeed[];
  redirects: OldRedirect[];
  menuLinks: OldMenuLink[];
}

type Group = NonNullable<OldSiteSettings['groups']>[number];
type ExtraFeed = NonNullable<NonNullable<OldSiteSettings['feeds']>['extra']>[number];

const DEFAULT_FEED_FORMATS = new Map<string, OldListFeed['format']>([
  ['/feed.xml', 'atom'],
  ['/rss.xml', 'rss'],
  ['/feed.json', 'json'],
]);
/** A page that listed this share of a folder's posts becomes that folder's list. */
const MIN_LISTED_SHARE = 0.6;
/** A feed that had this share of all posts becomes the site's feed. */
const MIN_FEED_SHARE = 0.9;
const ARCHIVE = '/archive/';
/** Matches the address of a page that lists all tags or categories, such as `/tags/` or `/tag-list.html`. */
const TAG_INDEX = /\/(tags?|tags?-?list|categories|topics)(\/|\.html)?$/;
/** The first segments of the addresses that Tentpost fills itself, so that no group can have them. */
const RESERVED_FOLDER = /^\/($|(archive|tags|photos|page|types|search)\/)/;

/** Returns the groups, feeds and menu that replace the old ones, and a redirect for each list that moves. */
export function replaceStructure(structure: OldSiteStructure, entries: ImportEntry[]): RevisedSite {
  const { lists, feeds, menuLinks } = structure;
  const posts = entries.filter(isListed);
  const postsByTag = Map.groupBy(
    posts.flatMap((post) => resolveListKey(post, 'tags').map((name) => ({ post, path: tagPath(toTag(name)) }))),
    ({ path }) => path,
  );
  const groups: Group[] = [];
  const selectPosts = ({ members }: OldList): ImportEntry[] =>
    posts.filter(({ document }) => members?.has(document.path) ?? true);

  /** Returns the address of the new list with the same posts, adding a group at `address` if it needs one. */
  function findList(list: OldList, address?: string): string | undefined {
    if (list.term !== undefined) return [tagPath(toTag(list.term))].find((path) => postsByTag.has(path));
    const members = selectPosts(list);
    const folder = list.members && findOwnFolder(members, posts, address ? MIN_LISTED_SHARE : 1);
    const path =
      address ?? groups.find((group) => group.folder === folder)?.path ?? `/${posix.basename(folder ?? '')}/`;
    if (folder && path.endsWith('/') && !RESERVED_FOLDER.test(path)) {
      if (!groups.some((group) => group.path === path)) groups.push({ folder, path, title: address && list.title });
      return path;
    }
    // No folder fits, so the list is a tag's if one has exactly these posts. A list of all posts needs neither.
    if (members.length === posts.length) return undefined;
    return [...postsByTag].find(
      ([, tagged]) => tagged.length === members.length && tagged.every(({ post }) => members.includes(post)),
    )?.[0];
  }

  const listRedirects = lists.flatMap((list) => {
    const isTagIndex = TAG_INDEX.test(list.address) && list.term === undefined;
    const fallback = list.address === '/' ? '/' : ARCHIVE;
    // The address gets a trailing slash, unless it has one or ends in `.html`.
    const to = isTagIndex ? '/tags/' : (findList(list, list.address.replace(/(?<!\/|\.html)$/, '/')) ?? fallback);
    return [list.address, ...(list.laterPages ?? [])].map((from) => ({ from, to }));
  });

  const siteFeeds = feeds.filter(({ term }) => term === undefined);
  const mostPosts = Math.max(...siteFeeds.map((feed) => selectPosts(feed).length));
  const main: Partial<Record<OldListFeed['format'], string>> = {};
  const extra: ExtraFeed[] = [];
  // Of two feeds in one format, the one with a usual name becomes the site's own.
  const hasUsualName = ({ address }: OldListFeed): number => Number(/^\/(feed|rss|atom|index)\b/.test(address));
  for (const feed of feeds.toSorted((a, b) => hasUsualName(b) - hasUsualName(a))) {
    const { address: path, format, term } = feed;
    const count = selectPosts(feed).length;
    // A feed that lacked a large part of the posts stays the feed of its own list, so that its readers get no more.
    const isPartial = term !== undefined || count < mostPosts || count < posts.length * MIN_FEED_SHARE;
    const list = isPartial ? findList(feed) : undefined;
    // Every list has feeds under these three names without any setting.
    const isBuiltIn =
      list !== undefined && path === list + { atom: 'feed.xml', rss: 'rss.xml', json: 'feed.json' }[format];
    if (isBuiltIn || (term !== undefined && !list)) continue;
    if (!list && !main[format]) main[format] = path;
    else extra.push({ path, format, list });
  }
  // The site's own feed makes way for that of a list at its default address.
  for (const { path } of extra) {
    const format = DEFAULT_FEED_FORMATS.get(path);
    if (format) main[format] ??= `/all${path}`;
  }
  const redirects = new Map([...listRedirects, ...structure.redirects].map(({ from, to }) => [from, to]));
  const shownEntries = entries.filter((entry) => !isHidden(entry));
  const menu = toMenu(
    menuLinks,
    [...shownEntries, ...feeds].map(({ address }) => address),
    redirects,
  );
  // An address that a group or the search plugin takes over needs no redirect.
  for (const [from, to] of redirects) if (stripIndexSuffix(from) === stripIndexSuffix(to)) redirects.delete(from);
  return { entries, redirects, settings: { menu, groups, feeds: { ...main, extra: mergeTagFeeds(extra) } } };
}

/** Returns the topmost folder of the new `content/` that has all `members`, and in which they are at least `minShare`. */
function findOwnFolder(members: ImportEntry[], posts: ImportEntry[], minShare: number): string | undefined {
  const [first] = members;
  if (!first) return undefined;
  // A bundle (`DIR/index.md`) has its folder to itself, so that folder is no candidate.
  const folders = listParentFolders(first.document.isBundle ? posix.dirname(first.target) : first.target);
  const isInFolder = (folder: string) => (post: ImportEntry) => post.target.startsWith(`${folder}/`);
  return folders.find(
    (folder) =>
      members.every(isInFolder(folder)) && posts.filter(isInFolder(folder)).length * minShare <= members.length,
  );
}

/** Replaces the feeds of single tags by one pattern, such as `/tags/:slug/feed.xml`, where they follow it. */
function mergeTagFeeds(feeds: ExtraFeed[]): ExtraFeed[] {
  const patterns = feeds.map((feed) => {
    const slug = /^\/tags\/([^/]+)\/$/.exec(feed.list ?? '')?.[1];
    const path = feed.path.replace(`/${slug}/`, '/:slug/').replace(`/${slug}.`, '/:slug.');
    return slug && path !== feed.path ? { ...feed, path, list: '/tags/:slug/' } : feed;
  });
  return [...new Map(patterns.map((feed) => [feed.path, feed])).values()];
}

/** Warns that the ids by which feed readers know the posts are a guess. A post's `guid` key holds that id. */
export function warnAboutUnreadIds({ address }: OldListFeed, problems: Problems): void {
  const cause = `The ids in the feed ${address} cannot be told without running its code, so each post's URL is its \`guid\`.`;
  problems.warn({}, cause, 'Compare one with the old feed, or run `tentpost check --against` on the old built site.');
}
