import { posix } from 'node:path';
import { listParentFolders } from '../../model/paths.ts';
import type { OldFileRole, SiteGenerator } from '../generators/generator.ts';
import { listMediaNames } from '../generators/used-assets.ts';
import { type ImportEntry, isHidden } from './entry.ts';

/** Matches a folder's index page, such as `/index.md`, `/_index.md` or `/index.fr.md`. */
const INDEX_FILE = /\/_?index(\.[\w-]+)?\.\w+$/;

/**
 * Returns a function that lists the paths in the new site to which a file other than a post or page is imported.
 * A static file goes to `public/`. A file that lay among the posts goes beside them in `content/`. Unless the site was
 * Jekyll's, it is also copied to `public/` to keep its old URL, but not if the nearest index page above it is hidden or
 * is in `skippedNames`, the files that were withheld or could not be read.
 */
export function createDestinationFinder(
  entries: ImportEntry[],
  skippedNames: string[],
  generator: SiteGenerator,
): (role: OldFileRole) => string[] {
  const indexes = entries.filter(({ document }) => INDEX_FILE.test(document.name));
  // A folder can have several index pages, one for each language.
  const byFolder = Map.groupBy(indexes, ({ document }) => posix.dirname(document.name));
  const skippedFolders = new Set(skippedNames.filter((name) => INDEX_FILE.test(name)).map(posix.dirname));
  let publishedMediaNames: Set<string> | undefined;

  return (role) => {
    const { kind, name } = role;
    // `name` is the file's path in its old content or static folder. `servedPaths` are its exact old URL paths, if
    // known, and an empty list means that it is not to be copied to `public/`.
    const servedPaths = role.kind === 'withheld' ? undefined : role.servedPaths?.map((path) => `public/${path}`);
    if (role.kind === 'static' && role.isServedOnUse) {
      publishedMediaNames ??= new Set(
        entries.flatMap((entry) => (isHidden(entry) ? [] : listMediaNames(entry.document.head + entry.document.body))),
      );
      // In `content/`, the file is published once a post that uses it is.
      if (!publishedMediaNames.has(posix.basename(name))) return [`content/${name}`];
    }
    if (kind === 'static') return servedPaths ?? [`public/${name}`];
    if (generator.name === 'Jekyll') return [`content/${name}`];
    const folder = listParentFolders(name).findLast((parent) => byFolder.has(parent) || skippedFolders.has(parent));
    const folderIndexes = byFolder.get(folder ?? '') ?? [];
    const servesItsFiles = (index: ImportEntry): boolean => index.servesFiles ?? !isHidden(index);

    const bundles = folderIndexes.filter(isBundle);
    if (bundles.length === 0) {
      const wasServed = (!folder || folderIndexes.some(servesItsFiles)) && !/(^|\/)_?drafts\//.test(name);
      return wasServed ? [`content/${name}`, ...(servedPaths ?? [`public/${name}`])] : [`content/${name}`];
    }
    // A bundle's file goes beside the bundle's new Markdown file, and into `public/` under the bundle's old address.
    const pathInBundle = name.slice(`${folder}/`.length);
    const contentPaths = bundles.map(({ target }) => posix.join('content', target, '..', pathInBundle));
    const publicPaths = bundles
      .filter(servesItsFiles)
      .flatMap(({ address }) => servedPaths ?? posix.join('public', address.replace(/\.html$/, ''), pathInBundle));
    return [...new Set([...contentPaths, ...publicPaths])];
  };
}

/** Returns whether an entry is a bundle: a `DIR/index.md` or a translation of one, which owns the files in `DIR`. */
function isBundle({ document, nameLanguage }: ImportEntry): boolean {
  return document.isBundle || document.stem === `index.${nameLanguage}`;
}
