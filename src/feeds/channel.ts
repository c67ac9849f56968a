import { getStrings } from '../language/strings.ts';
import { filterPath, tagPath, typePath } from '../model/paths.ts';
import { POST_TYPES, type Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { getLastModified } from './entry.ts';

/** A list of posts that readers can subscribe to in any feed format: the whole site, a tag, a filter or a post type. */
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
}

/**
 * The date of a feed without posts, since Atom requires one (RFC 4287, section 4.1.1). A real date would change the
 * file although nothing is new.
 */
const EMPTY_FEED_DATE = '1970-01-01T00:00:00Z';

export function createMainChannel(site: Site): FeedChannel {
  return { ...createChannel(site, '/', site.title, site.posts), hub: site.feeds.hub };
}

export function listTagChannels(site: Site): FeedChannel[] {
  return site.tags.map((tag) => createChannel(site, tagPath(tag), `${site.title}: ${tag.name}`, tag.posts));
}

/** Returns a channel for each filter, which is a named selection of posts that the site's config defines. */
export function listFilterChannels(site: Site): FeedChannel[] {
  return site.filters.map((filter) =>
    createChannel(site, filterPath(filter), `${site.title}: ${filter.name}`, filter.posts),
  );
}

/** Returns a channel for every post type, even an unused one, so that a reader can subscribe before its first post. */
export function listTypeChannels(site: Site): FeedChannel[] {
  return POST_TYPES.map((type) => {
    const posts = site.posts.filter((post) => post.type === type);
    return createChannel(site, typePath(type), `${site.title}: ${getStrings(site)[`${type}List`]}`, posts);
  });
}

/** Returns the time of the latest change to any of the posts, as a UTC timestamp such as `2024-01-31T12:00:00Z`. */
export function findFeedDate(posts: Post[]): string {
  return posts.map(getLastModified).sort().at(-1) ?? EMPTY_FEED_DATE;
}

function createChannel(site: Site, path: string, title: string, posts: Post[]): FeedChannel {
  return { path, title, description: site.profile.bio.text, posts: posts.slice(0, site.feeds.limit) };
}
