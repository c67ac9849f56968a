import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { LEDGER_FILE } from '../build/ledger.ts';
import { guardFolder } from '../companion/store/folder.ts';
import type { Config } from '../config/schema.ts';
import { GitFault, git } from '../git/run.ts';
import { Fault } from '../model/problem.ts';
import { isWithin, realPlace } from '../storage/places.ts';
import { shown } from './terminal.ts';

// The data folder and a backup hold the keys, so neither may lie where the site or git would take it.

interface Site {
  root: string;
  config: Config;
  /** The folder that is served, which may be any. */
  siteDir?: string;
}

/** Readies the data folder to hold the files named. */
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

/** The real place of a file that may hold keys. */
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
  // A build follows a link that lies in its folders, so the path counts both as written and as it is.
  const named = publishedFolders(site).find((folder) => isWithin(path, folder) || isWithin(real, realPlace(folder)));
  const published = named ?? nearestWith(LEDGER_FILE, real);
  if (!published) return;
  throw new Fault(`${shown(path)} would be published with the site, since it is in ${shown(published)}.`, fix);
}

/** The path, or the nearest folder above it, that holds the name. */
function nearestWith(name: string, path: string): string | undefined {
  if (existsSync(join(path, name))) return path;
  return dirname(path) === path ? undefined : nearestWith(name, dirname(path));
}

/** True of a file that git tracks, too. */
async function wouldGitTake(folder: string, name: string): Promise<boolean> {
  if (!nearestWith('.git', folder)) return false;
  try {
    await git(folder, ['check-ignore', '--quiet', `./${name}`]);
    return false;
  } catch (caught) {
    if (!(caught instanceof GitFault)) throw caught;
    // Silence is git's "not ignored". Where git is missing or will not answer, only an ignore file can vouch.
    return caught.output === '' || !ignoresAll(folder);
  }
}

function ignoresAll(folder: string): boolean {
  const file = join(folder, '.gitignore');
  return existsSync(file) && readFileSync(file, 'utf8').trim() === '*';
}
