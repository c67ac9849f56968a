import type { Entities } from '../model/body.ts';
import type { Mention } from '../model/post.ts';

type Flavor = 'tfm' | 'gfm';

export interface MarkupOptions {
  /** Default: `tfm`. */
  flavor?: Flavor;
  /** A status has inline markup only, and its newlines break lines. Default: a status if the text has no blocks. */
  form?: 'status' | 'essay';
  /** What `^[name](0)` counts in, and where `@name` is looked up first. */
  mentions?: Mention[];
  /** Entity URLs by `@name`. */
  people?: Record<string, string>;
  /** Default: English. */
  footnotes?: FootnoteWords;
}

export interface TfmOptions extends MarkupOptions {
  /** Where a hashtag links to, given its name as spelled. Default: `/tags/NAME/`. */
  hashtagUrl?: (name: string) => string;
}

export interface FootnoteWords {
  heading: string;
  /** `{number}` stands for the reference's. */
  backLink: string;
}

/**
 * Rendered text that knows nothing of the site yet. It depends on its source and options alone and is plain JSON,
 * so it can be cached while the posts and pictures that it refers to change.
 */
export interface Markup {
  form: 'status' | 'essay';
  /** The HTML, with a slot wherever the site has a say. */
  parts: (string | Slot)[];
  text: string;
  /** A link's `url` is as written, so it may still be relative. */
  entities: Entities;
  /** Hashtags as they were spelled, without the `#`. */
  hashtags: string[];
  /** The text of the first paragraphs on one line, without headings or code: at most about 280 characters. */
  opening: string;
  /** Every `id`, and every `name` of an `<a>`: what a link's fragment can point at. */
  anchors: string[];
  warnings: { line: number; cause: string; fix: string }[];
}

export type Slot = UrlSlot | ImageSlot | HashtagSlot | AnchorSlot;

/** Inside a double-quoted attribute: one URL that has no scheme, such as `a.md`, `/about/`, `#top` or `//host/a`. */
export interface UrlSlot {
  slot: 'url';
  /** Not escaped for HTML; percent-encoded or not, as written. */
  url: string;
  /** A `link` is followed by the reader (`href`); a `resource` is loaded with the page (`src`, `srcset`, `poster`). */
  use: 'link' | 'resource';
  /** In the source, from 1. */
  line: number;
}

/** In place of a whole `<img>`, from Markdown or raw HTML, unless it brings its own `srcset` or `<picture>`. */
export interface ImageSlot {
  slot: 'image';
  src: string;
  /** The others, by their HTML names and not escaped. */
  attributes: Record<string, string>;
  line: number;
}

/** Inside a hashtag link's double-quoted `href`. */
interface HashtagSlot {
  slot: 'hashtag';
  name: string;
}

/** A heading's link to itself, which pages show and feeds leave out. */
export interface AnchorSlot {
  slot: 'anchor';
  html: string;
}
