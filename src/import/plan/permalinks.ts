import { posix } from 'node:path';
import { findImpliedDate, slugify, stripDatePrefix } from '../../content/links/permalink.ts';
import { encodePath } from '../../model/paths.ts';
import { joinAddress, type PlaceholderValues, toDatePlaceholders } from '../generators/url-patterns.ts';
import { findDate } from '../source/document.ts';
import { toText } from '../source/loose-values.ts';
import type { ImportEntry } from './entry.ts';

// Works out which `permalink` pattern reproduces the addresses of the old site, the one that is being imported, and
// resolves references between its documents. An address is a URL path from the site's root, not percent-encoded.

/** Matches the last name in an address, without any `.html` or trailing slash. */
const LAST_SEGMENT = /[^/]+?(?=(\.html|\/)?$)/;
/** Matches a part of a pattern that says nothing about a post's subject. */
const NEUTRAL_SEGMENT =
  /^(|:\w+(\.html)?|p|posts?|(we)?blogs?|articles?|archives?|entry|entries|notes?|writings?|essays?|journal|log|news)$/i;

/** Returns the values that Tentpost's build will put in for the placeholders of the config's `permalink` pattern. */
function buildPlaceholderValues({ document, target, address, changes }: ImportEntry): PlaceholderValues {
  const { year, month, day } = toDatePlaceholders(
    findDate({ data: { date: changes.date ?? document.data.date } }, 'date') ?? findImpliedDate(target, address),
  );
  return { year, month, day, slug: slugify(toText(document.data.slug) ?? stripDatePrefix(document.stem)) };
}

/** Returns whether the build would give the entry its old address without a `permalink` in its front matter. */
export function followsPattern(entry: ImportEntry, pattern: string): boolean {
  if (entry.kind !== 'post') {
    // A page's default address is its file's path, without `pages/`, a final `/index` and the extension.
    const defaultAddress = joinAddress(slugify(entry.target.replace(/^pages\/|(\/index)?\.\w+$/g, '')), '');
    return !entry.document.data.slug && defaultAddress === entry.address;
  }
  const values = buildPlaceholderValues(entry);
  return joinAddress(pattern.replace(/:(slug|year|month|day)/g, (key, name) => values[name] ?? key)) === entry.address;
}

/**
 * Returns the `permalink` pattern for new posts, such as `/:year/:month/:slug/`: the most common among the old posts'
 * patterns that suit a post on any subject. `/trip-2017/:slug/` does not. Returns undefined if there is none.
 */
export function inferPermalinkPattern(entries: ImportEntry[]): string | undefined {
  const patterns = entries
    .filter(({ kind }) => kind === 'post')
    .map((entry) => {
      const { year, month, day } = buildPlaceholderValues(entry);
      return entry.address
        .replace(`/${year}/${month}/${day}/`, '/:year/:month/:day/')
        .replace(`/${year}/${month}/`, '/:year/:month/')
        .replace(`/${year}/`, '/:year/')
        .replace(LAST_SEGMENT, ':slug');
    })
    .filter((pattern) => pattern.includes(':slug'));
  const groups = [...Map.groupBy(patterns, (pattern) => pattern)].filter(([pattern]) =>
    pattern.split('/').every((name) => NEUTRAL_SEGMENT.test(name)),
  );
  const [mostCommon] = groups.sort(([, a], [, b]) => b.length - a.length).map(([pattern]) => pattern);
  return mostCommon;
}

/**
 * Returns a function that resolves a reference in one entry to the percent-encoded old address of another. Like Hugo's
 * `ref` and Jekyll's `post_url` and `link`, it looks in the referring document's folder, then from the root, and then
 * for the one document whose path ends with the reference.
 */
export function createAddressFinder(
  entries: ImportEntry[],
): (from: ImportEntry, reference: string) => string | undefined {
  // A reference may differ from the file's path in case, and may leave off the extension and a final `index`.
  const toLookupKey = (path: string): string =>
    posix
      .join('/', path)
      .toLowerCase()
      .replace(/\.(md|markdown|html)$/, '')
      .replace(/\/(_?index)?$/, '');
  const published = entries.filter(({ address }) => address);
  const byPath = new Map(
    published.flatMap(({ document, address }) =>
      [document.path, document.name].map((path) => [toLookupKey(path), address] as const),
    ),
  );
  const byName = Map.groupBy(published, ({ document }) => posix.basename(toLookupKey(document.name)));

  return ({ document }, reference) => {
    const key = toLookupKey(reference);
    const siblingKey = reference.startsWith('/') ? key : toLookupKey(posix.join(document.name, '..', reference));
    const nameMatches = byName
      .get(posix.basename(key))
      ?.filter((entry) => toLookupKey(entry.document.name).endsWith(key));
    const address =
      byPath.get(siblingKey) ?? byPath.get(key) ?? (nameMatches?.length === 1 ? nameMatches[0]?.address : undefined);
    // Parentheses are encoded too, because they could end a Markdown link.
    return address && encodePath(address).replaceAll('(', '%28').replaceAll(')', '%29');
  };
}
