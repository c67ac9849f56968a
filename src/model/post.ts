import type { Body } from './body.ts';
import type { EachField } from './fields.ts';
import type { Attachment, Cover, Image } from './media.ts';
import type { Tag } from './tag.ts';

export const POST_TYPES = ['status', 'essay', 'photo', 'album', 'repost'] as const;
export type PostType = (typeof POST_TYPES)[number];

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** A date of a post, both as an instant and as the author's calendar day. */
export interface PostDate {
  /** The instant as a UTC timestamp, always in the form `2012-12-31T13:22:55Z`, so that timestamps sort as strings. */
  utc: string;
  /**
   * The day as the author wrote it, such as `2012-12-31`. URLs and pages show this day, which may differ from that of
   * `utc`.
   */
  day: string;
}

/** Somebody whom a post mentions. */
export interface PostMention {
  /** Who is mentioned: a Tent entity URL or an `acct:` URI. */
  entity: string;
  /** The id of a Tent post by that entity, if the mention refers to one. */
  post?: string;
  name?: string;
}

/** Somebody else's post that a post of this site replies to, reposts, likes or bookmarks. */
export interface PostTarget {
  /** The URL that a reader can open: the post's or, for a Tent post, its author's. */
  url: string;
  /** Set when the front matter names the post as Tent does, by entity and post id. */
  tent?: { entity: string; post: string };
}

/** A comment that the site keeps in its own files, unlike a response that reaches the companion server. */
export interface ReaderComment {
  /** The id, which is unique among the comments of one post or page. */
  id: string;
  /** The author's name, as plain text. Empty for an anonymous comment. */
  author: string;
  /** The author's website, as an `http:` or `https:` URL. */
  url?: string;
  published?: PostDate;
  /** The text, as sanitized HTML. */
  html: string;
  replies: ReaderComment[];
}

export interface License {
  url: string;
  /** A name such as `CC BY-SA 4.0`, or the URL itself for a licence that has no known name. */
  name: string;
}

export interface Photo {
  image: Image;
  alt: string;
}

/** The type that each kind of field in the table of fields.ts has in a post. */
export interface FieldValueByKind {
  text: string;
  credit: string;
  target: PostTarget;
  license: License;
  location: { type: 'Point'; coordinates: [longitude: number, latitude: number] };
}

/** The properties of a post that the table of fields.ts declares, such as `title`, `replyTo` and `license`. */
export type FieldValues = Partial<EachField<FieldValueByKind>>;

/** An edit of a post or of the profile. Both times are UTC timestamps. */
export interface ContentChange {
  /** Distinguishes this change from the other changes to the same post or profile. */
  key: string;
  /** When the author made the change. */
  at: string;
  /** When readers could first see the change. */
  arrived: string;
}

/**
 * A post, as plugins, components and feeds receive it.
 *
 * @example
 * ```ts
 * import type { Post } from 'tentpost';
 *
 * const label = (post: Post): string => `${post.published.day}: ${post.title ?? post.excerpt}`;
 * ```
 */
export interface Post extends FieldValues {
  /** The `id` of the front matter, or else a digest of the file's path. */
  id: string;
  /**
   * The id in feeds. A `guid` from the front matter is kept exactly as written, so only the default is sure to be an
   * IRI.
   */
  guid: string;
  /** A hash that changes when the author changes the post's file or a file that it uses, and at no other time. */
  digest: string;
  type: PostType | 'custom';
  /** For a post of type `custom`: the URI of its Tent post type, and that type's fields. */
  custom?: { type: string; content: Record<string, Json> };
  /** The path of the source file, relative to the site's root. */
  file: string;
  /** The site path of the post's page, such as `/posts/hello/`. */
  path: string;
  /** Former site paths, which redirect to `path`. */
  aliases: string[];

  published: PostDate;
  /** The date of the last edit. Absent until the post is edited. */
  updated?: PostDate;
  /**
   * When readers could first see the post, as a UTC timestamp. This is later than `published` for a backdated post.
   * Paged feeds are filled in this order, so that adding a post does not change their older pages.
   */
  arrived: string;
  /**
   * How many times the post had entered the site's lists and feeds before `arrived`, and was then unlisted or deleted.
   */
  relistings: number;
  /** The edits since `arrived`, oldest first. */
  edits: ContentChange[];
  /** The version number, which starts at 1 and grows by one with each edit. */
  version: number;
  /** The post's generation: how many times it has been deleted and then published again. */
  returns: number;
  /**
   * Whether the post is a draft or is dated in the future. Only a preview, or a build with `--drafts`, has such posts.
   */
  draft: boolean;
  /** Whether the post is left out of lists and feeds. It still has a page. */
  unlisted: boolean;

  /** The summary, or else the start of the text: at most about 280 characters on one line. May be empty. */
  excerpt: string;
  /** The post's text: for a photo the caption, and for a repost the comment. May be empty. */
  body: Body;
  tags: Tag[];
  lang: string;

  /** Everyone the post names, in front matter or in its text. */
  mentions: PostMention[];

  /** The image of a photo post, or the cover of an album. Absent when its file is missing. */
  photo?: Photo;
  /** The picture that `cover` or `image` gives an essay. */
  cover?: Cover;
  /** The photos of an album. Each is a post with an id and a page, but is listed nowhere else. */
  photos: Post[];
  /** The id of the album, on a photo that is part of one. */
  albumId?: string;
  attachments: Attachment[];
  /** The threads of comments that are kept in a file beside the post. Absent if there are none. */
  comments?: ReaderComment[];

  /** Arbitrary JSON from the front matter's `annotations`, as App.net posts have. */
  annotations: Record<string, Json>;
  /** The front-matter keys that Tentpost does not know, kept for plugins and themes. */
  extra: Record<string, unknown>;
}

/** Orders posts by date, newest first. Posts with equal dates are ordered by id, so that every build agrees. */
export function compareNewestFirst(a: Post, b: Post): number {
  return compareText(b.published.utc, a.published.utc) || compareText(b.id, a.id);
}

/** Orders posts by when readers could first see them, oldest first. */
export function compareByArrival(a: Post, b: Post): number {
  return compareText(a.arrived, b.arrived) || compareNewestFirst(b, a);
}

/** Returns the later of two UTC timestamps. */
export function laterTimestamp(a: string, b: string): string {
  return compareText(a, b) > 0 ? a : b;
}

/** Compares strings by UTF-16 code unit. Unlike `localeCompare`, this gives the same order on every machine. */
export function compareText(a: string, b: string): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

/** Returns the post's type as other servers are told it: the name of a built-in type, or the URI of a custom one. */
export function postTypeName(post: Post): string {
  return post.custom?.type ?? post.type;
}

/** Formats a time as a UTC timestamp in whole seconds, such as `2012-12-31T13:22:55Z`. */
export function toUtcTimestamp(epochMs: number): string {
  return `${new Date(epochMs).toISOString().slice(0, 'YYYY-MM-DDThh:mm:ss'.length)}Z`;
}
