import { Fault } from './problem.ts';

/** `['media', 'a b.jpg']`. Every back end passes it through `cleanPath`. */
export type StoragePath = readonly string[];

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
