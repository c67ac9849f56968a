import { posix } from 'node:path';
import picomatch from 'picomatch';
import { type FrontMatterData, isMapping } from './plain-values.ts';

// Reads Hugo's `cascade`, the front matter that a section hands down to the files below it
// (https://gohugo.io/content-management/front-matter/#cascade-1).

/** Matches what a file's path has beyond its page's path: any `/index` or `/_index`, language and extension. */
const FILE_SUFFIX = /(\/_?index)?(\.[\w-]+)?\.\w+$/;

/**
 * Returns the front matter, with keys in lower case, that the file at `path` under `content/` inherits. `cascades` holds
 * the values of `cascade` in the file's sections and the config, nearest first, and the first one to set a key wins.
 * Without `lang`, a cascade for any language applies.
 */
export function resolveCascade(cascades: unknown[], path: string, lang?: string): FrontMatterData {
  const matching = cascades
    .flat()
    .map(lowerKeys)
    .filter((keys) => matchesTarget(lowerKeys(keys._target ?? keys.target), path, lang))
    .map((keys) => ({ ...lowerKeys(keys.params), ...keys }));
  return Object.assign({}, ...matching.reverse());
}

/** Hugo ignores the case of keys. */
function lowerKeys(value: unknown): FrontMatterData {
  const entries = isMapping(value) ? Object.entries(value) : [];
  return Object.fromEntries(entries.map(([key, member]) => [key.toLowerCase(), member]));
}

/** Returns whether a file matches all the globs in a cascade's `target` (formerly `_target`). */
function matchesTarget(target: FrontMatterData, path: string, lang: string | undefined): boolean {
  const file = `/${path.toLowerCase()}`;
  const sectionKind = path.includes('/') ? 'section' : 'home';
  const valuesByKey = {
    // Older versions of Hugo match the file's path, and newer ones the page's path, so both are tried.
    path: [file, file.replace(FILE_SUFFIX, '') || '/'],
    kind: [posix.basename(path).startsWith('_index.') ? sectionKind : 'page'],
    ...(lang !== undefined && { lang: [lang] }),
    environment: ['production'],
  };
  return Object.entries(valuesByKey).every(([key, values]) => {
    const written = target[key];
    const glob = typeof written === 'string' ? written.trim().toLowerCase() : '';
    // In Hugo, `/a/**` matches what is below `/a` but not `/a` itself.
    return !glob || values.some((value) => glob !== `${value}/**` && picomatch.isMatch(value, glob, { dot: true }));
  });
}
