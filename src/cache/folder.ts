import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const CACHE_FOLDER = '.tentpost-cache';

/**
 * Creates the site's cache folder if it is missing, with a `.gitignore` that hides it from git, and returns its path.
 */
export function openCache(root: string): string {
  const folder = join(root, CACHE_FOLDER);
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, '.gitignore'))) writeFileSync(join(folder, '.gitignore'), '*\n');
  return folder;
}
