import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { codeStamp } from '../package.ts';
import { readCached, writeCached } from './sealed.ts';

interface Edition<Value> {
  name: string;
  keys: string[];
  values: Value[];
}

/** A key alone has been dropped. */
type Amendment<Value> = [key: string, value?: Value];

/** Amendments are kept in a file beside the edition until there is one for this many of its items. */
const ITEMS_PER_AMENDMENT = 8;

/** What one build leaves for the next, by key. What a build neither reads nor sets is dropped when it saves. */
export class Shelf<Value> {
  readonly #file: string;
  readonly #edition: Edition<Value>;
  readonly #places = new Map<string, number>();
  readonly #wasRead: Uint8Array;
  /** What differs from the edition: as the last build left it, and as this one has used or set it. */
  readonly #amended: Map<string, Value | undefined>;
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

  keys(): string[] {
    return [...new Set([...this.#edition.keys, ...this.#amended.keys()])];
  }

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
