import { digestOf } from './digest.ts';

export interface Tag {
  /** The tag as the author spelled it. */
  name: string;
  /** The tag's name in URLs. Two spellings with the same slug are the same tag. */
  slug: string;
}

const SPELLED_OUT: Record<string, string> = { '+': '-plus', '#': '-sharp', '.': 'dot-', '&': '-and-' };
/**
 * Matches what a slug cannot hold: most symbols, and a dot that would make the folder hidden, invalid on Windows or
 * look like an HTML file.
 */
const NEEDS_SPELLING = /^\.|\.$|\.(?=html?$)|[^\p{L}\p{M}\p{N}\p{Extended_Pictographic}_.-]/gu;
const PLAIN = /^[a-z\d_-]{1,56}$/;
/**
 * The longest slug in code points. Each takes up to four bytes, and with a digest added the slug must fit in a file
 * name of 255 bytes.
 */
const LONGEST_SLUG = 56;

/**
 * Creates a tag from its name. The slug ignores case and spacing but spells out symbols, so `C`, `C++` and `C#` are
 * three tags. A long slug is cut short and ends in a digest.
 */
export function tagNamed(name: string): Tag {
  if (PLAIN.test(name)) return { name, slug: name };
  const slug = name
    .trim()
    .normalize('NFC')
    .toLowerCase()
    .replace(/\s+/g, '-')
    .replace(NEEDS_SPELLING, (symbol) => SPELLED_OUT[symbol] ?? `~${symbol.codePointAt(0)?.toString(16)}`);
  const letters = slug.length > LONGEST_SLUG ? [...slug] : [];
  if (letters.length <= LONGEST_SLUG) return { name, slug };
  return { name, slug: `${letters.slice(0, LONGEST_SLUG).join('')}-${digestOf(slug)}` };
}
