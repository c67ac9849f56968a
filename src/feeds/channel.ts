import { getListingName } from '../language/names.ts';
import { listListings } from '../model/listing.ts';
import type { Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { getLastModified } from './entry.ts';

/** A list of posts that readers can subscribe to in any feed format: the whole site, a tag, a group and so on. */
export interface FeedChannel {
  /** The site path of the HTML page that lists the same posts. */
  path: string;
  title: string;
  /** The description as plain text, which may be empty. */
  description: string;
  /** The newest posts, up to the site's feed limit. */
  posts: Post[];
  /** The URL of the WebSub hub that is notified when the feed changes. */
  hub?: string;
  /** The language of the posts, if the channel is that of one language. */
  lang?: string;
  /** Whether the channel is that of a group, such as a series. */
  isGroup?: boolean;
}

/**
 * The date of a feed without posts, since Atom requires one (RFC 4287, section 4.1.1). A real date would change the
 * file although nothing is new.
 */
const EMPTY_FEED_DATE = '1970-01-01T00:00:00Z';

export function createMainChannel(site: Site): FeedChannel {
  return { ...createChannel(site, '/', site.title, site.posts), hub: site.feeds.hub };
}

/** Returns a channel for each tag, filter, post type and group. */
export function listListingChannels(site: Site): FeedChannel[] {
  return listListings(site).map(({ subject, path, posts }) => {
    const channel = createChannel(site, path, `${site.title}: ${getListingName(site, subject)}`, posts);
    if (subject.kind !== 'group') return channel;
    const { description, text, lang } = subject.group;
    return { ...channel, description: description || text?.excerpt || channel.description, lang, isGroup: true };
  });
}

/** Returns the time of the latest change to any of the posts, as a UTC timestamp such as `2024-01-31T12:00:00Z`. */
export function findFeedDate(posts: Post[]): string {
  return posts.map(getLastModified).sort().at(-1) ?? EMPTY_FEED_DATE;
}

function createChannel(site: Site, path: string, title: string, posts: Post[]): FeedChannel {
  return { path, title, description: site.profile.bio.text, posts: posts.slice(0, site.feeds.limit) };
}
