import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { decodePath } from '../model/paths.ts';
import { compareText } from '../model/post.ts';
import type { Problems } from '../model/problem.ts';

/**
 * The files of a folder: their places on disk by their paths within it, in Unicode's composed form.
 * Whatever a post names is looked up here and never on disk, so no path can lead out of the site.
 */
export type Folder = Map<string, string>;

const DROPPINGS = [
  /^(\.git|\.DS_Store|\.obsidian|\.idea|\.vscode|\.trash|__MACOSX|Thumbs\.db|ehthumbs\.db|desktop\.ini|Icon\r)$/i,
  // Backups, Emacs's autosaves, Vim's swap files, the locks of Emacs and office programs, and macOS's forks.
  /~$|^#.*#$|^\..+\.sw[a-p]$|^(\.#|\.~lock\.|~\$|\._)/,
];

/** Quick to tell, and true of every path with such a name. */
const MAYBE_HIDDEN = /(^|\/)(\.|_)|[~#\r]|\.(db|ini)(\/|$)|node_modules/i;

/** What editors and file managers leave behind. It is not published from `public/` either, as `.well-known` is. */
export function isDropping(name: string): boolean {
  return MAYBE_HIDDEN.test(name) && DROPPINGS.some((pattern) => pattern.test(name));
}

/** What is no part of `content/`. */
export function isHiddenName(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules' || isDropping(name);
}

export function isHiddenPath(path: string): boolean {
  return MAYBE_HIDDEN.test(path) && path.split('/').some(isHiddenName);
}

/** The same for paths that differ only in case, in percent-encoding or in how accents are encoded. */
export function looseName(path: string): string {
  return decodePath(path).normalize('NFC').toLowerCase();
}

/** Lists `root/name`, following only the symbolic links that stay in the site. */
export function scanFolder(root: string, name: string, skip: (name: string) => boolean, problems: Problems): Folder {
  const files: Folder = new Map();
  const realRoot = realpathSync(root);

  function follow(link: string): string | undefined {
    const place = { file: relative(root, link) };
    let target: string;
    try {
      target = realpathSync(link);
    } catch {
      problems.warn(place, 'This symbolic link leads nowhere.', 'Remove it, or point it at a file of the site.');
      return undefined;
    }
    const way = relative(realRoot, target);
    if (isAbsolute(way) || way.split(sep).some((step) => step.startsWith('.'))) {
      const cause = 'This symbolic link leads out of the site, or to a hidden file.';
      problems.error(place, cause, 'Replace the link with a copy of what it points at.');
      return undefined;
    }
    return target;
  }

  function enter(directory: string, prefix: string, above: string[]): void {
    const real = realpathSync(directory);
    if (above.includes(real) || real === realRoot) {
      problems.error({ file: relative(root, directory) }, 'This symbolic link makes a loop.', 'Remove it.');
      return;
    }
    const entries = readdirSync(directory, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
    for (const entry of entries) {
      if (skip(entry.name)) continue;
      const onDisk = directory + sep + entry.name;
      if (entry.isSymbolicLink() && !follow(onDisk)) continue;
      const kind = entry.isSymbolicLink() ? statSync(onDisk) : entry;
      const path = prefix + entry.name.normalize('NFC');
      if (kind.isDirectory()) enter(onDisk, `${path}/`, [...above, real]);
      else if (kind.isFile()) add(path, onDisk);
    }
  }

  function add(path: string, onDisk: string): void {
    if (files.has(path)) {
      const cause = 'Two files have this name, with its accents encoded in two ways.';
      problems.error({ file: `${name}/${path}` }, cause, 'Remove or rename one of them.');
    }
    files.set(path, onDisk);
  }

  const top = join(root, name);
  const kind = lstatSync(top, { throwIfNoEntry: false });
  if (kind && (!kind.isSymbolicLink() || follow(top)) && statSync(top).isDirectory()) enter(top, '', []);
  return files;
}
