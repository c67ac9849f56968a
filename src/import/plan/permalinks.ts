import { posix } from 'node:path';
import { findImpliedDate, slugify, stripDatePrefix } from '../../content/links/permalink.ts';
import { encodePath } from '../../model/paths.ts';
import { joinAddress, type PlaceholderValues, toDatePlaceholders } from '../generators/url-patterns.ts';
import { findDate } from '../source/document.ts';
import { toText } from '../source/loose-values.ts';
import type { ImportEntry } from './entry.ts';

// Works out which `permalink` pattern reproduces the addresses of the old site, the one that is being imported, and
// resolves references between its documents. An address is a URL path from the site's root, not percent-encoded.
//
// An entry's `target` is its new path under `content/`, and its `changes` are the front-matter keys that the import
// sets. `nameLanguage` is the language code in a name such as `post.fr.md`.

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
 * for the one document whose path ends with the reference. Of a document's translations it takes the one with the code
 * `language`, or else the one in the referring document's language.
 */
export function createAddressFinder(
  entries: ImportEntry[],
): (from: ImportEntry, reference: string, language?: string) => string | undefined {
  // A reference may differ from the file's path in case, and may leave off the extension and a final `index`.
  const toLookupKey = (path: string): string =>
    posix
      .join('/', path)
      .toLowerCase()
      .replace(/\.(md|markdown|html)$/, '')
      .replace(/\/(_?index)?$/, '');
  const toNameKey = ({ document, nameLanguage }: ImportEntry): string =>
    toLookupKey(nameLanguage ? document.name.replace(/\.[\w-]+(?=\.\w+$)/, '') : document.name);
  const published = entries.filter(({ address }) => address);
  const byPath = new Map(
    published.flatMap((entry) => [entry.document.path, entry.document.name].map((path) => [toLookupKey(path), entry])),
  );
  const versionsByKey = Map.groupBy(published, toNameKey);
  const keysByName = Map.groupBy(versionsByKey.keys(), (key) => posix.basename(key));

  return ({ document, nameLanguage }, reference, language = nameLanguage) => {
    const findVersion = (key: string): ImportEntry | undefined => {
      const versions = versionsByKey.get(key);
      const inLanguage = versions?.find((version) => version.nameLanguage === language);
      return inLanguage ?? versions?.find(({ changes }) => !changes.lang) ?? versions?.[0] ?? byPath.get(key);
    };
    const key = toLookupKey(reference);
    const siblingKey = reference.startsWith('/') ? key : toLookupKey(posix.join(document.name, '..', reference));
    const [nameMatch, otherMatch] = keysByName.get(posix.basename(key))?.filter((other) => other.endsWith(key)) ?? [];
    const found = findVersion(siblingKey) ?? findVersion(key);
    const address = (found ?? (nameMatch && !otherMatch ? findVersion(nameMatch) : undefined))?.address;
    // Parentheses are encoded too, because they could end a Markdown link.
    return address && encodePath(address).replaceAll('(', '%28').replaceAll(')', '%29');
  };
}
