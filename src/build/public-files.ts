import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import pLimit from 'p-limit';
import { FileInfoCache } from '../cache/file-info-cache.ts';
import type { FolderIndex } from '../content/files/scan-folder.ts';
import { assertFileNotLfsPointer } from '../media/lfs.ts';
import { mayContainLocation } from '../media/location.ts';
import { type Problems, UserError } from '../model/problem.ts';
import { BACKUP_KIND, SQLITE_FILE } from '../model/stored-data.ts';

/** The bytes that every backup of the companion starts with. */
const BACKUP_PREFIX = Buffer.from(`{"kind":"${BACKUP_KIND}"`);

/**
 * Checks the files in `public/`, which are published unchanged. A Git LFS pointer, or the companion's database or
 * backup, is an error. A file whose metadata holds a GPS location gets a warning.
 */
export async function checkPublicFiles(folder: FolderIndex, cacheDir: string, problems: Problems): Promise<void> {
  const resultCache = new FileInfoCache<boolean>(cacheDir, 'public-locations');

  /** Throws if the file must not be published, and otherwise returns whether the file holds a location. */
  function checkFile(onDisk: string): Promise<boolean> {
    return resultCache.getOrCompute(onDisk, async () => {
      await assertFileNotLfsPointer(onDisk);
      await assertNoCompanionKeys(onDisk);
      return mayContainLocation(onDisk);
    });
  }

  await pLimit(4).map(folder, async ([path, onDisk]) => {
    const place = { file: `public/${path}` };
    if (!(await checkFile(onDisk).catch((error) => void problems.record(error, place)))) return;
    const cause = 'This file says where it was taken, and public/ is published as it is.';
    problems.warn(place, cause, 'Move it to content/, where the location is removed.');
  });
  resultCache.save();
}

/** Throws if the file is the companion's SQLite database or a backup, since both hold its private keys. */
async function assertNoCompanionKeys(onDisk: string): Promise<void> {
  const handle = await open(onDisk);
  const { buffer } = await handle.read(Buffer.alloc(BACKUP_PREFIX.length)).finally(() => handle.close());
  if (!buffer.equals(BACKUP_PREFIX) && !basename(onDisk).startsWith(SQLITE_FILE)) return;
  throw new UserError("This file holds the companion's keys, and public/ is published.", 'Move it out of the site.');
}
