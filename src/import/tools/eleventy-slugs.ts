import { hyphenate, inLatinLetters } from '../placeholders.ts';

const SIGNS: Record<string, string> = {
  '&': 'and',
  $: 'dollar',
  '%': 'percent',
  '<': 'less',
  '>': 'greater',
  '|': 'or',
};

/** What Eleventy's `slugify` or older `slug` filter gives. Undefined for scripts that they spell from tables we lack. */
export function filteredSlug(filter: string, text: string): string | undefined {
  const lower = text.normalize('NFC').toLowerCase();
  if (/[^\P{L}a-z]/u.test(inLatinLetters(lower))) return undefined;
  if (filter === 'slugify') return slugify(lower);
  return filter === 'slug' ? slug(lower) : undefined;
}

/** A file's or folder's name in `page.fileSlug`. */
export function withoutDate(name: string): string {
  return /\d{4}-\d\d-\d\d-(.*)/.exec(name)?.[1] ?? name;
}

function slugify(text: string): string {
  // Its table lacks œ.
  const spelt = inLatinLetters(text.replaceAll('&', ' and ').replaceAll('œ', '-').replace(/[äöü]/g, '$&e'));
  return hyphenate(spelt.replace(/(?<=[a-z\d])'(?=[st](\s|$))/g, ''), /[^a-z\d]+/g);
}

/** Unlike `slugify`, it keeps most punctuation. */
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
