import type { Body } from './body.ts';
import type { Cover, Image } from './media.ts';
import type { ContentChange, Json, Post, ReaderComment } from './post.ts';
import type { SiteStrings } from './strings.ts';
import type { SiteStructure } from './structure.ts';
import type { Tag } from './tag.ts';

/** The site's owner and URLs: the part of `Site` that is needed to serialize a single post. */
export interface SiteIdentity {
  /** The URL of the home page, ending in a slash. Its path, if it has one, is the site's base path. */
  url: string;
  /** Another URL from which media and the theme's files are served, ending in a slash. */
  assetsUrl?: string;
  /** The companion's origin, ending in a slash, if the site has one. */
  companionUrl?: string;
  /** The value that feed ids are derived from: the config's `id`, or else the host. */
  id: string;
  title: string;
  lang: string;
  /** An IANA time zone name, such as `Europe/Lisbon`. */
  timezone: string;
  profile: Profile;
  /** Optional because the companion may read a site whose build did not publish these strings. */
  theme?: Pick<ThemeSettings, 'strings'>;
}

/**
 * The whole site as plain data: its settings, profile, posts and pages.
 *
 * @example
 * ```ts
 * import type { Site } from 'tentpost';
 *
 * const countEssays = (site: Site): number => site.posts.filter((post) => post.type === 'essay').length;
 * ```
 */
export interface Site extends SiteIdentity {
  feeds: FeedSettings;
  theme: ThemeSettings;
  /** Whether the companion lets authorized apps write posts (the config's `companion.apps`). */
  takesApps: boolean;
  /** The time of the last commit or, without git, of the latest post or update, as a UTC timestamp. */
  revision: string;
  /** The posts that lists and feeds show, newest first. */
  posts: Post[];
  /** The posts that have a page and a JSON object, but appear in no list or feed. */
  unlisted: Post[];
  pages: Page[];
  /** The tags of `posts`, sorted by slug. */
  tags: TagListing[];
  /** Each filter of the config, with the posts that it keeps. */
  filters: TagListing[];
  /** The series, groups, translations, menu and pinned posts. A site that a build has read always has this. */
  structure?: SiteStructure;
  /** The posts that were public and are now deleted, newest first. */
  deleted: Deletion[];
  /** The deletions after which the post was published again. */
  undone: Deletion[];
  /**
   * How many activities happened at each time in the git history, keyed by their `arrived` timestamp. The counts
   * include activities of posts that have since been deleted.
   */
  tallies: Map<string, ActivityCounts>;
}

/** Counts of activities. As in MediaGoblin's feeds, new posts are major, and edits and deletions are minor. */
export interface ActivityCounts {
  major: number;
  minor: number;
}

/** The record of a post that was public and has been deleted. `returns` counts its earlier deletions. */
export type Deletion = Pick<Post, 'id' | 'guid' | 'type' | 'returns'> & Pick<ContentChange, 'at' | 'arrived'>;

interface ThemeSettings {
  /** Extra navigation links. Each `href` is a site path or a full URL. */
  nav: { label: string; href: string }[];
  strings: SiteStrings;
}

interface FeedSettings {
  /** How many posts a feed holds. */
  limit: number;
  /** The site paths of the three main feeds. */
  atom: string;
  rss: string;
  json: string;
  /** The URL of the WebSub hub that the three main feeds advertise. */
  hub?: string;
  extra?: ExtraFeed[];
}

/** A further address for the feed of a list. `:slug` in both site paths stands for any one name. */
export interface ExtraFeed {
  path: string;
  format: 'atom' | 'rss' | 'json';
  /** The site path of the list, which is `/` for the whole site. */
  list: string;
}

/** The site's owner, from `content/profile.md`. */
export interface Profile {
  /** A hash that changes when the author changes the profile's file or a file that it uses, and at no other time. */
  digest: string;
  name: string;
  username: string;
  bio: Body;
  avatar?: Image;
  cover?: Image;
  links: { name: string; url: string }[];
  /** The kind of account, as in App.net's User object. */
  type: 'human' | 'bot' | 'corporate' | 'feed';
  /** Arbitrary JSON for apps, as in App.net's User object. */
  appData: Record<string, Json>;
  /** The URLs of the owner's other accounts, which a move between fediverse servers requires. */
  alsoKnownAs: string[];
  /** The URL of the account that the owner has moved to. */
  movedTo?: string;
  /** The time of the first commit of any content or, without git, of the oldest post, as a UTC timestamp. */
  created: string;
  /** The edits of the profile, oldest first. */
  edits: ContentChange[];
}

/**
 * An undated page, such as "About".
 *
 * @example
 * ```ts
 * import type { Page, Site } from 'tentpost';
 *
 * const findAboutPage = (site: Site): Page | undefined => site.pages.find((page) => page.path === '/about/');
 * ```
 */
export interface Page {
  /** The path of the source file, relative to the site's root. */
  file: string;
  /** The site path of the page, such as `/about/`. */
  path: string;
  aliases: string[];
  title: string;
  excerpt: string;
  /** The picture that `cover` or `image` gives the page. */
  cover?: Cover;
  body: Body;
  lang: string;
  draft: boolean;
  /** The threads of comments that are kept in a file beside the page. Absent if there are none. */
  comments?: ReaderComment[];
  /** Whether the page is left out of the navigation and the sitemap. */
  unlisted: boolean;
  /** The front-matter keys that Tentpost does not know, kept for plugins and themes. */
  extra: Record<string, unknown>;
}

/** A tag or a filter, with its posts. */
export interface TagListing extends Tag {
  /** The posts, newest first. */
  posts: Post[];
}

/** Lists every post that has a page: listed posts, unlisted posts and the photos of albums. */
export function listAllPosts(site: Site): Post[] {
  return [...site.posts, ...site.unlisted].flatMap((post) => [post, ...post.photos]);
}
