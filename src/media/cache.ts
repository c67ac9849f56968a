import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FileInfoCache } from '../cache/file-info-cache.ts';
import { digestOf } from '../model/digest.ts';
import { UserError } from '../model/problem.ts';
import { inspectMediaFile } from './source.ts';

export interface CachedMediaFile {
  name: string;
  size: number;
  digest: string;
}

/** The record of a cache entry, which lists the entry's files. Callers may extend it with fields of their own. */
export interface MediaCacheEntry {
  files: CachedMediaFile[];
}

const RECORD_FILE = 'entry';

/**
 * Stores processed media on disk, in one folder for each key. A folder holds the files and a record of their digests.
 * The record is written last, so an interrupted write leaves no valid entry.
 */
export class MediaCache {
  readonly #root: string;
  readonly #digests: FileInfoCache<string>;

  constructor(root: string) {
    this.#root = root;
    this.#digests = new FileInfoCache(root, 'derivative-digests');
  }

  getPath(key: string, name: string): string {
    return join(this.#root, key, name);
  }

  /** Returns an entry's record, or undefined if the record or any of its files is missing or damaged. */
  async read<Stored extends MediaCacheEntry>(key: string): Promise<Stored | undefined> {
    // The record is two lines: a checksum, then the entry as JSON.
    const record = await readFile(this.getPath(key, RECORD_FILE), 'utf8').catch(() => '');
    const [checksum, json = ''] = record.split('\n');
    if (checksum !== digestOf(key + json)) return undefined;
    const entry: Stored = JSON.parse(json);
    for (const { name, digest } of entry.files) {
      if ((await this.#getFileDigest(this.getPath(key, name)).catch(() => '')) !== digest) return undefined;
    }
    return entry;
  }

  /** Writes the record that makes an entry valid, after a line with its checksum. Call it once all files are added. */
  async commit(key: string, entry: MediaCacheEntry): Promise<void> {
    const json = JSON.stringify(entry);
    await this.add(key, RECORD_FILE, (file) => writeFile(file, `${digestOf(key + json)}\n${json}`));
  }

  /**
   * Adds a file to an entry. `write` fills a temporary file that is then renamed, so the file appears whole or not at
   * all, even when two builds share the cache.
   */
  async add(key: string, name: string, write: (file: string) => Promise<void>): Promise<CachedMediaFile> {
    const tempFile = this.getPath(key, `${randomUUID()}.tmp`);
    try {
      await mkdir(join(this.#root, key), { recursive: true });
      await write(tempFile);
      const { size, digest } = await inspectMediaFile(tempFile);
      await rename(tempFile, this.getPath(key, name));
      return { name, size, digest };
    } catch (error) {
      await rm(tempFile, { force: true }).catch(() => {});
      // Only an error from the file system has `syscall`.
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      throw new UserError(
        `The media cache cannot be written (${error.message}).`,
        `Check that the disk has room and that ${this.#root} is a folder you may write to.`,
      );
    }
  }

  /** Saves the digests of the cached files, so that the next build need not read the unchanged ones again. */
  save(): void {
    this.#digests.save();
  }

  #getFileDigest(file: string): Promise<string> {
    return this.#digests.getOrCompute(file, async () => (await inspectMediaFile(file)).digest);
  }
}
