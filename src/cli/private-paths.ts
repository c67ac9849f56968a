import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { OWNED_FILES_LIST } from '../build/owned-files.ts';
import { secureDataFolder } from '../companion/store/data-folder.ts';
import type { Config } from '../config/schema.ts';
import { GitError, runGit } from '../git/run.ts';
import { UserError } from '../model/problem.ts';
import { isWithin, resolveRealPath } from '../storage/local-paths.ts';
import { toDisplayPath } from './terminal.ts';

// The companion server's data folder and its backups hold private keys. These checks refuse any path where such a file
// would be published with the site or committed to git.

interface SitePaths {
  root: string;
  config: Config;
  /** The folder that `tentpost serve` serves, which can be anywhere. */
  siteDir?: string;
}

/**
 * Creates the data folder and restricts access to it. Throws if the folder would be published, or if git does not
 * ignore one of the files in `names`.
 */
export async function guardDataDir(dataDir: string, names: string[], site: SitePaths): Promise<void> {
  const fix = 'Give --data a folder of its own outside the site, and move there what the companion has kept so far.';
  assertNotPublished(dataDir, site, fix);
  secureDataFolder(dataDir);
  for (const name of names) {
    if (await isVisibleToGit(resolveRealPath(dataDir), name)) {
      throw new UserError(`Git does not ignore ${toDisplayPath(join(dataDir, name))}, which must stay private.`, fix);
    }
  }
}

/** Returns the real path of a file that will hold keys. Throws if the file would be published or committed. */
export async function resolvePrivateFile(file: string, site: SitePaths): Promise<string> {
  const fix = 'Put it outside the site and any git repository, as in `tentpost backup ~/blog-backup.jsonl`.';
  assertNotPublished(file, site, fix);
  const realPath = resolveRealPath(file);
  if (existsSync(dirname(realPath)) && (await isVisibleToGit(dirname(realPath), basename(realPath)))) {
    throw new UserError(`Git does not ignore ${toDisplayPath(file)}, which would hold the blog's keys.`, fix);
  }
  return realPath;
}

function listPublishedFolders({ root, config: { deploy }, siteDir }: SitePaths): string[] {
  const deployFolder = deploy && 'path' in deploy ? deploy.path : undefined;
  const folders = ['content', 'public', 'dist', deployFolder, siteDir];
  return folders.flatMap((folder) => (folder ? resolve(root, folder) : []));
}

function assertNotPublished(path: string, site: SitePaths, fix: string): void {
  const realPath = resolveRealPath(path);
  // A build follows symbolic links inside its source folders, so the path is checked both as written and resolved.
  const knownFolder = listPublishedFolders(site).find(
    (folder) => isWithin(path, folder) || isWithin(realPath, resolveRealPath(folder)),
  );
  // Every build leaves the file `OWNED_FILES_LIST` in its output folder, so that file reveals any other built site.
  const published = knownFolder ?? findFolderContaining(OWNED_FILES_LIST, realPath);
  if (!published) return;
  throw new UserError(
    `${toDisplayPath(path)} would be published with the site, since it is in ${toDisplayPath(published)}.`,
    fix,
  );
}

/** Returns the nearest folder, from `path` upwards, that contains an entry with this name. */
function findFolderContaining(name: string, path: string): string | undefined {
  if (existsSync(join(path, name))) return path;
  return dirname(path) === path ? undefined : findFolderContaining(name, dirname(path));
}

/** Returns whether git could commit the file: it is in a repository, and is either not ignored or already tracked. */
async function isVisibleToGit(folder: string, name: string): Promise<boolean> {
  if (!findFolderContaining('.git', folder)) return false;
  try {
    await runGit(folder, ['check-ignore', '--quiet', `./${name}`]);
    return false;
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    // `git check-ignore --quiet` fails without output when the file is not ignored. If there is output, git is missing
    // or refused to answer, and only a .gitignore of `*` in the folder proves that the file is ignored.
    return error.output === '' || !hasIgnoreAllFile(folder);
  }
}

function hasIgnoreAllFile(folder: string): boolean {
  const file = join(folder, '.gitignore');
  return existsSync(file) && readFileSync(file, 'utf8').trim() === '*';
}
