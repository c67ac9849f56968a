import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { decodePath } from '../../model/paths.ts';
import { compareText } from '../../model/post.ts';
import type { Problems } from '../../model/problem.ts';

/**
 * The files of a folder, as a map from each relative path (in Unicode NFC) to the path on disk.
 * Files that posts refer to are looked up here and never on disk, so no path can lead out of the site.
 */
export type FolderIndex = Map<string, string>;

const JUNK_FILE_PATTERNS = [
  /^(\.git|\.DS_Store|\.obsidian|\.idea|\.vscode|\.trash|__MACOSX|Thumbs\.db|ehthumbs\.db|desktop\.ini|Icon\r)$/i,
  // Editors' backups, Emacs's autosaves, Vim's swap files, the lock files of Emacs and office programs, and macOS's
  // resource forks.
  /~$|^#.*#$|^\..+\.sw[a-p]$|^(\.#|\.~lock\.|~\$|\._)/,
];

/** A fast pre-check that matches every path with a hidden or junk name, and some others. */
const MAYBE_HIDDEN = /(^|\/)(\.|_)|[~#\r]|\.(db|ini)(\/|$)|node_modules/i;

/**
 * Returns whether a name is one that editors and file managers leave behind. Such files are skipped even in `public/`,
 * where other dotfiles such as `.well-known` are published.
 */
export function isJunkFile(name: string): boolean {
  return MAYBE_HIDDEN.test(name) && JUNK_FILE_PATTERNS.some((pattern) => pattern.test(name));
}

/** Returns whether a file or folder of this name is ignored in `content/`. */
export function isHiddenName(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules' || isJunkFile(name);
}

export function isHiddenPath(path: string): boolean {
  return MAYBE_HIDDEN.test(path) && path.split('/').some(isHiddenName);
}

/** Returns a key that is the same for paths that differ only in case, percent-encoding or Unicode normalization. */
export function toLooseName(path: string): string {
  return decodePath(path).normalize('NFC').toLowerCase();
}

/**
 * Lists the files under `root/name` recursively, except names for which `skip` returns true. Follows only symbolic
 * links that stay inside the site, and reports the others.
 */
export function scanFolder(
  root: string,
  name: string,
  skip: (name: string) => boolean,
  problems: Problems,
): FolderIndex {
  const files: FolderIndex = new Map();
  const realRoot = realpathSync(root);

  function resolveSymlink(link: string): string | undefined {
    const location = { file: relative(root, link) };
    let target: string;
    try {
      target = realpathSync(link);
    } catch {
      problems.warn(location, 'This symbolic link leads nowhere.', 'Remove it, or point it at a file of the site.');
      return undefined;
    }
    const relativeTarget = relative(realRoot, target);
    // A segment that starts with a dot is either `..` or a hidden name.
    if (isAbsolute(relativeTarget) || relativeTarget.split(sep).some((segment) => segment.startsWith('.'))) {
      const cause = 'This symbolic link leads out of the site, or to a hidden file.';
      problems.error(location, cause, 'Replace the link with a copy of what it points at.');
      return undefined;
    }
    return target;
  }

  /** `ancestors` holds the real paths of the enclosing directories, to detect a loop of symbolic links. */
  function scanDirectory(directory: string, prefix: string, ancestors: string[]): void {
    const real = realpathSync(directory);
    if (ancestors.includes(real) || real === realRoot) {
      problems.error({ file: relative(root, directory) }, 'This symbolic link makes a loop.', 'Remove it.');
      return;
    }
    const entries = readdirSync(directory, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
    for (const entry of entries) {
      if (skip(entry.name)) continue;
      const absolutePath = directory + sep + entry.name;
      if (entry.isSymbolicLink() && !resolveSymlink(absolutePath)) continue;
      const stats = entry.isSymbolicLink() ? statSync(absolutePath) : entry;
      const path = prefix + entry.name.normalize('NFC');
      if (stats.isDirectory()) scanDirectory(absolutePath, `${path}/`, [...ancestors, real]);
      else if (stats.isFile()) addFile(path, absolutePath);
    }
  }

  function addFile(path: string, absolutePath: string): void {
    if (files.has(path)) {
      const cause = 'Two files have this name, with its accents encoded in two ways.';
      problems.error({ file: `${name}/${path}` }, cause, 'Remove or rename one of them.');
    }
    files.set(path, absolutePath);
  }

  const top = join(root, name);
  const stats = lstatSync(top, { throwIfNoEntry: false });
  if (!stats || (stats.isSymbolicLink() && !resolveSymlink(top))) return files;
  if (statSync(top).isDirectory()) scanDirectory(top, '', []);
  return files;
}
