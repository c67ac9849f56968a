import { once } from 'node:events';
import { existsSync, lstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { Shelf } from '../cache/shelf.ts';
import { digestOf } from '../model/digest.ts';
import { startThread } from '../threads.ts';

export interface Folders {
  cacheDir: string;
  outDir: string;
}

/**
 * The size of the saved records at about 2,000 files. From there on, checking the files takes longer than starting a
 * thread.
 */
const WORTH_A_THREAD = 150_000;

/**
 * Remembers between builds which inputs each file of one output folder was written from, and detects whether the file
 * has been modified since. Each record is the inputs' fingerprint followed by `|inode size mtime`.
 */
export class Provenance {
  readonly #shelf: Shelf<string>;
  readonly #outDir: string;

  constructor(folders: Folders) {
    this.#shelf = new Shelf(folders.cacheDir, shelfOf(folders));
    this.#outDir = folders.outDir;
  }

  untouched(): string[] {
    return this.#shelf.keys().filter((file) => this.isUntouched(file));
  }

  /** Returns whether the file exists with the same inode, size and modification time as when it was recorded. */
  isUntouched(file: string): boolean {
    const present = kindOf(this.#outDir + sep + file);
    return present !== undefined && this.#shelf.get(file)?.endsWith(stampOf(present)) === true;
  }

  wasMadeFrom(file: string, fingerprint: string): boolean {
    return this.#shelf.get(file)?.startsWith(`${fingerprint}|`) === true;
  }

  /** Records that the file, as it is on disk now, was written from inputs with this fingerprint. */
  note(file: string, fingerprint: string): void {
    this.#shelf.set(file, fingerprint + stampOf(lstatSync(this.#outDir + sep + file)));
  }

  save(): void {
    this.#shelf.save();
  }
}

/**
 * Finds the unmodified output files on a worker thread, so that the main thread can read the site in the meantime.
 * Returns undefined if the site is too small to gain from that, or if the worker fails. The caller then checks each
 * file itself.
 */
export async function inspect(folders: Folders): Promise<Set<string> | undefined> {
  const { size = 0 } = statSync(join(folders.cacheDir, shelfOf(folders)), { throwIfNoEntry: false }) ?? {};
  if (size < WORTH_A_THREAD) return undefined;
  return once(startThread('inspection', { workerData: folders }), 'message').then(
    ([untouched]) => new Set(untouched),
    // The caller will hit the same error when it checks the files, and will report it.
    () => undefined,
  );
}

/** Returns the stats of a path without following a symbolic link, or undefined if nothing is at the path. */
export function kindOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (caught) {
    // ENOTDIR means that one of the path's parent folders is a file, such as one left by an earlier build.
    if ((caught as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw caught;
  }
}

/** Returns the name of the cache file that holds the records. Each output folder has its own. */
function shelfOf({ outDir }: Folders): string {
  return `written-${digestOf(existsSync(outDir) ? realpathSync(outDir) : outDir)}`;
}

function stampOf({ ino, size, mtimeMs }: Stats): string {
  return `|${ino} ${size} ${mtimeMs}`;
}
