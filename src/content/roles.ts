import { isHiddenPath } from './folder.ts';

/** The path of the profile under `content/`. */
export const PROFILE_PATH = 'profile.md';

export type Role = 'profile' | 'page' | 'post';

export function isMarkdown(path: string): boolean {
  return /\.(md|markdown)$/i.test(path);
}

/** Returns whether a path is inside a `_drafts/` folder, where every post is a draft, as in Jekyll. */
export function isInDrafts(path: string): boolean {
  return /(^|\/)_drafts\//i.test(path);
}

/**
 * Returns what a file under `content/` is published as, or undefined if it is not a page of the site: a media file, a
 * hidden file, or an `_index.md`, which Hugo and Zola use for a section.
 */
export function roleOf(path: string): Role | undefined {
  if (!isMarkdown(path) || /(^|\/)_index\.\w+$/i.test(path) || isHiddenPath(path)) return undefined;
  if (/^profile\.md$/i.test(path)) return 'profile';
  return path.startsWith('pages/') ? 'page' : 'post';
}
