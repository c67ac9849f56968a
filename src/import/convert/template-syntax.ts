import type { OldDocument } from '../source/document.ts';
import type { OldShortcode } from './shortcode-stubs.ts';

/** What converting a template tag may need to know about the document and the old site, the one being imported. */
export interface TemplateTagContext {
  document: OldDocument;
  /** The document's URL path on the old site. */
  address: string;
  siteUrl?: string;
  /** Returns the old address of the document that a path or file name refers to. */
  findAddress(reference: string, language?: string): string | undefined;
  /**
   * Records a use of one of the site's own shortcodes or includes, which gets one stub and one warning for all its
   * uses. `convert` then returns the tag in Tentpost's syntax, as `formatShortcodeTag` writes it.
   */
  useShortcode(name: string, shortcode?: OldShortcode): void;
  /** Records that the converted text may have words that the old site hid, so that it is not published. */
  withhold(): void;
}

/**
 * The named groups of a match of `TemplateSyntax.pattern`. `convertTemplateTags` handles some itself: it shows a match
 * with `escaped` as text, and turns `code` and `language` into a code block.
 */
export type TemplateTagGroups = Record<string, string | undefined>;

/** How to find and convert the tags of one template language. */
export interface TemplateSyntax {
  /** Matches any one tag. It must be global and have named groups. */
  pattern: RegExp;
  /** Removes the escapes around tags that were meant to be shown instead of run. */
  unescape(text: string): string;
  /** Returns the Markdown or HTML that replaces a tag, or undefined if the tag is not supported. */
  convert(groups: TemplateTagGroups, context: TemplateTagContext, tag: string): string | undefined;
}
