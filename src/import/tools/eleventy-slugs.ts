import { hyphenate, inLatinLetters } from '../placeholders.ts';

const SIGNS: Record<string, string> = {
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
export function filteredSlug(filter: string, text: string): string | undefined {
  const lower = text.normalize('NFC').toLowerCase();
  if (/[^\P{L}a-z]/u.test(inLatinLetters(lower))) return undefined;
  if (filter === 'slugify') return slugify(lower);
  return filter === 'slug' ? slug(lower) : undefined;
}

/** Removes the date from a file or folder name, as Eleventy does for `page.fileSlug`. */
export function withoutDate(name: string): string {
  return /\d{4}-\d\d-\d\d-(.*)/.exec(name)?.[1] ?? name;
}

function slugify(text: string): string {
  // The filter writes ä, ö and ü as ae, oe and ue. Its table lacks œ, which therefore becomes a separator.
  const spelt = inLatinLetters(text.replaceAll('&', ' and ').replaceAll('œ', '-').replace(/[äöü]/g, '$&e'));
  return hyphenate(spelt.replace(/(?<=[a-z\d])'(?=[st](\s|$))/g, ''), /[^a-z\d]+/g);
}

/** Reproduces the `slug` filter, which unlike `slugify` keeps most punctuation. */
function slug(text: string): string {
  return inLatinLetters(text.replaceAll('đ', 'dj'))
    .replace(/[&$%<>|]/g, (sign) => SIGNS[sign] ?? sign)
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replaceAll('…', '...')
    .replace(/[-–]/g, ' ')
    .replace(/[^\w\s*+~.()'"!:@]/g, '')
    .trim()
    .replace(/\s+/g, '-');
}
