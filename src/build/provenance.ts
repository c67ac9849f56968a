import { once } from 'node:events';
import { existsSync, lstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { DiskCache } from '../cache/disk-cache.ts';
import { digestOf } from '../model/digest.ts';
import { startThread } from '../runtime/threads.ts';

export interface ProvenanceFolders {
  cacheDir: string;
  outDir: string;
}

/**
 * The cache file of records reaches this size at about 2,000 output files. With more files than that, checking them
 * takes longer than starting a thread.
 */
const MIN_CACHE_BYTES_FOR_THREAD = 150_000;

/**
 * Remembers between builds which inputs each file of one output folder was written from, and detects whether the file
 * has been modified since. Each record is the fingerprint (a digest of the inputs) followed by `|inode size mtime`.
 */
export class Provenance {
  readonly #records: DiskCache<string>;
  readonly #outDir: string;

  constructor(folders: ProvenanceFolders) {
    this.#records = new DiskCache(folders.cacheDir, toCacheName(folders));
    this.#outDir = folders.outDir;
  }

  listUntouched(): string[] {
    return this.#records.keys().filter((file) => this.isUntouched(file));
  }

  /** Returns whether the file exists with the same inode, size and modification time as when it was recorded. */
  isUntouched(file: string): boolean {
    const stats = lstatIfExists(this.#outDir + sep + file);
    return stats !== undefined && this.#records.get(file)?.endsWith(formatStatSuffix(stats)) === true;
  }

  wasMadeFrom(file: string, fingerprint: string): boolean {
    return this.#records.get(file)?.startsWith(`${fingerprint}|`) === true;
  }

  /** Records that the file, as it is on disk now, was written from inputs with this fingerprint. */
  record(file: string, fingerprint: string): void {
    this.#records.set(file, fingerprint + formatStatSuffix(lstatSync(this.#outDir + sep + file)));
  }

  save(): void {
    this.#records.save();
  }
}

/**
 * Finds the unmodified output files on a worker thread, so that the main thread can read the site in the meantime.
 * Returns undefined if the site is too small to gain from that, or if the worker fails. The caller then checks each
 * file itself.
 */
export async function findUntouchedInWorker(folders: ProvenanceFolders): Promise<Set<string> | undefined> {
  const cacheFile = join(folders.cacheDir, toCacheName(folders));
  const cacheBytes = statSync(cacheFile, { throwIfNoEntry: false })?.size ?? 0;
  if (cacheBytes < MIN_CACHE_BYTES_FOR_THREAD) return undefined;
  // The worker's script, inspection.ts, posts back the result of `listUntouched`.
  const worker = startThread('inspection', { workerData: folders });
  return once(worker, 'message').then(
    ([untouched]) => new Set(untouched),
    // The caller will hit the same error when it checks the files, and will report it.
    () => undefined,
  );
}

/** Returns the stats of a path without following a symbolic link, or undefined if nothing is at the path. */
export function lstatIfExists(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    // ENOTDIR means that one of the path's parent folders is a file, such as one left by an earlier build.
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Returns the name of the cache file that holds the records. Each output folder has its own. */
function toCacheName({ outDir }: ProvenanceFolders): string {
  return `written-${digestOf(existsSync(outDir) ? realpathSync(outDir) : outDir)}`;
}

function formatStatSuffix({ ino, size, mtimeMs }: Stats): string {
  return `|${ino} ${size} ${mtimeMs}`;
}
