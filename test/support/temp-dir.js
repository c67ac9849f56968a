import { existsSync, readFileSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';

const MEMORY_DIR = '/dev/shm';
const MIN_FREE_BYTES = 4 * 1024 ** 3;

/**
 * Returns the folder for the tests' temporary files. They write and sync many small files, which is faster in Linux's
 * memory file system. That is used if it has room and may hold programs, since the tests run git hooks from it.
 */
export function chooseTempDir() {
  if (!existsSync('/proc/mounts')) return tmpdir();
  const mounts = readFileSync('/proc/mounts', 'utf8').split('\n');
  const mount = mounts.findLast((line) => line.split(' ')[1] === MEMORY_DIR);
  if (!mount || /\bnoexec\b/.test(mount)) return tmpdir();
  const { bavail, bsize } = statfsSync(MEMORY_DIR);
  return bavail * bsize >= MIN_FREE_BYTES ? MEMORY_DIR : tmpdir();
}
