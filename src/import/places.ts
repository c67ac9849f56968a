import { posix } from 'node:path';
import { foldersOf } from '../model/paths.ts';
import { type Entry, isHidden } from './entry.ts';
import type { Role, Tool } from './tool.ts';

const INDEX = /\/_?index(\.[\w-]+)?\.\w+$/;

/**
 * Returns a function that lists the paths in the new site to which an old file other than a document is copied.
 * A static file goes to `public/`. A file that lay among the posts goes beside them in `content/`. Unless the site was
 * Jekyll's, it is also copied to `public/` to keep its old URL, but not if the nearest index page above it is hidden or
 * is in `skippedNames`, the files that were withheld or could not be read.
 */
export function placeFinder(entries: Entry[], unread: string[], tool: Tool): (role: Role) => string[] {
  const indexes = entries.filter(({ document }) => INDEX.test(document.name));
  // A folder can have several index pages, one for each language.
  const byFolder = Map.groupBy(indexes, ({ document }) => posix.dirname(document.name));
  const closed = new Set(unread.filter((name) => INDEX.test(name)).map(posix.dirname));

  return ({ kind, name }) => {
    if (kind === 'static') return [`public/${name}`];
    if (tool.name === 'Jekyll') return [`content/${name}`];
    const folder = foldersOf(name).findLast((above) => byFolder.has(above) || closed.has(above));
    const owners = byFolder.get(folder ?? '') ?? [];
    const serves = (owner: Entry): boolean => owner.servesFiles ?? !isHidden(owner);

    const bundles = owners.filter(isBundle);
    if (bundles.length === 0) {
      const wasServed = (!folder || owners.some(serves)) && !/(^|\/)_?drafts\//.test(name);
      return wasServed ? [`content/${name}`, `public/${name}`] : [`content/${name}`];
    }
    const inner = name.slice(`${folder}/`.length);
    const beside = bundles.map(({ target }) => posix.join('content', target, '..', inner));
    const served = bundles
      .filter(serves)
      .map(({ address }) => posix.join('public', address.replace(/\.html$/, ''), inner));
    return [...new Set([...beside, ...served])];
  };
}

/** Returns whether an entry is a `DIR/index.md` or its translation, such as `DIR/index.fr.md`. */
function isBundle({ document, changes }: Entry): boolean {
  return document.isBundle || document.stem === `index.${changes.lang}`;
}
