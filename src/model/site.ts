import type { Body } from './body.ts';
import type { Image } from './media.ts';
import type { Change, Json, Post } from './post.ts';
import type { Tag } from './tag.ts';
import type { SiteWords } from './words.ts';

/** Whose posts they are and where they live: all that one post needs in order to be serialized. */
export interface Publisher {
  /** The home page, ending in a slash. It may have a path: the site's base. */
  url: string;
  /** Where media and the theme's files are served instead, ending in a slash. */
  assetsUrl?: string;
  /** The companion's origin, ending in a slash, if the site has one. */
  companionUrl?: string;
  /** What ids are derived from: the config's `id`, or else the host. */
  id: string;
  title: string;
  lang: string;
  /** An IANA name. */
  timezone: string;
  profile: Profile;
  /** A companion can meet a site that was built without it. */
  theme?: Pick<ThemeSettings, 'strings'>;
}

export interface Site extends Publisher {
  feeds: FeedSettings;
  theme: ThemeSettings;
  /** The companion lets authorized apps write. */
  takesApps: boolean;
  /** The last commit's time or, without git, the newest post's; in the form of `Moment.utc`. */
  revision: string;
  /** What lists and feeds show, newest first. */
  posts: Post[];
  /** Posts that have a page and an object, and appear nowhere else. */
  unlisted: Post[];
  pages: Page[];
  /** The tags of `posts`, by slug. */
  tags: TagListing[];
  /** What each of the config's filters lets through. */
  filters: TagListing[];
  /** Newest first. */
  deleted: Deletion[];
  /** Deletions after which the post came back. */
  undone: Deletion[];
  /** How many activities each moment that git knows of had when it happened, by `Change.arrived`. */
  tallies: Map<string, Tally>;
}

/** New posts are major. Edits and deletions are minor. */
export interface Tally {
  major: number;
  minor: number;
}

/** All that is left of a post that was public. */
export type Deletion = Pick<Post, 'id' | 'guid' | 'type' | 'returns'> & Pick<Change, 'at' | 'arrived'>;

interface ThemeSettings {
  /** Each `href` is a path without the base, or a full URL. */
  nav: { label: string; href: string }[];
  strings: SiteWords;
}

interface FeedSettings {
  /** How many posts a feed holds. */
  limit: number;
  /** The site paths of the three main feeds. */
  atom: string;
  rss: string;
  json: string;
  /** The WebSub hub that those three name. */
  hub?: string;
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
  /** The first commit of any content or, without git, the oldest post; in the form of `Moment.utc`. */
  created: string;
  /** Oldest first. */
  edits: Change[];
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
