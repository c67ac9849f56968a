import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { packageDigest } from '../runtime/package.ts';
import { readCacheFile, writeCacheFile } from './cache-file.ts';

/** The whole cache as it was last written in full. `keys` and `values` are parallel arrays. */
interface Snapshot<Value> {
  /** A random id. The file of deltas is tied to it, so deltas are never applied to another snapshot. */
  id: string;
  keys: string[];
  values: Value[];
}

/** A change to the snapshot: a key with its new value, or a key alone if it was removed. */
type Delta<Value> = [key: string, value?: Value];

/** The snapshot is rewritten once it has fewer than this many items for each delta. */
const MIN_ITEMS_PER_DELTA = 8;

/**
 * A key-value cache that one build leaves on disk for the next. Saving drops every key that this build neither read nor
 * set.
 * The cache is a snapshot file and a small file of deltas, so that a build that changes little writes little. Both are
 * ignored if another version of Tentpost wrote them.
 */
export class DiskCache<Value> {
  readonly #snapshotFile: string;
  readonly #deltasFile: string;
  readonly #snapshot: Snapshot<Value>;
  readonly #indexByKey = new Map<string, number>();
  /** Holds 1 at the index of each item of the snapshot that this build has read and not replaced. */
  readonly #wasRead: Uint8Array;
  /** Every difference from the snapshot, whether loaded or set by this build. A removed key has the value undefined. */
  readonly #deltas: Map<string, Value | undefined>;
  /** The deltas that this build has read or set, which are the only ones that `save` keeps. */
  readonly #usedDeltas = new Map<string, Value>();
  #hasWrites = false;

  constructor(cacheDir: string, name: string) {
    this.#snapshotFile = join(cacheDir, name);
    this.#deltasFile = `${this.#snapshotFile}-amendments`;
    this.#snapshot = readCacheFile(this.#snapshotFile, packageDigest()) ?? { id: '', keys: [], values: [] };
    const deltas = readCacheFile<Delta<Value>[]>(this.#deltasFile, packageDigest() + this.#snapshot.id);
    this.#deltas = new Map(deltas?.map(([key, value]) => [key, value]));
    this.#snapshot.keys.forEach((key, index) => void this.#indexByKey.set(key, index));
    this.#wasRead = new Uint8Array(this.#indexByKey.size);
  }

  get(key: string): Value | undefined {
    if (this.#deltas.has(key)) {
      const value = this.#deltas.get(key);
      if (value !== undefined) this.#usedDeltas.set(key, value);
      return value;
    }
    const index = this.#indexByKey.get(key);
    if (index === undefined) return undefined;
    this.#wasRead[index] = 1;
    return this.#snapshot.values[index];
  }

  set(key: string, value: Value): void {
    const index = this.#indexByKey.get(key);
    if (index !== undefined) this.#wasRead[index] = 0;
    this.#deltas.set(key, value);
    this.#usedDeltas.set(key, value);
    this.#hasWrites = true;
  }

  /** Lists the keys of the snapshot and of the deltas, including removed keys, for which `get` returns undefined. */
  keys(): string[] {
    return [...new Set([...this.#snapshot.keys, ...this.#deltas.keys()])];
  }

  /** Writes the deltas, or a new snapshot if there are too many. Writes nothing if the files are up to date. */
  save(): void {
    const { id, keys, values } = this.#snapshot;
    const dropped = keys.filter((key, index) => !this.#wasRead[index] && !this.#usedDeltas.has(key));
    const deltas = [...this.#usedDeltas, ...dropped.map((key) => [key])];
    const wasAlreadyDropped = (key: string): boolean => this.#deltas.has(key) && this.#deltas.get(key) === undefined;
    const isUpToDate = !this.#hasWrites && deltas.length === this.#deltas.size && dropped.every(wasAlreadyDropped);
    if (isUpToDate) return;

    if (deltas.length * MIN_ITEMS_PER_DELTA <= keys.length) {
      writeCacheFile(this.#deltasFile, packageDigest() + id, deltas);
      return;
    }
    const wasRead = (_: unknown, index: number): boolean => this.#wasRead[index] === 1;
    writeCacheFile(this.#snapshotFile, packageDigest(), {
      id: randomUUID(),
      keys: [...keys.filter(wasRead), ...this.#usedDeltas.keys()],
      values: [...values.filter(wasRead), ...this.#usedDeltas.values()],
    });
  }
}
