import { createWriteStream, rmSync } from 'node:fs';
import { lstat, mkdtemp, readdir, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { digestOf } from '../model/digest.ts';
import { Fault } from '../model/problem.ts';
import { cleanPath, type StoragePath, WORKBENCH_PREFIX } from '../model/storage-path.ts';
import type { Storage } from './storage.ts';

/** A private temporary folder, which exists for the duration of one `withTempDir` call. */
export interface Workbench {
  /** Returns the path for a temporary file of this name. The file is not created. */
  file(name: string): string;
  /** Copies a stored file into the folder under the same name, and returns the copy's path. */
  localCopy(storage: Storage, path: StoragePath): Promise<string>;
}

const HOUR_MS = 3_600_000;
const ABANDONED_MS = 24 * HOUR_MS;
/** A folder's name is this prefix, the id of the process that created it, and a random suffix. */
const THIS_MACHINE = `${WORKBENCH_PREFIX}${digestOf(hostname())}-`;

const inUse = new Set<string>();
const lastSwept = new Map<string, number>();

process.on('exit', () => {
  for (const folder of inUse) rmSync(folder, { recursive: true, force: true });
});

/**
 * Runs `work` with a new temporary folder in `parent`, and removes the folder afterwards. A folder that a killed
 * process leaves behind is removed by a later call.
 */
export async function withWorkbench<Result>(
  work: (workbench: Workbench) => Promise<Result>,
  parent: string = tmpdir(),
): Promise<Result> {
  await sweep(parent);
  const folder = await mkdtemp(join(parent, `${THIS_MACHINE}${process.pid}-`));
  inUse.add(folder);
  try {
    return await work(workbenchIn(folder));
  } finally {
    await rm(folder, { recursive: true, force: true });
    inUse.delete(folder);
  }
}

function workbenchIn(folder: string): Workbench {
  return {
    file: (name) => join(folder, ...cleanPath([name])),
    async localCopy(storage, path) {
      const key = cleanPath(path).join('/');
      const copy = join(await mkdtemp(join(folder, 'copy-')), basename(key));
      const stream = await storage.read(path);
      if (!stream) throw new Fault(`There is no "${key}" in ${storage.name}.`, 'Upload it again.');
      await pipeline(stream, createWriteStream(copy));
      return copy;
    },
  };
}

/**
 * Removes the temporary folders whose process has ended or that have been idle for a day. Runs at most once an hour.
 */
async function sweep(parent: string): Promise<void> {
  if (Date.now() - (lastSwept.get(parent) ?? 0) < HOUR_MS) return;
  lastSwept.set(parent, Date.now());
  const names = await readdir(parent).catch(() => []);
  const removals = names
    .filter((name) => name.startsWith(WORKBENCH_PREFIX))
    .map(async (name) => {
      const folder = join(parent, name);
      const idleMs = Date.now() - (await lstat(folder)).mtimeMs;
      if (hasLostOwner(name) || idleMs > ABANDONED_MS) await rm(folder, { recursive: true, force: true });
    });
  // Failures are ignored, because a folder may belong to another user or may be gone by now.
  await Promise.allSettled(removals);
}

/** Returns whether the folder of this name was created on this machine by a process that no longer exists. */
function hasLostOwner(name: string): boolean {
  if (!name.startsWith(THIS_MACHINE)) return false;
  try {
    // Signal 0 only tests whether the process exists.
    process.kill(Number.parseInt(name.slice(THIS_MACHINE.length), 10), 0);
    return false;
  } catch (caught) {
    return (caught as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
