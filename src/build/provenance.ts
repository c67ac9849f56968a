import { existsSync, lstatSync, realpathSync, type Stats } from 'node:fs';
import { Shelf } from '../cache/shelf.ts';
import { digestOf } from '../model/digest.ts';

/** What each file of one output folder was made from, for as long as nobody has touched the file. */
export class Provenance {
  readonly #shelf: Shelf<string>;

  constructor(cacheDir: string, outDir: string) {
    this.#shelf = new Shelf(cacheDir, `written-${digestOf(existsSync(outDir) ? realpathSync(outDir) : outDir)}`);
  }

  vouchesFor(file: string, fingerprint: string, present: Stats): boolean {
    return this.#shelf.get(file) === recordOf(fingerprint, present);
  }

  note(file: string, fingerprint: string, target: string): void {
    this.#shelf.set(file, recordOf(fingerprint, lstatSync(target)));
  }

  save(): void {
    this.#shelf.save();
  }
}

function recordOf(fingerprint: string, { ino, size, mtimeMs }: Stats): string {
  return `${fingerprint} ${ino} ${size} ${mtimeMs}`;
}
