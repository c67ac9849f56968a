import { readFile, stat } from 'node:fs/promises';
import { Fault } from '../model/problem.ts';

const LONGEST_POINTER = 1024;
const POINTER = /^version https:\/\/git-lfs\S+\r?\n(?:.+\r?\n)*?oid sha256:/;

/**
 * Throws if the bytes are a Git LFS pointer: the small text file that Git checks out in place of a large file when Git
 * LFS is not installed (https://github.com/git-lfs/git-lfs/blob/main/docs/spec.md).
 */
export function refuseLfsPointer(bytes: Buffer): void {
  if (bytes.length > LONGEST_POINTER || !POINTER.test(bytes.toString('latin1'))) return;
  throw new Fault('This is a Git LFS pointer, not the file itself.', 'Install Git LFS and run `git lfs pull`.');
}

/** Throws if the file is a Git LFS pointer. A file that is too large to be one is not read. */
export async function refuseLfsPointerAt(onDisk: string): Promise<void> {
  if ((await stat(onDisk)).size <= LONGEST_POINTER) refuseLfsPointer(await readFile(onDisk));
}
