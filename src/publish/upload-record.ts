import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { digestOf } from '../model/digest.ts';
import { UserError } from '../model/problem.ts';
import type { StoragePath } from '../model/storage-path.ts';
import { measureContent } from '../storage/payload.ts';
import type { ServingHeaders, Storage, StoredFile } from '../storage/storage.ts';

export const UPLOAD_RECORD_FILE = '.tentpost-uploads';

const recordSchema = z.object({
  format: z.literal(1),
  /** The uploaded files, by path hash. `serving` is a digest of the headers, and `version` is like an HTTP ETag. */
  written: z.record(z.string(), z.object({ md5: z.string(), serving: z.string(), version: z.string() })),
  /** The MD5 of each file whose upload was planned but is not confirmed, by path hash. */
  intended: z.record(z.string(), z.string()),
});

type RecordJson = z.output<typeof recordSchema>;

/** A file as it should be in the store: its path, the MD5 of its content, and the HTTP headers to serve it with. */
export interface DesiredFile {
  path: StoragePath;
  md5: string;
  serving: ServingHeaders;
}

/**
 * Records which files Tentpost uploaded to a store, such as an S3 bucket, and their content. The record is kept in the
 * store, so that any machine can publish next. It may be publicly readable there, so it holds hashes of the paths: the
 * paths themselves would reveal unlisted posts.
 * An upload is saved as "intended" before it starts. That alone does not make a file Tentpost's, because the upload may
 * never have happened. The stored file must also hold the intended bytes.
 */
export class UploadRecord {
  readonly #storage: Storage;
  readonly #written: Map<string, RecordJson['written'][string]>;
  /** The MD5 of each intended upload, by path hash. */
  readonly #intended: Map<string, string>;
  #savedJson: string;

  private constructor(storage: Storage, { written, intended }: RecordJson) {
    this.#storage = storage;
    this.#written = new Map(Object.entries(written));
    this.#intended = new Map(Object.entries(intended));
    this.#savedJson = this.#serialize();
  }

  static async load(storage: Storage): Promise<UploadRecord> {
    const stream = await storage.read([UPLOAD_RECORD_FILE]);
    if (!stream) return new UploadRecord(storage, { format: 1, written: {}, intended: {} });
    const json = await text(stream);
    try {
      return new UploadRecord(storage, recordSchema.parse(JSON.parse(json)));
    } catch {
      throw new UserError(
        `${UPLOAD_RECORD_FILE} in ${storage.name} is damaged, or from a newer Tentpost.`,
        'Update Tentpost, or delete that file. Without it all is uploaded again, and files of earlier deploys stay.',
      );
    }
  }

  /**
   * Finds out whether an interrupted run completed its intended upload of this file, and if so marks the file written.
   */
  async resolveIntended({ path, version }: StoredFile): Promise<void> {
    const md5 = this.#intended.get(hashStoragePath(path));
    if (!md5) return;
    this.#intended.delete(hashStoragePath(path));
    // Most stores use the MD5 as the version, which saves downloading the file to hash it.
    if (version !== md5) {
      const stream = await this.#storage.read(path);
      if (!stream || (await measureContent(stream)).md5 !== md5) return;
    }
    const stats = await this.#storage.stat(path);
    if (stats) this.markWritten({ path, md5, serving: stats }, stats.version);
  }

  /**
   * Moves each written file that the store's listing lacks back to "intended". A listing can lag, as OpenStack Swift's
   * does, so such a file counts as Tentpost's again if it turns up later with the same bytes.
   */
  markUnlistedAsIntended(listed: StoredFile[]): void {
    const listedHashes = new Set(listed.map(({ path }) => hashStoragePath(path)));
    for (const [pathHash, { md5 }] of this.#written) {
      if (listedHashes.has(pathHash)) continue;
      this.#written.delete(pathHash);
      if (!this.#intended.has(pathHash)) this.#intended.set(pathHash, md5);
    }
  }

  /** Returns whether Tentpost uploaded the file, and so may delete it. */
  owns(path: StoragePath): boolean {
    return this.#written.has(hashStoragePath(path));
  }

  /** Returns whether the file was uploaded with this content and these headers, and is still at that `version`. */
  isCurrent({ path, md5, serving }: DesiredFile, version: string | undefined): boolean {
    const entry = this.#written.get(hashStoragePath(path));
    return entry?.md5 === md5 && entry.serving === digestServing(serving) && entry.version === version;
  }

  markIntended({ path, md5 }: DesiredFile): void {
    this.#intended.set(hashStoragePath(path), md5);
  }

  markWritten({ path, md5, serving }: DesiredFile, version: string): void {
    this.#written.set(hashStoragePath(path), { md5, serving: digestServing(serving), version });
    this.#intended.delete(hashStoragePath(path));
  }

  markDeleted(path: StoragePath): void {
    this.#written.delete(hashStoragePath(path));
  }

  async save(): Promise<void> {
    const json = this.#serialize();
    if (json === this.#savedJson) return;
    await this.#storage.write([UPLOAD_RECORD_FILE], Buffer.from(json), {
      type: 'application/json',
      cacheControl: 'no-store',
    });
    this.#savedJson = json;
  }

  /**
   * Returns the record as JSON. Entries are sorted by hash, because the order of the paths would hint at their names.
   */
  #serialize(): string {
    const toSortedObject = (entries: Map<string, unknown>): object =>
      Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
    return JSON.stringify({
      format: 1,
      written: toSortedObject(this.#written),
      intended: toSortedObject(this.#intended),
    });
  }
}

/**
 * Hashes a path without normalizing Unicode, unlike `hashOutputPath`. To a bucket, two encodings of "é" are two files.
 */
function hashStoragePath(path: StoragePath): string {
  return digestOf(path.join('/'));
}

function digestServing({ type, cacheControl }: ServingHeaders): string {
  return digestOf(`${type}\n${cacheControl}`);
}
