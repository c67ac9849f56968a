import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import pLimit from 'p-limit';
import { FileInfoCache } from '../cache/file-info-cache.ts';
import type { FolderIndex } from '../content/files/scan-folder.ts';
import { assertFileNotLfsPointer } from '../media/lfs.ts';
import { mayContainLocation } from '../media/location.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { BACKUP_KIND, SQLITE_FILE } from '../model/stored-data.ts';

const CONCURRENCY = 4;

/** The bytes that every backup of the companion server starts with. */
const BACKUP_PREFIX = Buffer.from(`{"kind":"${BACKUP_KIND}"`);

/**
 * Checks the files in `public/`, which are published unchanged. A Git LFS pointer, or the companion's database or
 * backup, is an error. A file whose metadata holds a GPS location gets a warning.
 */
export async function checkPublicFiles(folder: FolderIndex, cacheDir: string, problems: Problems): Promise<void> {
  const resultCache = new FileInfoCache<boolean>(cacheDir, 'public-locations');

  /** Throws if the file must not be published, and otherwise returns whether the file holds a GPS location. */
  function checkFile(diskPath: string): Promise<boolean> {
    return resultCache.getOrCompute(diskPath, async () => {
      await assertFileNotLfsPointer(diskPath);
      await assertNoCompanionKeys(diskPath);
      return mayContainLocation(diskPath);
    });
  }

  await pLimit(CONCURRENCY).map(folder, async ([path, diskPath]) => {
    const source = { file: `public/${path}` };
    const hasGpsLocation = await checkFile(diskPath).catch((error) => void problems.record(error, source));
    if (!hasGpsLocation) return;
    const cause = 'This file says where it was taken, and public/ is published as it is.';
    problems.warn(source, cause, 'Move it to content/, where the location is removed.');
  });
  resultCache.save();
}

/** Throws if the file is the companion's SQLite database or a backup, since both hold its private keys. */
async function assertNoCompanionKeys(diskPath: string): Promise<void> {
  const handle = await open(diskPath);
  const { buffer } = await handle.read(Buffer.alloc(BACKUP_PREFIX.length)).finally(() => handle.close());
  const isBackup = buffer.equals(BACKUP_PREFIX);
  // The prefix also matches SQLite's `-wal` and `-shm` files.
  const isDatabase = basename(diskPath).startsWith(SQLITE_FILE);
  if (!isBackup && !isDatabase) return;
  throw new UserError("This file holds the companion's keys, and public/ is published.", 'Move it out of the site.');
}
