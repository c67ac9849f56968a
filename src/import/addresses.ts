import { posix } from 'node:path';
import { impliedDate, slugify, slugOfName } from '../content/permalink.ts';
import { encodePath } from '../model/paths.ts';
import { textOf } from './data.ts';
import { dateUnder } from './document.ts';
import type { Entry } from './entry.ts';
import { addressOf, dateParts, type Placeholders } from './placeholders.ts';

// Works out which `permalink` pattern reproduces the old site's addresses, and resolves references between its
// documents. An address is a URL path from the site's root, not percent-encoded.

/** Returns the values that Tentpost's build will put in for the placeholders of the config's `permalink` pattern. */
function valuesOf({ document, target, address, changes }: Entry): Placeholders {
  const { year, month, day } = dateParts(
    dateUnder({ data: { date: changes.date ?? document.data.date } }, 'date') ?? impliedDate(target, address),
  );
  return { year, month, day, slug: slugify(textOf(document.data.slug) ?? slugOfName(document.stem)) };
}

/** Returns whether the build would give the entry its old address without a `permalink` in its front matter. */
export function followsPattern(entry: Entry, pattern: string): boolean {
  if (entry.kind !== 'post') {
    const usual = addressOf(slugify(entry.target.replace(/^pages\/|(\/index)?\.\w+$/g, '')), '');
    return !entry.document.data.slug && usual === entry.address;
  }
  const values = valuesOf(entry);
  return addressOf(pattern.replace(/:(slug|year|month|day)/g, (key, name) => values[name] ?? key)) === entry.address;
}

/** Returns the `permalink` pattern, such as `/:year/:month/:slug/`, that most of the posts' addresses follow. */
export function commonPattern(entries: Entry[]): string | undefined {
  const patterns = entries
    .filter(({ kind }) => kind === 'post')
    .map((entry) => {
      const { year, month, day } = valuesOf(entry);
      return entry.address
        .replace(`/${year}/${month}/${day}/`, '/:year/:month/:day/')
        .replace(`/${year}/${month}/`, '/:year/:month/')
        .replace(`/${year}/`, '/:year/')
        .replace(/[^/]+?(?=(\.html|\/)?$)/, ':slug');
    })
    .filter((pattern) => pattern.includes(':slug'));
  const groups = [...Map.groupBy(patterns, (pattern) => pattern)];
  return groups.sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}

/**
 * Returns a function that resolves a reference in one entry to the percent-encoded old address of another. Like Hugo's
 * `ref` and Jekyll's `post_url` and `link`, it looks in the referring document's folder, then from the root, and then
 * for the one document whose path ends with the reference.
 */
export function addressFinder(entries: Entry[]): (from: Entry, reference: string) => string | undefined {
  const keyOf = (path: string): string =>
    posix
      .join('/', path)
      .toLowerCase()
      .replace(/\.(md|markdown|html)$/, '')
      .replace(/\/(_?index)?$/, '');
  const published = entries.filter(({ address }) => address);
  const byPath = new Map(
    published.flatMap(({ document, address }) =>
      [document.path, document.name].map((path) => [keyOf(path), address] as const),
    ),
  );
  const byName = Map.groupBy(published, ({ document }) => posix.basename(keyOf(document.name)));

  return ({ document }, reference) => {
    const key = keyOf(reference);
    const beside = reference.startsWith('/') ? key : keyOf(posix.join(document.name, '..', reference));
    const named = byName.get(posix.basename(key))?.filter((entry) => keyOf(entry.document.name).endsWith(key));
    const address = byPath.get(beside) ?? byPath.get(key) ?? (named?.length === 1 ? named[0]?.address : undefined);
    // Parentheses are encoded too, because they could end a Markdown link.
    return address && encodePath(address).replaceAll('(', '%28').replaceAll(')', '%29');
  };
}
