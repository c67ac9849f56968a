import { digestOf } from './digest.ts';

export interface Tag {
  /** The tag as the author spelled it. */
  name: string;
  /** The tag's name in URLs. Two spellings with the same slug are the same tag. */
  slug: string;
}

/** How a slug spells common symbols. Any other becomes `~` and its code point in hex. */
const SYMBOL_NAMES: Record<string, string> = { '+': '-plus', '#': '-sharp', '.': 'dot-', '&': '-and-' };
/**
 * Matches what a slug cannot hold: most symbols, and a dot that would make the folder hidden, invalid on Windows or
 * look like an HTML file.
 */
const UNSAFE_IN_SLUG = /^\.|\.$|\.(?=html?$)|[^\p{L}\p{M}\p{N}\p{Extended_Pictographic}_.-]/gu;
/** Matches a name that is already its own slug, as most are. The 56 is `MAX_SLUG_LENGTH`. */
const VALID_SLUG = /^[a-z\d_-]{1,56}$/;
/**
 * The longest slug in code points. Each takes up to four bytes, and with a digest added the slug must fit in a file
 * name of 255 bytes.
 */
const MAX_SLUG_LENGTH = 56;

/**
 * Creates a tag from its name. The slug ignores case and spacing but spells out symbols, so `C`, `C++` and `C#` are
 * three tags. A long slug is cut short and ends in a digest.
 */
export function toTag(name: string): Tag {
  if (VALID_SLUG.test(name)) return { name, slug: name };
  const slug = name
    .trim()
    .normalize('NFC')
    .toLowerCase()
    .replace(/\s+/g, '-')
    .replace(UNSAFE_IN_SLUG, (symbol) => SYMBOL_NAMES[symbol] ?? `~${symbol.codePointAt(0)?.toString(16)}`);
  const codePoints = [...slug];
  if (codePoints.length <= MAX_SLUG_LENGTH) return { name, slug };
  return { name, slug: `${codePoints.slice(0, MAX_SLUG_LENGTH).join('')}-${digestOf(slug)}` };
}
