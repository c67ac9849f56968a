import { x } from 'xastscript';
import { buildSiteUrn } from '../model/ids.ts';
import { assetUrlOf, feedPaths, urlOf } from '../model/paths.ts';
import { laterTimestamp, type Post, type PostTarget } from '../model/post.ts';
import type { Deletion, Site } from '../model/site.ts';
import { toAs1ObjectType } from './as1.ts';
import { type FeedChannel, findFeedDate } from './channel.ts';
import { buildHeadline, getEntrySummary, getLastModified, listEnclosures, toFeedId, toTargetId } from './entry.ts';
import { renderEntryHtml } from './entry-html.ts';
import { toStrictUri } from './iri.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { buildBlockElement, serializeXml, type XmlElement } from './xml.ts';

const NAMESPACES = {
  xmlns: 'http://www.w3.org/2005/Atom',
  'xmlns:activity': 'http://activitystrea.ms/spec/1.0/',
  'xmlns:at': 'http://purl.org/atompub/tombstones/1.0',
  'xmlns:thr': 'http://purl.org/syndication/thread/1.0',
};
const ACTIVITY_SCHEMA = 'http://activitystrea.ms/schema/1.0/';
const FEED_HISTORY_NAMESPACE = 'http://purl.org/syndication/history/1.0';

/** One document of an Atom feed: the one that readers poll, or an archive page (RFC 5005, section 4). */
export interface AtomPage {
  path: string;
  /** The posts, newest first. */
  posts: Post[];
  deleted?: Deletion[];
  isArchive?: boolean;
  /** The site path of the archive page before this one. */
  previous?: string;
}

/** Renders one page of a channel (the site, a tag, a filter or a post type) as an Atom document (RFC 4287). */
export function renderAtomFeed(site: Site, channel: FeedChannel, page: AtomPage): string {
  const { name, avatar } = site.profile;
  const { posts, deleted = [] } = page;
  const lastChange = deleted.map(({ at }) => at).reduce(laterTimestamp, findFeedDate(posts));
  return serializeXml(
    // `x` is xastscript's function for creating an XML element.
    buildBlockElement('feed', { ...NAMESPACES, 'xml:lang': channel.lang ?? site.lang }, [
      x('id', buildSiteUrn(site.id, `feed${channel.path}`)),
      x('title', channel.title),
      channel.description && x('subtitle', channel.description),
      x('updated', lastChange),
      x('author', {}, x('name', name), x('uri', site.url)),
      avatar && x('icon', assetUrlOf(site, avatar.thumbnail.path)),
      x('generator', 'Tentpost'),
      buildPageLink(site, channel.path),
      buildFeedLink(site, 'self', page.path),
      !page.isArchive && channel.hub ? x('link', { rel: 'hub', href: channel.hub }) : undefined,
      page.previous && buildFeedLink(site, 'prev-archive', page.previous),
      ...(page.isArchive ? buildArchiveElements(site, channel) : []),
      ...deleted.map(buildTombstone),
      ...posts.map((post) => buildEntry(site, post)),
    ]),
  );
}

function buildEntry(site: Site, post: Post): XmlElement {
  const { author, license } = post;
  const summary = getEntrySummary(site, post);
  return buildBlockElement('entry', { 'xml:lang': post.lang }, [
    x('id', toFeedId(post)),
    x('title', buildHeadline(site, post)),
    x('published', post.published.utc),
    x('updated', getLastModified(post)),
    author && x('author', {}, x('name', author)),
    buildPageLink(site, post.path),
    ...listEnclosures(site, post).map(({ url, type, size, title }) =>
      x('link', { rel: 'enclosure', href: url, type, length: size, title }),
    ),
    license && x('link', { rel: 'license', href: toStrictUri(license.url) }),
    license && x('rights', license.name),
    ...post.tags.map((tag) => x('category', { term: tag.name })),
    ...buildActivityElements(post),
    summary && x('summary', summary),
    x('content', { type: 'html' }, renderEntryHtml(site, post)),
  ]);
}

/**
 * Returns an entry's elements for Atom Activity Streams 1.0, replies (RFC 4685) and mentions. An entry is its own
 * activity object, except for a repost, whose object is somebody else's post.
 */
function buildActivityElements(post: Post): XmlElement[] {
  const { repost, replyTo } = post;
  return [
    x('activity:verb', ACTIVITY_SCHEMA + (repost ? 'share' : 'post')),
    buildObjectType(repost ? 'activity' : toAs1ObjectType(post)),
    ...(repost ? [buildRepostedObject(repost)] : []),
    ...(replyTo ? [x('thr:in-reply-to', { ref: toTargetId(replyTo), href: toStrictUri(replyTo.url) })] : []),
    ...post.mentions.map(({ entity }) => x('link', { rel: 'mentioned', href: toStrictUri(entity) })),
  ];
}

function buildObjectType(type: string): XmlElement {
  return x('activity:object-type', ACTIVITY_SCHEMA + type);
}

function buildRepostedObject(repost: PostTarget): XmlElement {
  const link = buildHtmlLink(toStrictUri(repost.url));
  return x('activity:object', {}, buildObjectType('note'), x('id', toTargetId(repost)), link);
}

/** Returns the element that tells readers that an entry was deleted (RFC 6721). */
function buildTombstone(deletion: Deletion): XmlElement {
  return x('at:deleted-entry', { ref: toFeedId(deletion), when: deletion.at });
}

/** Returns the elements that mark an archive page and link it to the current feed (RFC 5005, section 4). */
function buildArchiveElements(site: Site, channel: FeedChannel): XmlElement[] {
  return [
    buildFeedLink(site, 'current', feedPaths(site, channel.path).atom),
    x('fh:archive', { 'xmlns:fh': FEED_HISTORY_NAMESPACE }),
  ];
}

function buildPageLink(site: Site, path: string): XmlElement {
  return buildHtmlLink(urlOf(site, path));
}

function buildHtmlLink(href: string): XmlElement {
  return x('link', { rel: 'alternate', type: 'text/html', href });
}

function buildFeedLink(site: Site, rel: string, path: string): XmlElement {
  return x('link', { rel, type: MEDIA_TYPES.atom, href: urlOf(site, path) });
}
