import { type Extension, Feed, type Item } from 'feed';
import { escapeHtml } from '../model/escape.ts';
import { assetUrlOf, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { type FeedChannel, findFeedDate } from './channel.ts';
import { buildHeadline, getEntrySummary, listEnclosures } from './entry.ts';
import { renderEntryHtml } from './entry-html.ts';
import { toStrictUri } from './iri.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { toWellFormedXml } from './xml.ts';

// The `feed` package declares these namespaces only when it writes content as CDATA, which is avoided here. So each
// element declares its own namespace.
const CONTENT_NAMESPACE = { 'xmlns:content': 'http://purl.org/rss/1.0/modules/content/' };
const DUBLIN_CORE_NAMESPACE = { 'xmlns:dc': 'http://purl.org/dc/elements/1.1/' };

/** The only formats that RSS 2.0 allows for a channel's image. */
const IMAGE_TYPES = ['image/gif', 'image/jpeg', 'image/png'];

/**
 * Renders a channel (the site, a tag, a filter or a post type) as RSS 2.0 (https://www.rssboard.org/rss-specification).
 * `path` is the site path of the feed itself.
 */
export function renderRssFeed(site: Site, channel: FeedChannel, path: string): string {
  const icon = site.profile.avatar?.thumbnail;
  const feedUrl = urlOf(site, path);
  const feed = new Feed({
    title: protectAmpersands(channel.title),
    description: protectAmpersands(channel.description || channel.title),
    link: urlOf(site, channel.path),
    feed: feedUrl,
    language: protectAmpersands(channel.lang ?? site.lang),
    image: icon && IMAGE_TYPES.includes(icon.type) ? protectAmpersands(assetUrlOf(site, icon.path)) : undefined,
    updated: new Date(findFeedDate(channel.posts)),
    generator: 'Tentpost',
  });
  if (channel.hub) feed.addExtension(buildWebSubLinks(feedUrl, channel.hub));
  for (const post of channel.posts) feed.addItem(toRssItem(site, post));
  return `${toWellFormedXml(feed.rss2())}\n`;
}

/**
 * Returns the `self` and `hub` links that WebSub needs (https://www.w3.org/TR/websub/#discovery). They are added as an
 * extension, because the `feed` package keeps only one `atom:link`.
 */
function buildWebSubLinks(feedUrl: string, hubUrl: string): Extension {
  const links = [
    { rel: 'self', type: MEDIA_TYPES.rss, href: escapeHtml(feedUrl) },
    { rel: 'hub', href: escapeHtml(hubUrl) },
  ];
  // The package's XML writer makes one element of each item of an array, although its types do not say so.
  const objects: object = links.map((_attributes) => ({ _attributes }));
  return { name: 'atom:link', objects: objects as Extension['objects'] };
}

function toRssItem(site: Site, post: Post): Item {
  const link = urlOf(site, post.path);
  const [enclosure] = listEnclosures(site, post);
  return {
    // The `feed` package would put a title or text in CDATA, which breaks if the text has `]]>` twice. Both are
    // therefore written as extensions, which the package escapes.
    title: '',
    link,
    date: new Date(post.published.utc),
    category: post.tags.map((tag) => ({ name: protectAmpersands(tag.name) })),
    // RSS requires the length, which by convention is 0 when it is not known.
    enclosure: enclosure && { url: enclosure.url, type: escapeHtml(enclosure.type), length: enclosure.size ?? 0 },
    extensions: [
      buildElement('guid', post.guid, { isPermaLink: String(post.guid === link) }),
      ...(post.title ? [buildElement('title', post.title)] : []),
      ...buildCreditElements(site, post),
      ...buildContentElements(site, post),
    ],
  };
}

/**
 * Returns an item's author, language and licence, mostly as Dublin Core elements. RSS's own `author` must be an e-mail
 * address, and RSS has no element for an item's language or licence.
 */
function buildCreditElements(site: Site, { author, lang, license }: Post): Extension[] {
  const elements = [buildElement('dc:creator', author || site.profile.name, DUBLIN_CORE_NAMESPACE)];
  if (lang !== site.lang) elements.push(buildElement('dc:language', lang, DUBLIN_CORE_NAMESPACE));
  if (license) {
    const link = { rel: 'license', href: escapeHtml(toStrictUri(license.url)) };
    elements.push(buildElement('dc:rights', license.name, DUBLIN_CORE_NAMESPACE), buildElement('atom:link', '', link));
  }
  return elements;
}

/**
 * Returns an item's `description` and, if that holds a summary, the full text as `content:encoded`. Both hold HTML. RSS
 * requires a title or a description, so the description is never empty.
 */
function buildContentElements(site: Site, post: Post): Extension[] {
  const html = renderEntryHtml(site, post) || escapeHtml(buildHeadline(site, post));
  const summary = getEntrySummary(site, post);
  if (!summary) return [buildElement('description', html)];
  return [buildElement('description', escapeHtml(summary)), buildElement('content:encoded', html, CONTENT_NAMESPACE)];
}

/**
 * Creates an element for the `feed` package. The caller must escape the attribute values, which are written as given.
 */
function buildElement(name: string, text: string, attributes: Record<string, string> = {}): Extension {
  return { name, objects: { _attributes: attributes, _text: protectAmpersands(text) } };
}

/**
 * Escapes `&` in advance. xml-js, the writer that the `feed` package uses, turns `&amp;` into `&` before it escapes
 * text (`writeText` in its lib/js2xml.js), which would strip one level from escaped HTML.
 */
function protectAmpersands(text: string): string {
  return text.replaceAll('&', '&amp;');
}
