import { posix } from 'node:path';
import picomatch from 'picomatch';
import { isImageFile } from '../../media/formats.ts';
import { listParentFolders } from '../../model/paths.ts';
import { compareText } from '../../model/post.ts';
import { isInDrafts } from './roles.ts';
import type { SiteFile, SiteFiles } from './site-files.ts';

/** The width to which numbers are padded for sorting. */
const SORT_KEY_DIGITS = 20;

/**
 * Finds the images that match a glob in the Markdown file `from`, in natural order. Skips `_drafts/` and other posts'
 * bundles (folders with an `index.md`), unless `from` is inside them.
 */
export function findImagesByGlob(glob: string, from: string, files: SiteFiles): SiteFile[] {
  const baseFolder = posix.dirname(`/content/${from}`);
  const matches = createGlobMatcher(glob, from);
  const indexFiles = files.content.keys().filter((path) => /\/index\.(md|markdown)$/i.test(path));
  const bundles = new Set(indexFiles.map((path) => posix.dirname(path)));
  const isExcludedFolder = (folder: string): boolean =>
    !`${baseFolder}/`.startsWith(`/content/${folder}/`) && (bundles.has(folder) || isInDrafts(`${folder}/`));

  const images: SiteFile[] = [];
  for (const folder of ['content', 'public'] as const) {
    for (const [path, absolutePath] of files[folder]) {
      if (!isImageFile(path) || !matches(folder, path)) continue;
      if (folder === 'public' || !listParentFolders(path).some(isExcludedFolder))
        images.push({ folder, path, absolutePath });
    }
  }
  return images.sort((a, b) => compareText(toNaturalSortKey(a.path), toNaturalSortKey(b.path)));
}

/**
 * Creates a function that tests a file of `content/` or `public/` against a glob in the Markdown file `from`. The glob
 * is relative to `from`, unless it starts with a slash.
 */
export function createGlobMatcher(glob: string, from: string): (folder: SiteFile['folder'], path: string) => boolean {
  const baseFolder = posix.dirname(`/content/${from}`);
  // Parentheses are escaped, since picomatch would read those of `photo (1).jpg` as a group.
  const pattern = posix.normalize(glob.normalize('NFC')).replace(/[()]/g, '\\$&');
  const matches = picomatch(pattern, { nocase: true, nonegate: true });
  return (folder, path) =>
    matches(glob.startsWith('/') ? `/${path}` : posix.relative(baseFolder, `/${folder}/${path}`));
}

/** Pads the numbers in a name with zeros, so that `2.jpg` sorts before `10.jpg`. */
function toNaturalSortKey(name: string): string {
  return name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(SORT_KEY_DIGITS, '0'));
}
