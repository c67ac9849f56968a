import { UserError } from './problem.ts';

/**
 * The path of a file in a storage back end, as a list of names such as `['media', 'a b.jpg']`. Every back end checks it
 * with `validateStoragePath`.
 */
export type StoragePath = readonly string[];

/** The prefix of the temporary files that exist while a file is being written. No stored file may have it. */
export const TEMP_NAME_PREFIX = '.tentpost-workbench-';

const MAX_NAME_BYTES = 255;

/**
 * Returns the path unchanged, or throws a `UserError` if a name in it is unsafe. Names are never repaired, because two
 * that were repaired to the same name would overwrite each other.
 */
export function validateStoragePath(path: StoragePath): StoragePath {
  const reason = path.length === 0 ? 'is empty' : path.map(findNameError).find(Boolean);
  if (reason) {
    throw new UserError(`${JSON.stringify(path)} cannot be stored, since a name in it ${reason}.`, 'Rename the file.');
  }
  return path;
}

/** Validates like `validateStoragePath`, but also accepts `[]`, which means the whole store. */
export function validateStorageFolder(folder: StoragePath): StoragePath {
  return folder.length === 0 ? folder : validateStoragePath(folder);
}

export function isValidStoragePath(path: StoragePath): boolean {
  return path.length > 0 && !path.some(findNameError);
}

/** Returns why a name cannot be stored, as the end of a sentence, or undefined if it can. */
function findNameError(name: string): string | undefined {
  if (name === '') return 'is empty';
  if (name === '.' || name === '..') return `is "${name}"`;
  if (/[/\\]/.test(name)) return 'holds a slash or a backslash';
  if (/[\p{Cc}\p{Cs}]/u.test(name)) return 'holds a control character or broken Unicode';
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `is longer than ${MAX_NAME_BYTES} bytes`;
  if (name.startsWith(TEMP_NAME_PREFIX)) return 'is kept for temporary files';
  return undefined;
}
