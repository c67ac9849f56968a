import type { Body } from './body.ts';
import type { Image } from './media.ts';
import type { Json, Post } from './post.ts';
import type { Tag } from './tag.ts';

export interface Site {
  /** The home page, ending in a slash. It may have a path: the site's base. */
  url: string;
  /** What ids are derived from: the config's `id`, or else the host. */
  id: string;
  title: string;
  lang: string;
  /** An IANA name. */
  timezone: string;
  feeds: FeedSettings;
  /** The last commit's time or, without git, the newest post's; in the form of `Moment.utc`. */
  revision: string;
  profile: Profile;
  /** What lists and feeds show, newest first. */
  posts: Post[];
  /** Posts that have a page and an object, and appear nowhere else. */
  unlisted: Post[];
  pages: Page[];
  /** The tags of `posts`, by slug. */
  tags: TagListing[];
}

export interface FeedSettings {
  /** How many posts a feed holds. */
  limit: number;
  /** The site paths of the three main feeds. */
  atom: string;
  rss: string;
  json: string;
}

export interface Profile {
  /** Covers what the author wrote, files included, and nothing else. */
  digest: string;
  name: string;
  username: string;
  bio: Body;
  avatar?: Image;
  cover?: Image;
  links: { name: string; url: string }[];
  type: 'human' | 'bot' | 'corporate' | 'feed';
  appData: Record<string, Json>;
  alsoKnownAs: string[];
  movedTo?: string;
}

/** An undated page, such as "About". */
export interface Page {
  file: string;
  path: string;
  aliases: string[];
  title: string;
  excerpt: string;
  body: Body;
  lang: string;
  draft: boolean;
  /** Left out of the navigation and the sitemap. */
  unlisted: boolean;
  extra: Record<string, unknown>;
}

export interface TagListing extends Tag {
  /** Newest first. */
  posts: Post[];
}

/** Every post that has a page: listed, unlisted, and the photos of albums. */
export function everyPost(site: Site): Post[] {
  return [...site.posts, ...site.unlisted].flatMap((post) => [post, ...post.photos]);
}
