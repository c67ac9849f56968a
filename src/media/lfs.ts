import { readFile, stat } from 'node:fs/promises';
import { UserError } from '../model/problem.ts';

const MAX_POINTER_BYTES = 1024;
/** Matches a pointer's `version` line, any further lines, and the start of its `oid` (object id) line. */
const POINTER = /^version https:\/\/git-lfs\S+\r?\n(?:.+\r?\n)*?oid sha256:/;

/**
 * Throws if the bytes are a Git LFS pointer: the small text file that Git checks out in place of a large file when Git
 * LFS is not installed (https://github.com/git-lfs/git-lfs/blob/main/docs/spec.md).
 */
export function assertNotLfsPointer(bytes: Buffer): void {
  if (bytes.length > MAX_POINTER_BYTES || !POINTER.test(bytes.toString('latin1'))) return;
  throw new UserError('This is a Git LFS pointer, not the file itself.', 'Install Git LFS and run `git lfs pull`.');
}

/** Throws if the file is a Git LFS pointer. A file that is too large to be one is not read. */
export async function assertFileNotLfsPointer(file: string): Promise<void> {
  if ((await stat(file)).size <= MAX_POINTER_BYTES) assertNotLfsPointer(await readFile(file));
}
