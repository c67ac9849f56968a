import { hyphenate, inLatinLetters } from '../placeholders.ts';

/** Zola also spells out other scripts and emoji, from a table that we do not have. Those stay in this slug. */
export function zolaSlug(text: string): string {
  return hyphenate(inLatinLetters(text.toLowerCase()), /[^\p{L}\d\p{Extended_Pictographic}]+/gu);
}

export function isExact(slug: string): boolean {
  return /^[a-z\d-]*$/.test(slug);
}
