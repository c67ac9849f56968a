import { join } from 'node:path';
import { codeStamp } from '../package.ts';
import { readCached, writeCached } from './sealed.ts';

/** What one build leaves for the next, by key. What a build neither reads nor sets is dropped when it saves. */
export class Shelf<Value> {
  readonly #file: string;
  readonly #items = new Map<string, { value: Value; isUsed: boolean }>();
  #hasNew = false;

  constructor(cacheDir: string, name: string) {
    this.#file = join(cacheDir, name);
    const stored = readCached<[string, Value][]>(this.#file, codeStamp()) ?? [];
    for (const entry of stored) this.#items.set(entry[0], { value: entry[1], isUsed: false });
  }

  get(key: string): Value | undefined {
    const item = this.#items.get(key);
    if (item) item.isUsed = true;
    return item?.value;
  }

  set(key: string, value: Value): void {
    this.#items.set(key, { value, isUsed: true });
    this.#hasNew = true;
  }

  /** Gives the keys that were dropped. */
  save(): string[] {
    const kept: [string, Value][] = [];
    const dropped: string[] = [];
    this.#items.forEach(({ value, isUsed }, key) => void (isUsed ? kept.push([key, value]) : dropped.push(key)));
    if (this.#hasNew || dropped.length > 0) writeCached(this.#file, codeStamp(), kept);
    return dropped;
  }
}
