import { x } from 'xastscript';
import { urnFor } from '../model/ids.ts';
import { assetUrlOf, feedPaths, urlOf } from '../model/paths.ts';
import { laterOf, type Post } from '../model/post.ts';
import type { Deletion, Site } from '../model/site.ts';
import { objectTypeOf } from './as1.ts';
import { type Channel, feedDateOf } from './channel.ts';
import { enclosuresOf, feedIdOf, headlineOf, lastChangeOf, summaryOf, targetIdOf } from './entry.ts';
import { entryHtml } from './entry-html.ts';
import { encodedUrl } from './iri.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { block, type XmlElement, xmlText } from './xml.ts';

const NAMESPACES = {
  xmlns: 'http://www.w3.org/2005/Atom',
  'xmlns:activity': 'http://activitystrea.ms/spec/1.0/',
  'xmlns:at': 'http://purl.org/atompub/tombstones/1.0',
  'xmlns:thr': 'http://purl.org/syndication/thread/1.0',
};
const ACTIVITY_SCHEMA = 'http://activitystrea.ms/schema/1.0/';
const FEED_HISTORY = 'http://purl.org/syndication/history/1.0';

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
export function atomFeed(site: Site, channel: Channel, page: AtomPage): string {
  const { name, avatar } = site.profile;
  const { posts, deleted = [] } = page;
  return xmlText(
    // `x` is xastscript's function for creating an XML element.
    block('feed', { ...NAMESPACES, 'xml:lang': site.lang }, [
      x('id', urnFor(site.id, `feed${channel.path}`)),
      x('title', channel.title),
      channel.description && x('subtitle', channel.description),
      x('updated', deleted.map(({ at }) => at).reduce(laterOf, feedDateOf(posts))),
      x('author', {}, x('name', name), x('uri', site.url)),
      avatar && x('icon', assetUrlOf(site, avatar.thumbnail.path)),
      x('generator', 'Tentpost'),
      pageLink(site, channel.path),
      feedLink(site, 'self', page.path),
      !page.isArchive && channel.hub ? x('link', { rel: 'hub', href: channel.hub }) : undefined,
      page.previous && feedLink(site, 'prev-archive', page.previous),
      ...(page.isArchive ? archiveMarks(site, channel) : []),
      ...deleted.map(tombstone),
      ...posts.map((post) => atomEntry(site, post)),
    ]),
  );
}

function atomEntry(site: Site, post: Post): XmlElement {
  const { author, license } = post;
  const summary = summaryOf(site, post);
  return block('entry', { 'xml:lang': post.lang }, [
    x('id', feedIdOf(post)),
    x('title', headlineOf(site, post)),
    x('published', post.published.utc),
    x('updated', lastChangeOf(post)),
    author && x('author', {}, x('name', author)),
    pageLink(site, post.path),
    ...enclosuresOf(site, post).map(({ url, type, size, title }) =>
      x('link', { rel: 'enclosure', href: url, type, length: size, title }),
    ),
    license && x('link', { rel: 'license', href: encodedUrl(license.url) }),
    license && x('rights', license.name),
    ...post.tags.map((tag) => x('category', { term: tag.name })),
    ...activityMarks(post),
    summary && x('summary', summary),
    x('content', { type: 'html' }, entryHtml(site, post)),
  ]);
}

/**
 * Returns an entry's elements for Atom Activity Streams 1.0, replies (RFC 4685) and mentions. An entry is its own
 * activity object, except for a repost, whose object is somebody else's post.
 */
function activityMarks(post: Post): XmlElement[] {
  const { repost, replyTo } = post;
  const typeMark = (type: string): XmlElement => x('activity:object-type', ACTIVITY_SCHEMA + type);
  return [
    x('activity:verb', ACTIVITY_SCHEMA + (repost ? 'share' : 'post')),
    typeMark(repost ? 'activity' : objectTypeOf(post)),
    ...(repost
      ? [x('activity:object', {}, typeMark('note'), x('id', targetIdOf(repost)), htmlLink(encodedUrl(repost.url)))]
      : []),
    ...(replyTo ? [x('thr:in-reply-to', { ref: targetIdOf(replyTo), href: encodedUrl(replyTo.url) })] : []),
    ...post.mentions.map(({ entity }) => x('link', { rel: 'mentioned', href: encodedUrl(entity) })),
  ];
}

/** Returns the element that tells readers that an entry was deleted (RFC 6721). */
function tombstone(deletion: Deletion): XmlElement {
  return x('at:deleted-entry', { ref: feedIdOf(deletion), when: deletion.at });
}

/** Returns the elements that mark an archive page and link it to the current feed (RFC 5005, section 4). */
function archiveMarks(site: Site, channel: Channel): XmlElement[] {
  return [feedLink(site, 'current', feedPaths(site, channel.path).atom), x('fh:archive', { 'xmlns:fh': FEED_HISTORY })];
}

function pageLink(site: Site, path: string): XmlElement {
  return htmlLink(urlOf(site, path));
}

function htmlLink(href: string): XmlElement {
  return x('link', { rel: 'alternate', type: 'text/html', href });
}

function feedLink(site: Site, rel: string, path: string): XmlElement {
  return x('link', { rel, type: MEDIA_TYPES.atom, href: urlOf(site, path) });
}
