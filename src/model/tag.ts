import { digestOf } from './digest.ts';

export interface Tag {
  /** As the author spelled it. */
  name: string;
  /** Two spellings with one slug are one tag. */
  slug: string;
}

const SPELLED_OUT: Record<string, string> = { '+': '-plus', '#': '-sharp', '.': 'dot-', '&': '-and-' };
const NEEDS_SPELLING = /^\.|\.$|\.(?=html?$)|[^\p{L}\p{M}\p{N}\p{Extended_Pictographic}_.-]/gu;
const PLAIN = /^[a-z\d_-]{1,56}$/;
/** In code points, of up to four bytes each: a file name has room for 255 bytes. */
const LONGEST_SLUG = 56;

/** Case and spacing do not tell tags apart, but symbols do: `C`, `C++` and `C#` are three. */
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
