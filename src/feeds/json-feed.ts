import { assetUrlOf, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import type { FeedChannel } from './channel.ts';
import { getEntrySummary, getLastModified, listEnclosures } from './entry.ts';
import { renderEntryHtml } from './entry-html.ts';
import { toStrictUri } from './iri.ts';
import { omitIfEmpty, serializeJson } from './json.ts';
import { stripInvalidXmlCharacters } from './xml.ts';

/**
 * Renders a channel (the site, a tag, a filter or a post type) as JSON Feed 1.1 (https://jsonfeed.org/version/1.1).
 * `path` is the site path of the feed itself.
 */
export function renderJsonFeed(site: Site, channel: FeedChannel, path: string): string {
  const { name, avatar } = site.profile;
  const icon = avatar && assetUrlOf(site, avatar.thumbnail.path);
  const feed = {
    version: 'https://jsonfeed.org/version/1.1',
    title: channel.title,
    description: channel.description || undefined,
    home_page_url: urlOf(site, channel.path),
    feed_url: urlOf(site, path),
    language: channel.lang ?? site.lang,
    icon,
    authors: [{ name, url: site.url, avatar: icon }],
    hubs: channel.hub && [{ type: 'WebSub', url: channel.hub }],
    items: channel.posts.map((post) => toJsonFeedItem(site, post)),
  };
  // JSON could hold control characters, but they are removed so that a post reads the same as in Atom and RSS.
  return serializeJson(feed, stripInvalidXmlCharacters);
}

function toJsonFeedItem(site: Site, post: Post): object {
  const { license } = post;
  const image = post.photo?.image ?? post.cover?.image;
  const imageUrl = image ? assetUrlOf(site, image.full.path) : post.cover?.url;
  const externalTarget = post.repost ?? post.bookmarkOf ?? post.likeOf;
  const attachments = listEnclosures(site, post).map(({ url, type, title, size }) => ({
    url,
    mime_type: type,
    title,
    size_in_bytes: size,
  }));
  return {
    id: post.guid,
    url: urlOf(site, post.path),
    external_url: externalTarget && toStrictUri(externalTarget.url),
    title: post.title || undefined,
    summary: getEntrySummary(site, post),
    content_html: renderEntryHtml(site, post),
    // Feed readers show `image` as a preview, where a content warning would not hide it.
    image: post.contentWarning ? undefined : imageUrl,
    date_published: post.published.utc,
    date_modified: post.updated && getLastModified(post),
    authors: post.author ? [{ name: post.author }] : undefined,
    tags: omitIfEmpty(post.tags.map((tag) => tag.name)),
    language: post.lang,
    attachments: omitIfEmpty(attachments),
    // JSON Feed has no key for a licence. A leading underscore marks an extension.
    _license: license && { name: license.name, url: toStrictUri(license.url) },
  };
}
