import type { Body } from './body.ts';
import type { EachField } from './fields.ts';
import type { Attachment, Image } from './media.ts';
import type { Tag } from './tag.ts';

export const POST_TYPES = ['status', 'essay', 'photo', 'album', 'repost'] as const;
export type PostType = (typeof POST_TYPES)[number];

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

export interface Moment {
  /** The instant, always as `2012-12-31T13:22:55Z`, so that these strings sort by time. */
  utc: string;
  /** The day as its author wrote it, `2012-12-31`. URLs and pages show this one. */
  day: string;
}

export interface Mention {
  /** An entity URL or an `acct:` URI. */
  entity: string;
  /** One of that entity's Tent posts. */
  post?: string;
  name?: string;
}

/** Somebody's post that one of ours answers, shares, likes or bookmarks. */
export interface Target {
  /** Where a reader can open it: the post's URL, or for a Tent post its author's. */
  url: string;
  /** Set when the post was named the Tent way. */
  tent?: { entity: string; post: string };
}

export interface License {
  url: string;
  /** Such as `CC BY-SA 4.0`; the URL itself for a licence that has no known name. */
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
  target: Target;
  license: License;
  location: { type: 'Point'; coordinates: [longitude: number, latitude: number] };
}

/** The properties of a post that the table of fields.ts declares, such as `title`, `replyTo` and `license`. */
export type FieldValues = Partial<EachField<FieldValueByKind>>;

/** An edit. Times are in the form of `Moment.utc`. */
export interface Change {
  /** Tells it from the other changes to the same thing. */
  key: string;
  /** When the author made it. */
  at: string;
  /** When readers could first see it. */
  arrived: string;
}

export interface Post extends FieldValues {
  id: string;
  /** The id for feed readers, exactly as the author pinned it. Only the default is sure to be an IRI. */
  guid: string;
  /** Covers what the author wrote, files included, and nothing else. */
  digest: string;
  type: PostType | 'custom';
  /** A Tent type of somebody else's making, by its URI. */
  custom?: { type: string; content: Record<string, Json> };
  /** The source file, from the site's root. */
  file: string;
  /** The page's site path. */
  path: string;
  aliases: string[];

  published: Moment;
  /** Absent until the post is edited. */
  updated?: Moment;
  /**
   * When readers could first see the post, in the form of `Moment.utc`: later than `published` for a backdated one.
   * Pages that must not change when a post is added are filled in this order.
   */
  arrived: string;
  /** How often the post had entered the lists before that. */
  relistings: number;
  /** The edits since then, oldest first. */
  edits: Change[];
  /** From 1, and one more with each edit. */
  version: number;
  /** How often the post has been deleted and has come back. */
  returns: number;
  /** Only in a preview: the post is a draft, or dated in the future. */
  draft: boolean;
  unlisted: boolean;

  /** The summary, or else the start of the text: at most about 280 characters on one line. May be empty. */
  excerpt: string;
  /** For a photo the caption, for a repost the comment. May be empty. */
  body: Body;
  tags: Tag[];
  lang: string;

  /** Everyone the post names, in front matter or in its text. */
  mentions: Mention[];

  /** A photo post's picture or an album's cover. Absent when its file is missing. */
  photo?: Photo;
  /** An album's photos: posts of their own, with ids and pages, that are listed nowhere else. */
  photos: Post[];
  /** Set on a photo that is part of an album. */
  albumId?: string;
  attachments: Attachment[];

  annotations: Record<string, Json>;
  /** The front matter that Tentpost does not know, kept for plugins and themes. */
  extra: Record<string, unknown>;
}

/** Equal dates go by id, so that every build agrees on the order. */
export function newestFirst(a: Post, b: Post): number {
  return compareText(b.published.utc, a.published.utc) || compareText(b.id, a.id);
}

export function inOrderOfArrival(a: Post, b: Post): number {
  return compareText(a.arrived, b.arrived) || newestFirst(b, a);
}

/** Of two instants in the form of `Moment.utc`. */
export function laterOf(a: string, b: string): string {
  return compareText(a, b) > 0 ? a : b;
}

/** Unlike `localeCompare`, the same on every machine. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The type as peers are told it: a custom one by its URI. */
export function typeNameOf(post: Post): string {
  return post.custom?.type ?? post.type;
}

/** In the form of `Moment.utc`. */
export function utcOf(instant: number): string {
  return `${new Date(instant).toISOString().slice(0, 19)}Z`;
}
