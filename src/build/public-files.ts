import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import pLimit from 'p-limit';
import { FileNotes } from '../cache/file-notes.ts';
import type { Folder } from '../content/folder.ts';
import { refuseLfsPointerAt } from '../media/lfs.ts';
import { holdsLocation } from '../media/location.ts';
import { Fault, type Problems } from '../model/problem.ts';
import { BACKUP_KIND, SQLITE_FILE } from '../model/stored-data.ts';

/** The bytes that every backup of the companion starts with. */
const BACKUP_START = Buffer.from(`{"kind":"${BACKUP_KIND}"`);

/**
 * Checks the files in `public/`, which are published unchanged. A Git LFS pointer, or the companion's database or
 * backup, is an error. A file whose metadata holds a GPS location gets a warning.
 */
export async function vetPublicFiles(folder: Folder, cacheDir: string, problems: Problems): Promise<void> {
  const notes = new FileNotes<boolean>(cacheDir, 'public-locations');

  /** Throws if the file must not be published, and otherwise returns whether the file holds a location. */
  function isLocated(onDisk: string): Promise<boolean> {
    return notes.of(onDisk, async () => {
      await refuseLfsPointerAt(onDisk);
      await refuseKeys(onDisk);
      return holdsLocation(onDisk);
    });
  }

  await pLimit(4).map(folder, async ([path, onDisk]) => {
    const place = { file: `public/${path}` };
    if (!(await isLocated(onDisk).catch((caught) => void problems.record(caught, place)))) return;
    const cause = 'This file says where it was taken, and public/ is published as it is.';
    problems.warn(place, cause, 'Move it to content/, where the location is removed.');
  });
  notes.save();
}

/** Throws if the file is the companion's SQLite database or a backup, since both hold its private keys. */
async function refuseKeys(onDisk: string): Promise<void> {
  const handle = await open(onDisk);
  const { buffer } = await handle.read(Buffer.alloc(BACKUP_START.length)).finally(() => handle.close());
  if (!buffer.equals(BACKUP_START) && !basename(onDisk).startsWith(SQLITE_FILE)) return;
  throw new Fault("This file holds the companion's keys, and public/ is published.", 'Move it out of the site.');
}
