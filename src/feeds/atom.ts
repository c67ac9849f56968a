import { x } from 'xastscript';
import { urnFor } from '../model/ids.ts';
import { assetUrlOf, feedPaths, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { type Channel, feedDateOf } from './channel.ts';
import { enclosuresOf, headlineOf, lastChangeOf, summaryOf } from './entry.ts';
import { entryHtml } from './entry-html.ts';
import { encodedUrl, isIri } from './iri.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { block, type XmlElement, xmlText } from './xml.ts';

const ATOM = 'http://www.w3.org/2005/Atom';
const FEED_HISTORY = 'http://purl.org/syndication/history/1.0';

/** One document of a channel's feed: the one that readers poll, or an archive page (RFC 5005). */
export interface AtomPage {
  path: string;
  /** Newest first. */
  posts: Post[];
  isArchive?: boolean;
  /** The site path of the archive page before this one. */
  previous?: string;
}

export function atomFeed(site: Site, channel: Channel, page: AtomPage): string {
  const { name, avatar } = site.profile;
  return xmlText(
    block('feed', { xmlns: ATOM, 'xml:lang': site.lang }, [
      x('id', urnFor(site.id, `feed${channel.path}`)),
      x('title', channel.title),
      channel.description && x('subtitle', channel.description),
      x('updated', feedDateOf(page.posts)),
      x('author', {}, x('name', name), x('uri', site.url)),
      avatar && x('icon', assetUrlOf(site, avatar.thumbnail.path)),
      x('generator', 'Tentpost'),
      pageLink(site, channel.path),
      feedLink(site, 'self', page.path),
      page.previous && feedLink(site, 'prev-archive', page.previous),
      ...(page.isArchive ? archiveMarks(site, channel) : []),
      ...page.posts.map((post) => atomEntry(site, post)),
    ]),
  );
}

export function atomEntry(site: Site, post: Post): XmlElement {
  const { author, license } = post;
  const summary = summaryOf(post);
  return block('entry', { 'xml:lang': post.lang }, [
    x('id', atomIdOf(post)),
    x('title', headlineOf(post)),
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
    summary && x('summary', summary),
    x('content', { type: 'html' }, entryHtml(site, post)),
  ]);
}

/** Atom takes only an IRI. The site's id stays out of the stand-in, since it may be the host, and hosts change. */
export function atomIdOf({ guid }: Post): string {
  return isIri(guid) ? guid : urnFor('', `guid/${guid}`);
}

function archiveMarks(site: Site, channel: Channel): XmlElement[] {
  return [feedLink(site, 'current', feedPaths(site, channel.path).atom), x('fh:archive', { 'xmlns:fh': FEED_HISTORY })];
}

function pageLink(site: Site, path: string): XmlElement {
  return x('link', { rel: 'alternate', type: 'text/html', href: urlOf(site, path) });
}

function feedLink(site: Site, rel: string, path: string): XmlElement {
  return x('link', { rel, type: MEDIA_TYPES.atom, href: urlOf(site, path) });
}
