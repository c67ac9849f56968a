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

/** In bytes of records: about 2,000 files, which take longer to look at than a thread takes to start. */
const WORTH_A_THREAD = 150_000;

/** What each file of one output folder was made from, for as long as nobody has touched the file. */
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

  isUntouched(file: string): boolean {
    const present = kindOf(this.#outDir + sep + file);
    return present !== undefined && this.#shelf.get(file)?.endsWith(stampOf(present)) === true;
  }

  wasMadeFrom(file: string, fingerprint: string): boolean {
    return this.#shelf.get(file)?.startsWith(`${fingerprint}|`) === true;
  }

  note(file: string, fingerprint: string): void {
    this.#shelf.set(file, fingerprint + stampOf(lstatSync(this.#outDir + sep + file)));
  }

  save(): void {
    this.#shelf.save();
  }
}

/** Finds the untouched files on another thread, while this one reads the site. Undefined if that is left to the caller. */
export async function inspect(folders: Folders): Promise<Set<string> | undefined> {
  const { size = 0 } = statSync(join(folders.cacheDir, shelfOf(folders)), { throwIfNoEntry: false }) ?? {};
  if (size < WORTH_A_THREAD) return undefined;
  return once(startThread('inspection', { workerData: folders }), 'message').then(
    ([untouched]) => new Set(untouched),
    // The caller meets the same fault, and reports it.
    () => undefined,
  );
}

export function kindOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (caught) {
    // A stale file stands where this path has a folder.
    if ((caught as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw caught;
  }
}

function shelfOf({ outDir }: Folders): string {
  return `written-${digestOf(existsSync(outDir) ? realpathSync(outDir) : outDir)}`;
}

function stampOf({ ino, size, mtimeMs }: Stats): string {
  return `|${ino} ${size} ${mtimeMs}`;
}
