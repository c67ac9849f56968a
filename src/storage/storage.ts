import type { Readable } from 'node:stream';
import type { StoragePath } from '../model/storage-path.ts';

/** Bytes, a stream that can be read once, or a file on this machine. */
export type Content = Uint8Array | AsyncIterable<Uint8Array> | { file: string };

/** What a file is served with. A folder keeps neither. */
export interface Serving {
  type?: string;
  cacheControl?: string;
}

export interface StoredFile {
  path: StoragePath;
  size: number;
  modified: Date;
  /** Changes when the bytes do. Most services give the MD5, but none has to. */
  version: string;
}

/**
 * A place for files. `undefined` means that the store answered, and has no such file.
 * An outage, a refusal and a missing bucket are each a `Fault`.
 */
export interface Storage {
  /** For messages: 'the S3 bucket "blog"'. */
  readonly name: string;
  read(path: StoragePath): Promise<Readable | undefined>;
  stat(path: StoragePath): Promise<(StoredFile & Serving) | undefined>;
  /** Readers see the old file or the new one, never a part. Gives the new version. */
  write(path: StoragePath, content: Content, serving?: Serving): Promise<string>;
  /** A file that is not there is no error. */
  delete(path: StoragePath): Promise<void>;
  /** Every file below a folder, in no set order. Leaves out names that `cleanPath` refuses. */
  list(folder?: StoragePath): AsyncIterable<StoredFile>;
}
