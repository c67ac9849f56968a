import { isHiddenPath } from './folder.ts';

export const PROFILE_PATH = 'profile.md';

export type Role = 'profile' | 'page' | 'post';

export function isMarkdown(path: string): boolean {
  return /\.(md|markdown)$/i.test(path);
}

/** As in Jekyll, all that lies in a folder of this name is a draft. */
export function isInDrafts(path: string): boolean {
  return /(^|\/)_drafts\//i.test(path);
}

/** What a file under `content/` is, if it is anything more than something to link to. */
export function roleOf(path: string): Role | undefined {
  if (!isMarkdown(path) || /(^|\/)_index\.\w+$/i.test(path) || isHiddenPath(path)) return undefined;
  if (/^profile\.md$/i.test(path)) return 'profile';
  return path.startsWith('pages/') ? 'page' : 'post';
}
