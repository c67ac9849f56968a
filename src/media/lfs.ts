import { readFile, stat } from 'node:fs/promises';
import { Fault } from '../model/problem.ts';

const LONGEST_POINTER = 1024;
const POINTER = /^version https:\/\/git-lfs\S+\r?\n(?:.+\r?\n)*?oid sha256:/;

/** Git leaves a pointer in a file's place when Git LFS is not there to fetch it. */
export function refuseLfsPointer(bytes: Buffer): void {
  if (bytes.length > LONGEST_POINTER || !POINTER.test(bytes.toString('latin1'))) return;
  throw new Fault('This is a Git LFS pointer, not the file itself.', 'Install Git LFS and run `git lfs pull`.');
}

export async function refuseLfsPointerAt(onDisk: string): Promise<void> {
  if ((await stat(onDisk)).size <= LONGEST_POINTER) refuseLfsPointer(await readFile(onDisk));
}
