import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { LEDGER_FILE } from '../build/ledger.ts';
import { guardFolder } from '../companion/store/folder.ts';
import type { Config } from '../config/schema.ts';
import { GitFault, git } from '../git/run.ts';
import { Fault } from '../model/problem.ts';
import { isWithin, realPlace } from '../storage/places.ts';
import { shown } from './terminal.ts';

// The companion's data folder and its backups hold private keys. These checks refuse any path where such a file would
// be published with the site or committed to git.

interface Site {
  root: string;
  config: Config;
  /** The folder that `tentpost serve` serves, which can be anywhere. */
  siteDir?: string;
}

/**
 * Creates the data folder and restricts access to it. Throws if the folder would be published, or if git does not
 * ignore one of the files in `names`.
 */
export async function guardDataDir(dataDir: string, names: string[], site: Site): Promise<void> {
  const fix = 'Give --data a folder of its own outside the site, and move there what the companion has kept so far.';
  refusePublished(dataDir, site, fix);
  guardFolder(dataDir);
  for (const name of names) {
    if (await wouldGitTake(realPlace(dataDir), name)) {
      throw new Fault(`Git does not ignore ${shown(join(dataDir, name))}, which must stay private.`, fix);
    }
  }
}

/** Returns the real path of a file that will hold keys. Throws if the file would be published or committed. */
export async function privateFile(file: string, site: Site): Promise<string> {
  const fix = 'Put it outside the site and any git repository, as in `tentpost backup ~/blog-backup.jsonl`.';
  refusePublished(file, site, fix);
  const real = realPlace(file);
  if (existsSync(dirname(real)) && (await wouldGitTake(dirname(real), basename(real)))) {
    throw new Fault(`Git does not ignore ${shown(file)}, which would hold the blog's keys.`, fix);
  }
  return real;
}

function publishedFolders({ root, config: { deploy }, siteDir }: Site): string[] {
  const folders = ['content', 'public', 'dist', deploy && 'path' in deploy && deploy.path, siteDir];
  return folders.flatMap((folder) => (folder ? resolve(root, folder) : []));
}

function refusePublished(path: string, site: Site, fix: string): void {
  const real = realPlace(path);
  // A build follows symbolic links inside its source folders, so the path is checked both as written and resolved.
  const named = publishedFolders(site).find((folder) => isWithin(path, folder) || isWithin(real, realPlace(folder)));
  // A folder that has an owned-files list is the output of some earlier build.
  const published = named ?? nearestWith(LEDGER_FILE, real);
  if (!published) return;
  throw new Fault(`${shown(path)} would be published with the site, since it is in ${shown(published)}.`, fix);
}

/** Returns the nearest folder, from `path` upwards, that contains an entry with this name. */
function nearestWith(name: string, path: string): string | undefined {
  if (existsSync(join(path, name))) return path;
  return dirname(path) === path ? undefined : nearestWith(name, dirname(path));
}

/** Returns whether git could commit the file: it is in a repository, and is either not ignored or already tracked. */
async function wouldGitTake(folder: string, name: string): Promise<boolean> {
  if (!nearestWith('.git', folder)) return false;
  try {
    await git(folder, ['check-ignore', '--quiet', `./${name}`]);
    return false;
  } catch (caught) {
    if (!(caught instanceof GitFault)) throw caught;
    // `git check-ignore --quiet` fails without output when the file is not ignored. If there is output, git is missing
    // or refused to answer, and only a .gitignore of `*` in the folder proves that the file is ignored.
    return caught.output === '' || !ignoresAll(folder);
  }
}

function ignoresAll(folder: string): boolean {
  const file = join(folder, '.gitignore');
  return existsSync(file) && readFileSync(file, 'utf8').trim() === '*';
}
