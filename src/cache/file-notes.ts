import { type Stats, statSync } from 'node:fs';
import { Shelf } from './shelf.ts';

/** The coarsest resolution of file timestamps that is allowed for. FAT file systems keep times to two seconds. */
const SETTLED_MS = 2000;

/**
 * Returns whether a file is old enough for its timestamps to be trusted. A younger file could change again within the
 * same tick of the file system's clock. Git calls this the "racy git" problem.
 */
export function isSettled({ ctimeMs }: Stats): boolean {
  return Date.now() - ctimeMs > SETTLED_MS;
}

/**
 * Returns a string that changes whenever the file is written or replaced. It includes the change time (ctime), which no
 * program can set back.
 */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

/** Caches information that was computed from files, such as their digests, for as long as each file is unchanged. */
export class FileNotes<Note> {
  readonly #shelf: Shelf<[stamp: string, note: Note]>;

  constructor(cacheDir: string, name: string) {
    this.#shelf = new Shelf(cacheDir, name);
  }

  /**
   * Returns the cached information about a file, if it is still valid, and a function that stores new information. Call
   * this before reading the file, so that a change during the read invalidates what is stored.
   */
  look(file: string): { note?: Note; keep(note: Note): void } {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return { keep() {} };
    const stamp = stampOf(stats);
    const [known, note] = this.#shelf.get(file) ?? [];
    const isSafe = isSettled(stats);
    return {
      note: known === stamp ? note : undefined,
      keep: (found) => void (isSafe && this.#shelf.set(file, [stamp, found])),
    };
  }

  /** Returns the cached information about a file, and calls `compute` only if there is none. */
  async of(file: string, learn: () => Promise<Note>): Promise<Note> {
    const { note, keep } = this.look(file);
    if (note !== undefined) return note;
    const found = await learn();
    keep(found);
    return found;
  }

  save(): void {
    this.#shelf.save();
  }
}
