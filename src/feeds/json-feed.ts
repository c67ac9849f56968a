import { assetUrlOf, feedPaths, urlOf } from '../model/paths.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import type { Channel } from './channel.ts';
import { enclosuresOf, lastChangeOf, summaryOf } from './entry.ts';
import { entryHtml } from './entry-html.ts';
import { encodedUrl } from './iri.ts';
import { jsonText, unlessEmpty } from './json.ts';
import { withoutNonCharacters } from './xml.ts';

/** Renders a channel (the site, a tag, a filter or a post type) as JSON Feed 1.1 (https://jsonfeed.org/version/1.1). */
export function jsonFeed(site: Site, channel: Channel): string {
  const { name, avatar } = site.profile;
  const icon = avatar && assetUrlOf(site, avatar.thumbnail.path);
  const feed = {
    version: 'https://jsonfeed.org/version/1.1',
    title: channel.title,
    description: channel.description || undefined,
    home_page_url: urlOf(site, channel.path),
    feed_url: urlOf(site, feedPaths(site, channel.path).json),
    language: site.lang,
    icon,
    authors: [{ name, url: site.url, avatar: icon }],
    hubs: channel.hub && [{ type: 'WebSub', url: channel.hub }],
    items: channel.posts.map((post) => jsonFeedItem(site, post)),
  };
  // JSON could hold control characters, but they are removed so that a post reads the same as in Atom and RSS.
  return jsonText(feed, withoutNonCharacters);
}

function jsonFeedItem(site: Site, post: Post): object {
  const { photo, license } = post;
  const subject = post.repost ?? post.bookmarkOf ?? post.likeOf;
  const attachments = enclosuresOf(site, post).map(({ url, type, title, size }) => ({
    url,
    mime_type: type,
    title,
    size_in_bytes: size,
  }));
  return {
    id: post.guid,
    url: urlOf(site, post.path),
    external_url: subject && encodedUrl(subject.url),
    title: post.title || undefined,
    summary: summaryOf(site, post),
    content_html: entryHtml(site, post),
    // Feed readers show `image` as a preview, where a content warning would not hide it.
    image: photo && !post.contentWarning ? assetUrlOf(site, photo.image.full.path) : undefined,
    date_published: post.published.utc,
    date_modified: post.updated && lastChangeOf(post),
    authors: post.author ? [{ name: post.author }] : undefined,
    tags: unlessEmpty(post.tags.map((tag) => tag.name)),
    language: post.lang,
    attachments: unlessEmpty(attachments),
    // JSON Feed has no key for a licence. A leading underscore marks an extension.
    _license: license && { name: license.name, url: encodedUrl(license.url) },
  };
}
