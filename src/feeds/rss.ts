import { type Extension, Feed, type Item } from 'feed';
import { escapeHtml } from '../model/escape.ts';
import { assetUrlOf, feedPaths, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { type Channel, feedDateOf } from './channel.ts';
import { enclosuresOf, headlineOf, summaryOf } from './entry.ts';
import { entryHtml } from './entry-html.ts';
import { encodedUrl } from './iri.ts';
import { MEDIA_TYPES } from './media-types.ts';
import { wellFormed } from './xml.ts';

// The `feed` package declares these namespaces only when it writes content as CDATA, which is avoided here. So each
// element declares its own namespace.
const CONTENT = { 'xmlns:content': 'http://purl.org/rss/1.0/modules/content/' };
const DUBLIN_CORE = { 'xmlns:dc': 'http://purl.org/dc/elements/1.1/' };

/** The only formats that RSS 2.0 allows for a channel's image. */
const IMAGE_TYPES = ['image/gif', 'image/jpeg', 'image/png'];

/**
 * Renders a channel (the site, a tag, a filter or a post type) as RSS 2.0 (https://www.rssboard.org/rss-specification).
 */
export function rssFeed(site: Site, channel: Channel): string {
  const icon = site.profile.avatar?.thumbnail;
  const self = urlOf(site, feedPaths(site, channel.path).rss);
  const feed = new Feed({
    title: literal(channel.title),
    description: literal(channel.description || channel.title),
    link: urlOf(site, channel.path),
    feed: self,
    language: literal(site.lang),
    image: icon && IMAGE_TYPES.includes(icon.type) ? literal(assetUrlOf(site, icon.path)) : undefined,
    updated: new Date(feedDateOf(channel.posts)),
    generator: 'Tentpost',
  });
  if (channel.hub) feed.addExtension(webSubLinks(self, channel.hub));
  for (const post of channel.posts) feed.addItem(rssItem(site, post));
  return `${wellFormed(feed.rss2())}\n`;
}

/**
 * Returns the `self` and `hub` links that WebSub needs (https://www.w3.org/TR/websub/#discovery). They are added as an
 * extension, because the `feed` package keeps only one `atom:link`.
 */
function webSubLinks(self: string, hub: string): Extension {
  const links = [
    { rel: 'self', type: MEDIA_TYPES.rss, href: escapeHtml(self) },
    { rel: 'hub', href: escapeHtml(hub) },
  ];
  // The package's XML writer makes one element of each item of an array, although its types do not say so.
  const objects: object = links.map((_attributes) => ({ _attributes }));
  return { name: 'atom:link', objects: objects as Extension['objects'] };
}

function rssItem(site: Site, post: Post): Item {
  const link = urlOf(site, post.path);
  const [enclosure] = enclosuresOf(site, post);
  return {
    // The `feed` package would put a title or text in CDATA, which breaks if the text has `]]>` twice. Both are
    // therefore written as extensions, which the package escapes.
    title: '',
    link,
    date: new Date(post.published.utc),
    category: post.tags.map((tag) => ({ name: literal(tag.name) })),
    // RSS requires the length, which by convention is 0 when it is not known.
    enclosure: enclosure && { url: enclosure.url, type: escapeHtml(enclosure.type), length: enclosure.size ?? 0 },
    extensions: [
      element('guid', post.guid, { isPermaLink: String(post.guid === link) }),
      ...(post.title ? [element('title', post.title)] : []),
      ...creditElements(site, post),
      ...textElements(site, post),
    ],
  };
}

/**
 * Returns an item's author, language and licence, mostly as Dublin Core elements. RSS's own `author` must be an e-mail
 * address, and RSS has no element for an item's language or licence.
 */
function creditElements(site: Site, { author, lang, license }: Post): Extension[] {
  const elements = [element('dc:creator', author || site.profile.name, DUBLIN_CORE)];
  if (lang !== site.lang) elements.push(element('dc:language', lang, DUBLIN_CORE));
  if (license) {
    const link = { rel: 'license', href: escapeHtml(encodedUrl(license.url)) };
    elements.push(element('dc:rights', license.name, DUBLIN_CORE), element('atom:link', '', link));
  }
  return elements;
}

/**
 * Returns an item's `description` and, if that holds a summary, the full text as `content:encoded`. Both hold HTML. RSS
 * requires a title or a description, so the description is never empty.
 */
function textElements(site: Site, post: Post): Extension[] {
  const html = entryHtml(site, post) || escapeHtml(headlineOf(site, post));
  const summary = summaryOf(site, post);
  if (!summary) return [element('description', html)];
  return [element('description', escapeHtml(summary)), element('content:encoded', html, CONTENT)];
}

/**
 * Creates an element for the `feed` package. The caller must escape the attribute values, which are written as given.
 */
function element(name: string, text: string, attributes: Record<string, string> = {}): Extension {
  return { name, objects: { _attributes: attributes, _text: literal(text) } };
}

/**
 * Escapes `&` in advance. xml-js, the writer that the `feed` package uses, turns `&amp;` into `&` before it escapes
 * text (`writeText` in its lib/js2xml.js), which would strip one level from escaped HTML.
 */
function literal(text: string): string {
  return text.replaceAll('&', '&amp;');
}
