import type { Readable } from 'node:stream';
import { Fault } from '../model/problem.ts';

/** `['media', 'a b.jpg']`. Every back end passes it through `cleanPath`. */
export type StoragePath = readonly string[];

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

export const WORKBENCH_PREFIX = '.tentpost-workbench-';

const LONGEST_NAME = 255;

/** Refuses where it could mend: two names that were mended alike would overwrite each other. */
export function cleanPath(path: StoragePath): StoragePath {
  const flaw = path.length === 0 ? 'is empty' : path.map(flawOf).find(Boolean);
  if (flaw) {
    throw new Fault(`${JSON.stringify(path)} cannot be stored, since a name in it ${flaw}.`, 'Rename the file.');
  }
  return path;
}

/** As `cleanPath`, but `[]` is the whole store. */
export function cleanFolder(folder: StoragePath): StoragePath {
  return folder.length === 0 ? folder : cleanPath(folder);
}

export function isClean(path: StoragePath): boolean {
  return path.length > 0 && !path.some(flawOf);
}

function flawOf(name: string): string | undefined {
  if (name === '') return 'is empty';
  if (name === '.' || name === '..') return `is "${name}"`;
  if (/[/\\]/.test(name)) return 'holds a slash or a backslash';
  if (/[\p{Cc}\p{Cs}]/u.test(name)) return 'holds a control character or broken Unicode';
  if (Buffer.byteLength(name) > LONGEST_NAME) return `is longer than ${LONGEST_NAME} bytes`;
  if (name.startsWith(WORKBENCH_PREFIX)) return 'is kept for temporary files';
  return undefined;
}
