import { hyphenate, transliterateLatin } from './url-patterns.ts';

const SYMBOL_WORDS: Record<string, string> = {
  '&': 'and',
  $: 'dollar',
  '%': 'percent',
  '<': 'less',
  '>': 'greater',
  '|': 'or',
};

/**
 * Returns the result of Eleventy's `slugify` filter or its older `slug` filter. Returns undefined for any other filter,
 * and for non-Latin scripts, which those filters transliterate with tables that Tentpost lacks.
 */
export function applySlugFilter(filter: string, text: string): string | undefined {
  const lower = text.normalize('NFC').toLowerCase();
  const hasNonLatinLetter = /[^\P{L}a-z]/u.test(transliterateLatin(lower));
  if (hasNonLatinLetter) return undefined;
  if (filter === 'slugify') return slugifyFilter(lower);
  return filter === 'slug' ? legacySlugFilter(lower) : undefined;
}

/** Removes the date from a file or folder name, as Eleventy does for `page.fileSlug`. */
export function stripEleventyDate(name: string): string {
  return /\d{4}-\d\d-\d\d-(.*)/.exec(name)?.[1] ?? name;
}

function slugifyFilter(text: string): string {
  // The filter writes ä, ö and ü as ae, oe and ue. Its table lacks œ, which therefore becomes a separator.
  const transliterated = transliterateLatin(
    text.replaceAll('&', ' and ').replaceAll('œ', '-').replace(/[äöü]/g, '$&e'),
  );
  // The apostrophe of a final 's or 't is dropped, so "it's" becomes "its" rather than "it-s".
  return hyphenate(transliterated.replace(/(?<=[a-z\d])'(?=[st](\s|$))/g, ''), /[^a-z\d]+/g);
}

/** Reproduces the `slug` filter, which unlike `slugify` keeps most punctuation. */
function legacySlugFilter(text: string): string {
  return transliterateLatin(text.replaceAll('đ', 'dj'))
    .replace(/[&$%<>|]/g, (sign) => SYMBOL_WORDS[sign] ?? sign)
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replaceAll('…', '...')
    .replace(/[-–]/g, ' ')
    .replace(/[^\w\s*+~.()'"!:@]/g, '')
    .trim()
    .replace(/\s+/g, '-');
}
