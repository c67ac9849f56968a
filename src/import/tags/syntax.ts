import type { OldDocument } from '../document.ts';

/** What a tag's conversion may need to know. */
export interface Surroundings {
  document: OldDocument;
  address: string;
  siteUrl?: string;
  host?: string;
  /** The old address of the document that a path or a name refers to. */
  addressOf(reference: string): string | undefined;
}

/** The scanner itself shows `literal` and `escaped` as text, and makes a block of `code` in its `language`. */
export type Groups = Record<string, string | undefined>;

/** One template language's tags. */
export interface Syntax {
  pattern: RegExp;
  /** Takes the escapes out of tags that are to be shown, not run. */
  unescape(text: string): string;
  /** Undefined for a tag that is not known. */
  convert(groups: Groups, surroundings: Surroundings): string | undefined;
}
