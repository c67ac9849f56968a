import { posix } from 'node:path';
import picomatch from 'picomatch';
import { isPicture } from '../media/formats.ts';
import { foldersOf } from '../model/paths.ts';
import { compareText } from '../model/post.ts';
import type { Found, SiteFiles } from './files.ts';
import { isInDrafts } from './roles.ts';

/**
 * Finds the images that match a glob in the Markdown file `from`, in natural order. Skips `_drafts/` and other posts'
 * bundles (folders with an `index.md`), unless `from` is inside them.
 */
export function picturesMatching(glob: string, from: string, files: SiteFiles): Found[] {
  const home = posix.dirname(`/content/${from}`);
  const matches = matcherOf(glob, from);
  const indexes = files.content.keys().filter((path) => /\/index\.(md|markdown)$/i.test(path));
  const bundles = new Set(indexes.map((path) => posix.dirname(path)));
  const isForeignBundle = (folder: string): boolean =>
    !`${home}/`.startsWith(`/content/${folder}/`) && (bundles.has(folder) || isInDrafts(`${folder}/`));

  const found: Found[] = [];
  for (const folder of ['content', 'public'] as const) {
    for (const [path, onDisk] of files[folder]) {
      if (!isPicture(path) || !matches(folder, path)) continue;
      if (folder === 'public' || !foldersOf(path).some(isForeignBundle)) found.push({ folder, path, onDisk });
    }
  }
  return found.sort((a, b) => compareText(withPaddedNumbers(a.path), withPaddedNumbers(b.path)));
}

/**
 * Creates a function that tests a file of `content/` or `public/` against a glob in the Markdown file `from`. The glob
 * is relative to `from`, unless it starts with a slash.
 */
export function matcherOf(glob: string, from: string): (folder: Found['folder'], path: string) => boolean {
  const home = posix.dirname(`/content/${from}`);
  const pattern = posix.normalize(glob.normalize('NFC')).replace(/[()]/g, '\\$&');
  const matches = picomatch(pattern, { nocase: true, nonegate: true });
  return (folder, path) => matches(glob.startsWith('/') ? `/${path}` : posix.relative(home, `/${folder}/${path}`));
}

/** Pads the numbers in a name with zeros, so that `2.jpg` sorts before `10.jpg`. */
function withPaddedNumbers(name: string): string {
  return name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}
