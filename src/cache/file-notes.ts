import { type Stats, statSync } from 'node:fs';
import { Shelf } from './shelf.ts';

/** A file system's clock may be this coarse, so a younger file could change again without its times showing it. */
const SETTLED_MS = 2000;

export function isSettled({ ctimeMs }: Stats): boolean {
  return Date.now() - ctimeMs > SETTLED_MS;
}

/** Changes whenever a file is written or replaced. The change time is in it because no program can set that back. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

/** What was learned by reading files, such as their digests, for as long as they are not touched. */
export class FileNotes<Note> {
  readonly #shelf: Shelf<[stamp: string, note: Note]>;

  constructor(cacheDir: string, name: string) {
    this.#shelf = new Shelf(cacheDir, name);
  }

  /** Call it before reading the file. `keep` takes what the reading then finds. */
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

  /** The file's note, which `learn` is asked for only if there is none. */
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
