import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FileNotes } from '../cache/file-notes.ts';
import { digestOf } from '../model/digest.ts';
import { Fault } from '../model/problem.ts';
import { identify } from './source.ts';

export interface CachedFile {
  name: string;
  size: number;
  digest: string;
}

/** The record of a cache entry, which lists the entry's files. Callers may extend it with fields of their own. */
export interface Entry {
  files: CachedFile[];
}

const RECORD = 'entry';

/**
 * Stores processed media on disk, in one folder for each key. A folder holds the files and a record of their digests.
 * The record is written last, so an interrupted write leaves no valid entry.
 */
export class MediaCache {
  readonly #root: string;
  readonly #digests: FileNotes<string>;

  constructor(root: string) {
    this.#root = root;
    this.#digests = new FileNotes(root, 'derivative-digests');
  }

  pathOf(key: string, name: string): string {
    return join(this.#root, key, name);
  }

  /** Returns an entry's record, or undefined if the record or any of its files is missing or damaged. */
  async read<Found extends Entry>(key: string): Promise<Found | undefined> {
    const record = await readFile(this.pathOf(key, RECORD), 'utf8').catch(() => '');
    const [seal, json = ''] = record.split('\n');
    if (seal !== digestOf(key + json)) return undefined;
    const entry: Found = JSON.parse(json);
    for (const { name, digest } of entry.files) {
      if ((await this.#digestAt(this.pathOf(key, name)).catch(() => '')) !== digest) return undefined;
    }
    return entry;
  }

  /** Writes the record that makes an entry valid, after a line with its checksum. Call it once all files are added. */
  async commit(key: string, entry: Entry): Promise<void> {
    const json = JSON.stringify(entry);
    await this.add(key, RECORD, (file) => writeFile(file, `${digestOf(key + json)}\n${json}`));
  }

  /**
   * Adds a file to an entry. `write` fills a temporary file that is then renamed, so the file appears whole or not at
   * all, even when two builds share the cache.
   */
  async add(key: string, name: string, write: (file: string) => Promise<void>): Promise<CachedFile> {
    const draft = this.pathOf(key, `${randomUUID()}.tmp`);
    try {
      await mkdir(join(this.#root, key), { recursive: true });
      await write(draft);
      const { size, digest } = await identify(draft);
      await rename(draft, this.pathOf(key, name));
      return { name, size, digest };
    } catch (error) {
      await rm(draft, { force: true }).catch(() => {});
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      throw new Fault(
        `The media cache cannot be written (${error.message}).`,
        `Check that the disk has room and that ${this.#root} is a folder you may write to.`,
      );
    }
  }

  /** Saves the digests of the cached files, so that the next build need not read the unchanged ones again. */
  save(): void {
    this.#digests.save();
  }

  #digestAt(file: string): Promise<string> {
    return this.#digests.of(file, async () => (await identify(file)).digest);
  }
}
