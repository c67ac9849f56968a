import type { Entities } from '../model/body.ts';
import type { PostMention } from '../model/post.ts';

/** `tfm` is Tent Flavored Markdown. `gfm` is GitHub's: `*x*` is italic, and hashtags and mentions are not linked. */
type Flavor = 'tfm' | 'gfm';

/** The options of a compilation. They are plain JSON, so they can be part of a cache key. */
export interface MarkupOptions {
  /** The Markdown dialect. Default: `tfm`. */
  flavor?: Flavor;
  /**
   * A `status` has inline markup only, and each newline in it is a line break. An `essay` may have blocks such as
   * headings and lists. Default: `status` if the text has no such blocks.
   */
  form?: 'status' | 'essay';
  /** The list that the number in `^[name](0)` indexes. An `@name` is looked up here first, and then in `people`. */
  mentions?: PostMention[];
  /** Maps a name, as written in `@name`, to that person's entity URL (the URL that identifies them). */
  people?: Record<string, string>;
  /** The labels of the footnote section. Default: English. */
  footnotes?: FootnoteStrings;
  /**
   * Whether straight quotes, `--`, `---` and `...` become typographic marks. A language tag chooses the quotation marks
   * in place of `lang`. Not for `remarkTfm`. Default: `false`.
   */
  typography?: boolean | string;
  /** Whether codes such as `:smile:` become emoji. Not for `remarkTfm`. Default: `false`. */
  emoji?: boolean;
  /** The text's language tag, which chooses the quotation marks. Default: `en`. */
  lang?: string;
}

/**
 * The options of `renderTfm` and `remarkTfm`.
 *
 * @example
 * import { renderTfm, type TfmOptions } from 'tentpost/tfm';
 *
 * const options: TfmOptions = {
 *   people: { ana: 'https://ana.example/' },
 *   hashtagUrl: (name) => `/topics/${encodeURIComponent(name)}/`,
 * };
 * renderTfm('@ana likes #tents', options);
 */
export interface TfmOptions extends MarkupOptions {
  /** Returns the URL that a hashtag links to, given its name as written and without `#`. Default: `/tags/NAME/`. */
  hashtagUrl?: (name: string) => string;
}

export interface FootnoteStrings {
  heading: string;
  /** The label of the link from a footnote back to the text. `{number}` is replaced by the reference's number. */
  backLink: string;
}

/**
 * A text compiled to HTML without any knowledge of the site. It depends only on its source and options and is plain
 * JSON, so it stays cached while the posts and images that it refers to change.
 */
export interface CompiledMarkup {
  form: 'status' | 'essay';
  /** The HTML, split into strings and slots. */
  parts: (string | MarkupSlot)[];
  /** The content as plain text. The positions in `entities` refer to this text. */
  text: string;
  /** The mentions, hashtags and links in `text`. A link's `url` is as written, so it may still be relative. */
  entities: Entities;
  /** The hashtags as they were written, without the `#`. */
  hashtags: string[];
  /** The text of the first paragraphs on one line, without headings or code, cut to about 280 characters. */
  opening: string;
  /** The targets that a link's fragment can point at: every `id`, and the `name` of every `<a>`. */
  anchors: string[];
  warnings: { line: number; cause: string; fix: string }[];
  /** Each use of a shortcode that has no definition. It is absent for a text without shortcodes. */
  undefinedShortcodes?: UndefinedShortcode[];
}

export interface UndefinedShortcode {
  name: string;
  line: number;
}

/** A gap in the compiled HTML whose content depends on the site. `fillSlots` fills the gaps. */
export type MarkupSlot = UrlSlot | ImageSlot | HashtagSlot | AnchorSlot;

/** A URL without a scheme, such as `a.md`, `/about/`, `#top` or `//host/a`, inside a double-quoted attribute. */
export interface UrlSlot {
  slot: 'url';
  /** The URL as written: not escaped for HTML, and percent-encoded only if the author encoded it. */
  url: string;
  /** A `link` is followed by the reader (`href`); a `resource` is loaded with the page (`src`, `srcset`, `poster`). */
  use: 'link' | 'resource';
  /** The URL's line in the source, counted from 1. */
  line: number;
}

/** A whole `<img>`, from Markdown or raw HTML. An image with its own `srcset` or `<picture>` gets URL slots instead. */
export interface ImageSlot {
  slot: 'image';
  src: string;
  /** The attributes other than `src`, by their HTML names. The values are not escaped. */
  attributes: Record<string, string>;
  line: number;
}

/** The URL of a hashtag's link, inside its double-quoted `href`. */
interface HashtagSlot {
  slot: 'hashtag';
  name: string;
}

/** A heading's link to itself, which pages show and feeds leave out. */
export interface AnchorSlot {
  slot: 'anchor';
  html: string;
}
