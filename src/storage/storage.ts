import type { Readable } from 'node:stream';
import type { StoragePath } from '../model/storage-path.ts';

/** What can be written to a store: bytes, a stream that can be read once, or the path of a local file. */
export type Content = Uint8Array | AsyncIterable<Uint8Array> | { file: string };

/** The `Content-Type` and `Cache-Control` headers to serve a file with. A store in a folder keeps neither. */
export interface Serving {
  type?: string;
  cacheControl?: string;
}

export interface StoredFile {
  path: StoragePath;
  /** The size in bytes. */
  size: number;
  modified: Date;
  /** An opaque value that changes whenever the content does. Most services use the MD5, but none has to. */
  version: string;
}

/**
 * A store of files that a site is published to, such as a folder or an S3 bucket. A plugin supplies its own by
 * returning one from the `storage:open` hook. A path is a list of names, such as `['media', 'a.jpg']`.
 *
 * `undefined` always means that the store answered and has no such file. An outage, a refused request or a missing
 * bucket must throw instead, so that it is never mistaken for a missing file.
 *
 * @example
 * ```ts
 * import type { Storage } from 'tentpost';
 *
 * async function ensureRobotsFile(storage: Storage): Promise<void> {
 *   if (await storage.stat(['robots.txt'])) return;
 *   await storage.write(['robots.txt'], new TextEncoder().encode('User-agent: *\n'), { type: 'text/plain' });
 * }
 * ```
 */
export interface Storage {
  /** The store's name in messages, such as 'the S3 bucket "blog"'. */
  readonly name: string;
  /** Returns a file's content as a stream, or undefined if there is no such file. */
  read(path: StoragePath): Promise<Readable | undefined>;
  /** Returns a file's metadata, or undefined if there is no such file. */
  stat(path: StoragePath): Promise<(StoredFile & Serving) | undefined>;
  /** Writes a file and returns its new version. Readers see the old file or the new one, never a partial one. */
  write(path: StoragePath, content: Content, serving?: Serving): Promise<string>;
  /** Deletes a file. Deleting a file that does not exist is not an error. */
  delete(path: StoragePath): Promise<void>;
  /** Lists every file in a folder and its subfolders, in no particular order, except those with invalid names. */
  list(folder?: StoragePath): AsyncIterable<StoredFile>;
}
