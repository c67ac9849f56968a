// The front-matter fields that hold one value of a post. An entry here is all that a new one needs: the front-matter
// schema, the `Post` type, the companion's contract, the page, the feeds and Micropub are derived from this table.
// Keys that need logic of their own, such as `date`, `tags` and `photos`, are declared in
// src/content/front-matter/fields.ts.

/**
 * What a field holds. A `target` is somebody else's post or page, and a `credit` is the names of authors. Each part of
 * Tentpost that reads or shows fields has one rule for each kind.
 */
export type FieldKind = 'text' | 'target' | 'credit' | 'license' | 'location';

export interface FieldDeclaration {
  /** The key in front matter. The entry's own name is the property of `Post`. */
  key: string;
  /** Other tools' names for the key. If a file has several, `key` wins, and then these in order. */
  aliases?: readonly string[];
  kind: FieldKind;
  /** The Micropub property that reads and writes the field, which is also its microformats2 property on the page. */
  micropub?: string;
  /**
   * Shows the field below the post, after this English label. A string in src/language/ with the entry's name
   * translates the label. Feeds add a labelled text field to the post's HTML.
   */
  label?: string;
  /**
   * What the post does to its target, such as `reply`. The page and the feeds label their link to the target with the
   * string in src/language/ whose key is this plus `Target`, such as `replyTarget`.
   */
  relation?: string;
  /** Copies an album's value to each of its photos. */
  isInherited?: boolean;
  /**
   * The version of the contract with the companion (src/contract/) that first has the field; 1 if absent. Give a new
   * field the next number, so that companions read their posts again and find it.
   */
  since?: number;
}

export const POST_FIELDS = {
  /** The title, as plain text. */
  title: { key: 'title', kind: 'text', micropub: 'name' },
  /** The author's own summary, as plain text. */
  summary: { key: 'summary', aliases: ['description', 'excerpt'], kind: 'text', micropub: 'summary' },
  /** Plain text that readers see in place of the post until they choose to open it. */
  contentWarning: { key: 'content_warning', kind: 'text', isInherited: true },
  /** The post that this one answers. */
  replyTo: { key: 'reply_to', aliases: ['in_reply_to'], kind: 'target', micropub: 'in-reply-to', relation: 'reply' },
  /** The post that this one shares. */
  repost: { key: 'repost', aliases: ['repost_of'], kind: 'target', micropub: 'repost-of', relation: 'repost' },
  /** The post that this one likes. */
  likeOf: { key: 'like_of', kind: 'target', micropub: 'like-of', relation: 'like' },
  /** The page that this post bookmarks. */
  bookmarkOf: { key: 'bookmark_of', kind: 'target', micropub: 'bookmark-of', relation: 'bookmark' },
  /** Credit, as plain text, when somebody other than the site's owner wrote the post. */
  author: { key: 'author', aliases: ['authors'], kind: 'credit', isInherited: true },
  /** The place that the author gave, as a GeoJSON point: longitude first. */
  location: { key: 'location', kind: 'location', micropub: 'location', label: 'Location' },
  /** The licence under which the post is published. */
  license: { key: 'license', kind: 'license', label: 'Licence', isInherited: true },
} as const satisfies Record<string, FieldDeclaration>;

export type FieldName = keyof typeof POST_FIELDS;

/** An object type with a property for each field, whose type `ByKind` gives for the field's kind. */
export type EachField<ByKind extends Record<FieldKind, unknown>> = {
  -readonly [Name in keyof typeof POST_FIELDS]: ByKind[(typeof POST_FIELDS)[Name]['kind']];
};

/** The declarations as a list, in the order in which pages show them. */
export const FIELD_LIST = Object.entries(POST_FIELDS).map(([name, field]): FieldDeclaration & { name: FieldName } => ({
  ...field,
  name: name as FieldName,
}));
