import type { Problems } from '../../model/problem.ts';
import type { OldSiteSettings } from '../generators/generator.ts';
import { toText } from '../source/loose-values.ts';
import { type ImportEntry, isHidden, isUnlisted } from './entry.ts';

// Decides what becomes of an imported page whose address Tentpost fills itself, such as `/`, `/archive/` or `/search/`.
// Its words come along, except that those on a search page are only reported.
//
// An address is a URL path. An entry's `changes` are the front-matter keys that the import sets, and an entry of the
// kind `list` is the text above a list that Tentpost generates at the same address.

const SEARCH_ADDRESS = /^\/search(\/|\.html)?$/;
const SEARCH_WIDGET = /<(input|form|script)\b|\{\{[<%]|\{%/i;
/** Addresses that Tentpost generates too. A file in `public/` may replace them, but a page may not. */
const RESERVED_FROM_PAGES = /^\/(404(\.html|\/)?|sitemap\.xml)$/;
/** Matches a loop in a template language, with which a page made its own list of posts. */
const TEMPLATE_LOOP = /\{%-?\s*for\b/;
/** Matches a script, a style, a comment, an HTML tag or a template tag. */
const MARKUP = /<(script|style)\b[\s\S]*?<\/\1>|<!--[\s\S]*?-->|<[^<>]*>|\{[{%][^{}]*[}%]\}/gi;
/** A home page with a longer text stays a page, because the bio stands above the front page's posts. */
const MAX_BIO_LENGTH = 1000;

/** A list or search page with at most this many words has only a heading and labels, whose loss needs no warning. */
export const MAX_LABEL_WORDS = 8;
export const REPLACED_PAGE_CAUSE = "Tentpost's own list or search page replaces this one, so its words are left out.";
export const REPLACED_PAGE_FIX = 'Move any words that you want to keep to a page.';

export interface PlacedEntries {
  entries: ImportEntry[];
  /** The old home page, if its text is to be the author's bio. */
  home?: ImportEntry;
  /** The address of the old site's search page, which the search plugin replaces. */
  searchAddress?: string;
}

/** Moves each entry at a reserved address to a free one, unless it has no words or has a better place. */
export function placeEntries(
  entries: ImportEntry[],
  isReserved: (address: string) => boolean,
  problems: Problems,
): PlacedEntries {
  const placed: PlacedEntries = { entries: [] };
  const taken = new Set(entries.map(({ address }) => address));
  for (const entry of entries) {
    const { kind, address, document, changes } = entry;
    if (isSearchPage(entry)) {
      placed.searchAddress ??= address;
      const wordCount = document.body.replace(MARKUP, ' ').match(/[\p{L}\p{N}]+/gu)?.length ?? 0;
      if (wordCount > MAX_LABEL_WORDS) problems.warn({ file: document.file }, REPLACED_PAGE_CAUSE, REPLACED_PAGE_FIX);
    } else if (!address || kind === 'list' || !(isReserved(address) || RESERVED_FROM_PAGES.test(address))) {
      placed.entries.push(entry);
    } else if (address === '/' && canBeBio(entry)) placed.home = entry;
    else if (kind === 'post' || hasWords(document.body) || /!\[|<img\b/.test(document.body)) {
      const newAddress = findFreeAddress(address, (other) => taken.has(other) || isReserved(other));
      taken.add(newAddress);
      // A page with a template loop becomes a draft, unless an earlier step has set `draft: false` because the loop is
      // written out. An old 404 page or sitemap always does.
      const isDraft =
        kind !== 'post' &&
        ((TEMPLATE_LOOP.test(document.body) && changes.draft !== false) || RESERVED_FROM_PAGES.test(address));
      const cause = `Tentpost makes ${address} itself, so this is now ${isDraft ? 'a draft ' : ''}at ${newAddress}.`;
      problems.warn({ file: document.file }, cause, 'Give it the `permalink` that you like, or delete it.');
      placed.entries.push({
        ...entry,
        address: newAddress,
        // The id in feeds is still made from the old address, so that readers do not see the post again.
        guidPath: entry.guidPath ?? address,
        changes: isDraft ? { ...changes, draft: true } : changes,
      });
    }
  }
  return placed;
}

/**
 * Returns the plugins with search at the old search page's address. If a page of another kind is at `/search/`, the
 * plugin gives way to it.
 */
export function placeSearchPlugin(
  plugins: OldSiteSettings['plugins'] = [],
  { entries, searchAddress }: PlacedEntries,
): NonNullable<OldSiteSettings['plugins']> {
  if (!searchAddress && !plugins.includes('search')) return plugins;
  const isTaken = (path: string): boolean => entries.some(({ address }) => address.replace(/\/?$/, '/') === path);
  const wanted = toSearchPath(searchAddress ?? '/search/');
  const path = isTaken(wanted) ? findFreeAddress(wanted, isTaken) : wanted;
  const others = plugins.filter((plugin) => [plugin].flat()[0] !== 'search');
  return [path === '/search/' ? 'search' : ['search', { path }], ...others];
}

/** The search plugin's page is a folder, so `/search.html` becomes `/search/`. */
export function toSearchPath(address: string): string {
  return address.replace(/(\/|\.html)?$/, '/');
}

/** Returns whether an entry only held the old site's search box, which cannot work without the old theme. */
export function isSearchPage(entry: ImportEntry): boolean {
  const { data, body } = entry.document;
  if (entry.kind === 'post' && !SEARCH_ADDRESS.test(entry.address)) return false;
  const hasSearchLayout = [data.layout, data.type, data.template].some((name) => /^search\b/.test(toText(name) ?? ''));
  if (isHidden(entry) || body.replace(MARKUP, '').trim().length > MAX_BIO_LENGTH) return false;
  if (!SEARCH_ADDRESS.test(entry.address)) return hasSearchLayout && !hasWords(body) && !entry.changes.lang;
  return !hasWords(body) || (entry.kind !== 'post' && SEARCH_WIDGET.test(body));
}

function canBeBio(entry: ImportEntry): boolean {
  const { body } = entry.document;
  const isShown = entry.kind !== 'post' && !isHidden(entry) && !isUnlisted(entry);
  return isShown && hasWords(body) && body.length <= MAX_BIO_LENGTH && !TEMPLATE_LOOP.test(body);
}

/** Returns whether a body has any text outside its HTML and template tags. */
export function hasWords(body: string): boolean {
  return /[\p{L}\p{N}]/u.test(body.replace(MARKUP, ''));
}

/** Returns `/home/` for the home page, and otherwise an address such as `/archive-2/`. */
function findFreeAddress(address: string, isTaken: (address: string) => boolean): string {
  if (address === '/' && !isTaken('/home/')) return '/home/';
  const stem = address.replace(/\/$|\.\w+$/, '') || '/home';
  let number = 2;
  while (isTaken(`${stem}-${number}/`)) number++;
  return `${stem}-${number}/`;
}
