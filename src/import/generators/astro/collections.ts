import { posix } from 'node:path';
import { slug as toGithubSlug } from 'github-slugger';
import picomatch from 'picomatch';
import { splitFrontMatter } from '../../../content/front-matter/split.ts';
import type { OldSiteScripts } from '../../script/modules.ts';
import { callValue, isPlainObject, readPath, type ScriptObject, UNKNOWN } from '../../script/values.ts';
import { restoreBooleans, toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { toFolderPrefix } from '../url-patterns.ts';

// Reads the content collections of an Astro site (https://docs.astro.build/en/guides/content-collections/), both those
// with a `glob` loader and the older kind, which are the folders of `src/content/`.
//
// The site's scripts are never run. `callValue` works out a function's result from its syntax, and gives `UNKNOWN`,
// which is truthy, where it cannot. `scripts.standIns` supplies what the scripts import from a package.

export const ASTRO_DOCUMENT = /\.(md|mdx|markdown)$/;
/** The keys under which themes keep a post's date, in lower case. */
export const DATE_KEYS = [
  'pubdate',
  'pubdatetime',
  'publishdate',
  'publisheddate',
  'datepublished',
  'publishedat',
  'date',
  'published',
  'created',
  'createdat',
];

/** An entry, with the fields that the site's scripts saw. */
export type AstroEntry = { collection: string; id: string; slug: string; filePath: string; data: ScriptObject };

export interface AstroCollection {
  name: string;
  /** The folder of its files from the old site's root, with a trailing slash. */
  folder: string;
  entries: AstroEntry[];
}

/** `srcDir` has a trailing slash. Afterwards, `getCollection` and `getEntry` give the entries in the site's scripts. */
export function readAstroCollections(files: OldSiteFiles, scripts: OldSiteScripts, srcDir: string): AstroCollection[] {
  const collections: AstroCollection[] = [];
  const listEntries = (name: unknown): AstroEntry[] | undefined =>
    collections.find((collection) => collection.name === name)?.entries;
  const getEntry = (name: unknown, id: unknown): unknown =>
    listEntries(name)?.find((entry) => entry.id === id || entry.slug === id) ?? UNKNOWN;
  scripts.standIns.set('astro/loaders', { glob: (options: unknown) => options });
  scripts.standIns.set('astro:content', {
    defineCollection: (definition: unknown) => definition,
    // An entry stays unless the filter is certain to refuse it.
    getCollection: (name: unknown, filter: unknown) =>
      listEntries(name)?.filter((entry) => !filter || callValue(filter, [entry])) ?? UNKNOWN,
    getEntry,
    getEntryBySlug: getEntry,
  });

  const configFile = [...files.paths].find(
    (path) => path.startsWith(srcDir) && /^content[./]config\.m?[jt]s$/.test(path.slice(srcDir.length)),
  );
  const declared = configFile && scripts.readExports(configFile).collections;
  const contentDir = `${srcDir}content/`;
  const documents = [...files.paths].filter((path) => ASTRO_DOCUMENT.test(path));
  // Each folder directly in `content/` may be a collection, unless its name starts with an underscore.
  const folderNames = documents
    .filter((path) => path.startsWith(contentDir))
    .flatMap((path) => /^[^/_][^/]*(?=\/)/.exec(path.slice(contentDir.length)) ?? []);
  const definitions = new Map(Object.entries(isPlainObject(declared) ? declared : {}));
  const taken = new Set<string>();
  for (const name of new Set([...definitions.keys(), ...folderNames])) {
    const read = (option: string): unknown => readPath(definitions.get(name), `loader.${option}`);
    const patterns = toTextList(read('pattern')).map((pattern) => pattern.replace(/^(!?)\.\//, '$1'));
    const isLegacy = patterns.length === 0;
    const folder = isLegacy
      ? `${contentDir}${name}/`
      : toFolderPrefix(posix.join('.', toText(read('base')) ?? '').replace(/^\.\/?$/, ''));
    const ignore = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
    const matches = isLegacy
      ? (path: string) => !/(^|\/)_/.test(path)
      : picomatch(
          patterns.filter((pattern) => !pattern.startsWith('!')),
          { ignore },
        );
    // A folder that a declared collection reads is no collection of its own.
    if (
      !definitions.has(name) &&
      collections.some((other) => folder.startsWith(other.folder) || other.folder.startsWith(folder))
    )
      continue;
    const paths = documents.filter(
      (path) => path.startsWith(folder) && matches(path.slice(folder.length)) && !taken.has(path),
    );
    const entries = paths.map((filePath) => {
      taken.add(filePath);
      const entry = filePath.slice(folder.length);
      const data = readEntryData(files, filePath);
      const generated = toText(callValue(read('generateId'), [{ entry, data }]));
      const slug = generated ?? toText(data.slug) ?? toDefaultSlug(entry);
      return { collection: name, id: isLegacy ? entry : slug, slug, filePath, data };
    });
    collections.push({ name, folder, entries });
  }
  return collections;
}

function toDefaultSlug(path: string): string {
  const segments = path.replace(ASTRO_DOCUMENT, '').split('/');
  return segments
    .map((segment) => toGithubSlug(segment))
    .join('/')
    .replace(/\/index$/, '');
}

/** Returns an entry's front matter as a usual schema leaves it: with dates as dates, and a list of tags. */
export function readEntryData(files: OldSiteFiles, path: string): ScriptObject {
  try {
    const entries = Object.entries(restoreBooleans(splitFrontMatter(files.readText(path)).written)).map(
      ([key, value]) => {
        const date = DATE_KEYS.includes(key.toLowerCase()) ? parseScriptDate(value) : undefined;
        return [key, date ?? value];
      },
    );
    return { tags: [], draft: false, ...Object.fromEntries(entries) };
  } catch {
    // The error is reported when the import reads the file as a document.
    return {};
  }
}

/** Reads a date as `new Date` does on a machine in UTC, so also one such as `Jul 08 2022`. */
export function parseScriptDate(value: unknown): Date | undefined {
  if (typeof value !== 'string' || !/\d{4}/.test(value)) return undefined;
  // A zone is `Z` or an offset after the time, or an abbreviation such as `GMT` or `EST`.
  const hasZone = /\d:\d\d[\d:.]*\s*(Z|[+-]\d\d:?\d\d)$|\b(GMT|UTC?|[ECMP][SD]T)\b/i.test(value);
  const date = new Date(hasZone ? value : /^\d{4}-\d\d-\d\dT/.test(value) ? `${value}Z` : `${value} UTC`);
  return Number.isNaN(date.getTime()) ? undefined : date;
}
