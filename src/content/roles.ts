import { isHiddenName } from './folder.ts';

export const PROFILE_PATH = 'profile.md';

export type Role = 'profile' | 'page' | 'post';

export function isMarkdown(path: string): boolean {
  return /\.(md|markdown)$/i.test(path);
}

/** What a file under `content/` is, if it is anything more than something to link to. */
export function roleOf(path: string): Role | undefined {
  if (!isMarkdown(path) || /(^|\/)_index\.\w+$/i.test(path) || path.split('/').some(isHiddenName)) return undefined;
  if (path === PROFILE_PATH) return 'profile';
  return path.startsWith('pages/') ? 'page' : 'post';
}
