import { hyphenate, withoutAccents } from '../placeholders.ts';

const SPELT_OUT: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
};

/** Zola also spells out other scripts and emoji, from a table that we do not have. Those stay in this slug. */
export function zolaSlug(text: string): string {
  const latin = withoutAccents(text.toLowerCase()).replace(/\P{ASCII}/gu, (letter) => SPELT_OUT[letter] ?? letter);
  return hyphenate(latin, /[^\p{L}\d\p{Extended_Pictographic}]+/gu);
}

export function isExact(slug: string): boolean {
  return /^[a-z\d-]*$/.test(slug);
}
