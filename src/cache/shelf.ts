import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { codeStamp } from '../package.ts';
import { readCached, writeCached } from './sealed.ts';

/** The whole cache as it was last written in full. `keys` and `values` are parallel arrays. */
interface Edition<Value> {
  /** A random id. The file of deltas is tied to it, so deltas are never applied to another snapshot. */
  name: string;
  keys: string[];
  values: Value[];
}

/** A change to the snapshot: a key with its new value, or a key alone if it was removed. */
type Amendment<Value> = [key: string, value?: Value];

/** The snapshot is rewritten once it has fewer than this many items for each delta. */
const ITEMS_PER_AMENDMENT = 8;

/**
 * A key-value cache that one build leaves on disk for the next. Saving drops every key that this build neither read nor
 * set.
 * The cache is a snapshot file and a small file of deltas, so that a build that changes little writes little. Both are
 * ignored if another version of Tentpost wrote them.
 */
export class Shelf<Value> {
  readonly #file: string;
  readonly #edition: Edition<Value>;
  readonly #places = new Map<string, number>();
  /** Holds 1 at the index of each item of the snapshot that this build has read and not replaced. */
  readonly #wasRead: Uint8Array;
  /** Every difference from the snapshot, whether loaded or set by this build. A removed key has the value undefined. */
  readonly #amended: Map<string, Value | undefined>;
  /** The deltas that this build has read or set, which are the only ones that `save` keeps. */
  readonly #used = new Map<string, Value>();
  #hasNew = false;

  constructor(cacheDir: string, name: string) {
    this.#file = join(cacheDir, name);
    this.#edition = readCached(this.#file, codeStamp()) ?? { name: '', keys: [], values: [] };
    const amendments = readCached<Amendment<Value>[]>(`${this.#file}-amendments`, codeStamp() + this.#edition.name);
    this.#amended = new Map(amendments?.map(([key, value]) => [key, value]));
    this.#edition.keys.forEach((key, place) => void this.#places.set(key, place));
    this.#wasRead = new Uint8Array(this.#places.size);
  }

  get(key: string): Value | undefined {
    if (this.#amended.has(key)) {
      const value = this.#amended.get(key);
      if (value !== undefined) this.#used.set(key, value);
      return value;
    }
    const place = this.#places.get(key);
    if (place === undefined) return undefined;
    this.#wasRead[place] = 1;
    return this.#edition.values[place];
  }

  set(key: string, value: Value): void {
    const place = this.#places.get(key);
    if (place !== undefined) this.#wasRead[place] = 0;
    this.#amended.set(key, value);
    this.#used.set(key, value);
    this.#hasNew = true;
  }

  /** Lists the keys of the snapshot and of the deltas, including removed keys, for which `get` returns undefined. */
  keys(): string[] {
    return [...new Set([...this.#edition.keys, ...this.#amended.keys()])];
  }

  /** Writes the deltas, or a new snapshot if there are too many. Writes nothing if the files are up to date. */
  save(): void {
    const { name, keys, values } = this.#edition;
    const dropped = keys.filter((key, place) => !this.#wasRead[place] && !this.#used.has(key));
    const amendments = [...this.#used, ...dropped.map((key) => [key])];
    const wasDropped = (key: string): boolean => this.#amended.has(key) && this.#amended.get(key) === undefined;
    if (!this.#hasNew && amendments.length === this.#amended.size && dropped.every(wasDropped)) return;

    if (amendments.length * ITEMS_PER_AMENDMENT <= keys.length) {
      writeCached(`${this.#file}-amendments`, codeStamp() + name, amendments);
      return;
    }
    const wasRead = (_: unknown, place: number): boolean => this.#wasRead[place] === 1;
    writeCached(this.#file, codeStamp(), {
      name: randomUUID(),
      keys: [...keys.filter(wasRead), ...this.#used.keys()],
      values: [...values.filter(wasRead), ...this.#used.values()],
    });
  }
}
