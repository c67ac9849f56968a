import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { digestOf } from '../model/digest.ts';
import { Fault } from '../model/problem.ts';
import type { StoragePath } from '../model/storage-path.ts';
import { measure } from '../storage/content.ts';
import type { Serving, Storage, StoredFile } from '../storage/storage.ts';

export const RECORD_FILE = '.tentpost-uploads';

const recordSchema = z.object({
  format: z.literal(1),
  /** The uploaded files, by path hash. `serving` is a digest of the headers, and `version` is the store's own tag. */
  written: z.record(z.string(), z.object({ md5: z.string(), serving: z.string(), version: z.string() })),
  /** The MD5 of each file whose upload was planned but is not confirmed, by path hash. */
  intended: z.record(z.string(), z.string()),
});

type Saved = z.output<typeof recordSchema>;

/** A file as it should be in the store: its path, the MD5 of its content, and the HTTP headers to serve it with. */
export interface Wanted {
  path: StoragePath;
  md5: string;
  serving: Serving;
}

/**
 * Records which files in a store Tentpost uploaded, and their content. The record is kept in the store, so that any
 * machine can publish next. It may be publicly readable there, so it holds hashes of the paths: the paths themselves
 * would reveal unlisted posts.
 * An upload is saved as "intended" before it starts. That alone does not make a file Tentpost's, because the upload may
 * never have happened. The stored file must also hold the intended bytes.
 */
export class UploadRecord {
  readonly #storage: Storage;
  readonly #written: Map<string, Saved['written'][string]>;
  /** The MD5 of each intended upload, by path hash. */
  readonly #intended: Map<string, string>;
  #savedJson: string;

  private constructor(storage: Storage, { written, intended }: Saved) {
    this.#storage = storage;
    this.#written = new Map(Object.entries(written));
    this.#intended = new Map(Object.entries(intended));
    this.#savedJson = this.#json();
  }

  static async load(storage: Storage): Promise<UploadRecord> {
    const stream = await storage.read([RECORD_FILE]);
    if (!stream) return new UploadRecord(storage, { format: 1, written: {}, intended: {} });
    const json = await text(stream);
    try {
      return new UploadRecord(storage, recordSchema.parse(JSON.parse(json)));
    } catch {
      throw new Fault(
        `${RECORD_FILE} in ${storage.name} is damaged, or from a newer Tentpost.`,
        'Update Tentpost, or delete that file. Without it all is uploaded again, and files of earlier deploys stay.',
      );
    }
  }

  /**
   * Finds out whether an interrupted run completed its intended upload of this file, and if so marks the file written.
   */
  async settle({ path, version }: StoredFile): Promise<void> {
    const md5 = this.#intended.get(markOf(path));
    if (!md5) return;
    this.#intended.delete(markOf(path));
    // Most stores use the MD5 as the version, which saves downloading the file to hash it.
    const stream = version === md5 ? undefined : await this.#storage.read(path);
    if ((stream ? (await measure(stream)).md5 : version) !== md5) return;
    const found = await this.#storage.stat(path);
    if (found) this.wrote({ path, md5, serving: found }, found.version);
  }

  /**
   * Moves each written file that the store's listing lacks back to "intended". A listing can lag, as OpenStack Swift's
   * does, so such a file counts as Tentpost's again if it turns up later with the same bytes.
   */
  doubtAllBut(listed: StoredFile[]): void {
    const marks = new Set(listed.map(({ path }) => markOf(path)));
    for (const [mark, { md5 }] of this.#written) {
      if (marks.has(mark)) continue;
      this.#written.delete(mark);
      if (!this.#intended.has(mark)) this.#intended.set(mark, md5);
    }
  }

  /** Returns whether Tentpost uploaded the file, and so may delete it. */
  owns(path: StoragePath): boolean {
    return this.#written.has(markOf(path));
  }

  /** Returns whether the file was uploaded with this content and these headers, and is still at that `version`. */
  isCurrent({ path, md5, serving }: Wanted, version: string | undefined): boolean {
    const entry = this.#written.get(markOf(path));
    return entry?.md5 === md5 && entry.serving === digestOfServing(serving) && entry.version === version;
  }

  intend({ path, md5 }: Wanted): void {
    this.#intended.set(markOf(path), md5);
  }

  wrote({ path, md5, serving }: Wanted, version: string): void {
    this.#written.set(markOf(path), { md5, serving: digestOfServing(serving), version });
    this.#intended.delete(markOf(path));
  }

  deleted(path: StoragePath): void {
    this.#written.delete(markOf(path));
  }

  async save(): Promise<void> {
    const json = this.#json();
    if (json === this.#savedJson) return;
    await this.#storage.write([RECORD_FILE], Buffer.from(json), { type: 'application/json', cacheControl: 'no-store' });
    this.#savedJson = json;
  }

  /**
   * Returns the record as JSON. Entries are sorted by hash, because the order of the paths would hint at their names.
   */
  #json(): string {
    const sorted = (entries: Map<string, unknown>): object =>
      Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
    return JSON.stringify({ format: 1, written: sorted(this.#written), intended: sorted(this.#intended) });
  }
}

/**
 * Hashes a path without normalizing Unicode, unlike `hashOutputPath`. To a bucket, two encodings of "é" are two files.
 */
function markOf(path: StoragePath): string {
  return digestOf(path.join('/'));
}

function digestOfServing({ type, cacheControl }: Serving): string {
  return digestOf(`${type}\n${cacheControl}`);
}
