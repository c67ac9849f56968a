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
  written: z.record(z.string(), z.object({ md5: z.string(), serving: z.string(), version: z.string() })),
  intended: z.record(z.string(), z.string()),
});

type Saved = z.output<typeof recordSchema>;

export interface Wanted {
  path: StoragePath;
  md5: string;
  serving: Serving;
}

/**
 * Says which files of a store are ours, and what they hold. It lives in the store, so any machine can publish next.
 * Anybody may be able to read it there, so it holds digests of the names: the names would give unlisted posts away.
 *
 * An upload is saved as intended before it starts. That alone does not make a file ours, since the upload may never
 * have happened: the file must also hold the intended bytes.
 */
export class UploadRecord {
  readonly #storage: Storage;
  readonly #written: Map<string, Saved['written'][string]>;
  /** The MD5 of each. */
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

  /** Learns whether an upload that was intended for this file took place. */
  async settle({ path, version }: StoredFile): Promise<void> {
    const md5 = this.#intended.get(markOf(path));
    if (!md5) return;
    this.#intended.delete(markOf(path));
    const stream = version === md5 ? undefined : await this.#storage.read(path);
    if ((stream ? (await measure(stream)).md5 : version) !== md5) return;
    const found = await this.#storage.stat(path);
    if (found) this.wrote({ path, md5, serving: found }, found.version);
  }

  /** A listing can lag, as Swift's do. So a file that it lacks is ours again if it turns up with the same bytes. */
  doubtAllBut(listed: StoredFile[]): void {
    const marks = new Set(listed.map(({ path }) => markOf(path)));
    for (const [mark, { md5 }] of this.#written) {
      if (marks.has(mark)) continue;
      this.#written.delete(mark);
      if (!this.#intended.has(mark)) this.#intended.set(mark, md5);
    }
  }

  owns(path: StoragePath): boolean {
    return this.#written.has(markOf(path));
  }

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

  /** Sorted by mark, since the order of the names would be a hint to them. */
  #json(): string {
    const sorted = (entries: Map<string, unknown>): object =>
      Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
    return JSON.stringify({ format: 1, written: sorted(this.#written), intended: sorted(this.#intended) });
  }
}

/** Not the ledger's mark, which normalizes: to a bucket, two spellings of "é" are two files. */
function markOf(path: StoragePath): string {
  return digestOf(path.join('/'));
}

function digestOfServing({ type, cacheControl }: Serving): string {
  return digestOf(`${type}\n${cacheControl}`);
}
