import { hyphenate, transliterateLatin } from '../url-patterns.ts';

/**
 * Makes a slug as Zola does. Zola also transliterates other scripts and emoji, with a table that Tentpost lacks, so
 * those characters stay in the result.
 */
export function toZolaSlug(text: string): string {
  return hyphenate(transliterateLatin(text.toLowerCase()), /[^\p{L}\d\p{Extended_Pictographic}]+/gu);
}

/** Returns whether a slug from `toZolaSlug` is plain ASCII, and therefore exactly what Zola produced. */
export function isAsciiSlug(slug: string): boolean {
  return /^[a-z\d-]*$/.test(slug);
}
