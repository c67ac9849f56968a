import { type Stats, statSync } from 'node:fs';
import { DiskCache } from './disk-cache.ts';

/** The coarsest resolution of file timestamps that is allowed for. FAT file systems keep times to two seconds. */
const TIMESTAMP_RESOLUTION_MS = 2000;

/**
 * Returns whether a file is old enough for its timestamps to be trusted. A younger file could change again within the
 * same tick of the file system's clock. Git calls this the "racy git" problem.
 */
export function isSettled({ ctimeMs }: Stats): boolean {
  return Date.now() - ctimeMs > TIMESTAMP_RESOLUTION_MS;
}

/**
 * Returns a string that changes whenever the file is written or replaced. It includes the change time (ctime), which no
 * program can set back.
 */
export function fileStamp({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

/** Caches information that was computed from files, such as their digests, for as long as each file is unchanged. */
export class FileInfoCache<Info> {
  readonly #cache: DiskCache<[stamp: string, info: Info]>;

  constructor(cacheDir: string, name: string) {
    this.#cache = new DiskCache(cacheDir, name);
  }

  /**
   * Returns the cached information about a file as `info`, if it is still valid, and a function that stores new
   * information. Call this before reading the file, so that a change during the read invalidates what is stored.
   */
  lookup(file: string): { info?: Info; store(info: Info): void } {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return { store() {} };
    const stamp = fileStamp(stats);
    const [cachedStamp, cachedInfo] = this.#cache.get(file) ?? [];
    const isCacheable = isSettled(stats);
    return {
      info: cachedStamp === stamp ? cachedInfo : undefined,
      store: (info) => {
        if (isCacheable) this.#cache.set(file, [stamp, info]);
      },
    };
  }

  /** Returns the cached information about a file, and calls `compute` only if there is none. */
  async getOrCompute(file: string, compute: () => Promise<Info>): Promise<Info> {
    const { info, store } = this.lookup(file);
    if (info !== undefined) return info;
    const computed = await compute();
    store(computed);
    return computed;
  }

  save(): void {
    this.#cache.save();
  }
}
