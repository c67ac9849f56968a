import { Fault } from './problem.ts';

/**
 * The path of a file in a storage back end, as a list of names such as `['media', 'a b.jpg']`. Every back end checks it
 * with `validateStoragePath`.
 */
export type StoragePath = readonly string[];

/** The prefix of the temporary files that exist while a file is being written. No stored file may have it. */
export const WORKBENCH_PREFIX = '.tentpost-workbench-';

const LONGEST_NAME = 255;

/**
 * Returns the path unchanged, or throws a `UserError` if a name in it is unsafe. Names are never repaired, because two
 * that were repaired to the same name would overwrite each other.
 */
export function cleanPath(path: StoragePath): StoragePath {
  const flaw = path.length === 0 ? 'is empty' : path.map(flawOf).find(Boolean);
  if (flaw) {
    throw new Fault(`${JSON.stringify(path)} cannot be stored, since a name in it ${flaw}.`, 'Rename the file.');
  }
  return path;
}

/** Validates like `validateStoragePath`, but also accepts `[]`, which means the whole store. */
export function cleanFolder(folder: StoragePath): StoragePath {
  return folder.length === 0 ? folder : cleanPath(folder);
}

export function isClean(path: StoragePath): boolean {
  return path.length > 0 && !path.some(flawOf);
}

/** Returns why a name cannot be stored, as the end of a sentence, or undefined if it can. */
function flawOf(name: string): string | undefined {
  if (name === '') return 'is empty';
  if (name === '.' || name === '..') return `is "${name}"`;
  if (/[/\\]/.test(name)) return 'holds a slash or a backslash';
  if (/[\p{Cc}\p{Cs}]/u.test(name)) return 'holds a control character or broken Unicode';
  if (Buffer.byteLength(name) > LONGEST_NAME) return `is longer than ${LONGEST_NAME} bytes`;
  if (name.startsWith(WORKBENCH_PREFIX)) return 'is kept for temporary files';
  return undefined;
}
