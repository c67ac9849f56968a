import type { Body } from './body.ts';
import type { Post } from './post.ts';

// The parts of a site that arrange its posts and pages: groups, indexes, translations, the menu and pinned posts.
// None of them holds a draft or anything unlisted. A site path is an address below the site's URL, such as `/series/`.

/** How a site's posts and pages are arranged, apart from tags. */
export interface SiteStructure {
  groups: PostGroup[];
  indexes: IndexPage[];
  /** The text above a tag's list, from `content/tags/SLUG/_index.md`, by the tag's slug. */
  tagTexts?: Map<string, ListText>;
  /** The versions of each translated post or page, itself included, by its site path. All versions share one array. */
  translations: Map<string, Translation[]>;
  menu: Menu;
  /** The ids of the posts that stay at the top of the front page. */
  pinnedIds: string[];
}

/** Posts that have a list page and feeds: a series, the posts in one language, or an entry of the config's `groups`. */
export interface PostGroup {
  type: 'series' | 'language' | 'custom';
  /** The site path of the list's first page. */
  path: string;
  name: string;
  /** A line of plain text about the group, which may be empty. */
  description: string;
  /** The text above the list, from an `_index.md`. */
  text?: ListText;
  /** The language of all the posts, if `type` is `language`. */
  lang?: string;
  /** The posts, newest first. */
  posts: Post[];
  /** The same posts in reading order, if `type` is `series`. */
  readingOrder?: Post[];
  /** Whether the list is published. It is not if the site has something else at `path`, but its feeds still are. */
  hasPage: boolean;
  /** Whether other pages may link to `path`. They may not if a redirect or something unlisted is there. */
  isLinked: boolean;
}

/** A page of links, such as the list of all series or of all undated pages. */
export interface IndexPage {
  path: string;
  title: string;
  /** A line of plain text about the index, which may be empty. */
  description: string;
  /** The text above the links, from an `_index.md`. */
  text?: ListText;
  /** `count` is a group's number of posts, and `lang` the language of a page's title. */
  links: { path: string; title: string; count?: number; lang?: string }[];
}

/** The text of a list, from an `_index.md`. The properties mean what they do in an undated page. */
export interface ListText {
  file: string;
  /** The site path of the list. */
  path: string;
  aliases: string[];
  excerpt: string;
  body: Body;
  lang: string;
  unlisted: boolean;
}

/** One language's version of a post or page. */
export interface Translation {
  lang: string;
  path: string;
}

/** The links around every page. */
export interface Menu {
  /** Whether the config's `menu` chose the links. If not, the header starts with the archive, photos and tags. */
  isCustom: boolean;
  header: MenuLink[];
  footer: MenuLink[];
}

export interface MenuLink {
  label: string;
  /** A full URL, or a percent-encoded path without the site's base path. */
  href: string;
}

/**
 * Lists the parts of a series in reading order, for a reader of `lang`. A post and its translations are one part, which
 * is represented by the version in that language if the series has it.
 */
export function listSeriesParts(
  { readingOrder = [] }: PostGroup,
  translations: SiteStructure['translations'],
  lang: string,
): Post[] {
  const parts = new Map<Translation[] | Post, Post>();
  for (const post of readingOrder) {
    const part = translations.get(post.path) ?? post;
    if (!parts.has(part) || isSameLanguage(post.lang, lang)) parts.set(part, post);
  }
  return [...parts.values()];
}

/** Compares language tags, whose case has no meaning (RFC 5646, section 2.1.1). */
export function isSameLanguage(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
