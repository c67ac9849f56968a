import { createWriteStream, rmSync } from 'node:fs';
import { lstat, mkdtemp, readdir, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { digestOf } from '../model/digest.ts';
import { UserError } from '../model/problem.ts';
import { type StoragePath, TEMP_NAME_PREFIX, validateStoragePath } from '../model/storage-path.ts';
import type { Storage } from './storage.ts';

/** A private temporary folder, which exists for the duration of one `withTempDir` call. */
export interface TempDir {
  /** Returns the path for a temporary file of this name. The file is not created. */
  file(name: string): string;
  /** Copies a stored file into the folder under the same name, and returns the copy's path. */
  copyFromStorage(storage: Storage, path: StoragePath): Promise<string>;
}

const HOUR_MS = 3_600_000;
const MAX_IDLE_MS = 24 * HOUR_MS;
/**
 * Identifies this machine. A folder's name is this prefix, the id of the process that created it, and a random suffix.
 */
const HOST_PREFIX = `${TEMP_NAME_PREFIX}${digestOf(hostname())}-`;

const inUse = new Set<string>();
const lastCleanupByParent = new Map<string, number>();

process.on('exit', () => {
  for (const folder of inUse) rmSync(folder, { recursive: true, force: true });
});

/**
 * Runs `work` with a new temporary folder in `parent`, and removes the folder afterwards. A folder that a killed
 * process leaves behind is removed by a later call.
 */
export async function withTempDir<Result>(
  work: (tempDir: TempDir) => Promise<Result>,
  parent: string = tmpdir(),
): Promise<Result> {
  await removeAbandonedDirs(parent);
  const folder = await mkdtemp(join(parent, `${HOST_PREFIX}${process.pid}-`));
  inUse.add(folder);
  try {
    return await work(createTempDirHandle(folder));
  } finally {
    await rm(folder, { recursive: true, force: true });
    inUse.delete(folder);
  }
}

function createTempDirHandle(folder: string): TempDir {
  return {
    file: (name) => join(folder, ...validateStoragePath([name])),
    async copyFromStorage(storage, path) {
      const key = validateStoragePath(path).join('/');
      const copy = join(await mkdtemp(join(folder, 'copy-')), basename(key));
      const stream = await storage.read(path);
      if (!stream) throw new UserError(`There is no "${key}" in ${storage.name}.`, 'Upload it again.');
      await pipeline(stream, createWriteStream(copy));
      return copy;
    },
  };
}

/**
 * Removes the temporary folders whose process has ended or that have been idle for a day. Runs at most once an hour.
 */
async function removeAbandonedDirs(parent: string): Promise<void> {
  if (Date.now() - (lastCleanupByParent.get(parent) ?? 0) < HOUR_MS) return;
  lastCleanupByParent.set(parent, Date.now());
  const names = await readdir(parent).catch(() => []);
  const removals = names
    .filter((name) => name.startsWith(TEMP_NAME_PREFIX))
    .map(async (name) => {
      const folder = join(parent, name);
      const idleMs = Date.now() - (await lstat(folder)).mtimeMs;
      if (isCreatorDead(name) || idleMs > MAX_IDLE_MS) await rm(folder, { recursive: true, force: true });
    });
  // Failures are ignored, because a folder may belong to another user or may be gone by now.
  await Promise.allSettled(removals);
}

/** Returns whether the folder of this name was created on this machine by a process that no longer exists. */
function isCreatorDead(name: string): boolean {
  if (!name.startsWith(HOST_PREFIX)) return false;
  try {
    // Signal 0 only tests whether the process exists.
    process.kill(Number.parseInt(name.slice(HOST_PREFIX.length), 10), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
