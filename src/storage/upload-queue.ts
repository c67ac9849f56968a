import { chmod, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { StoragePath } from '../model/storage-path.ts';
import { QUEUE_FOLDER } from '../model/stored-data.ts';
import { FolderStorage } from './folder.ts';
import type { Storage } from './storage.ts';

/** Lets only the folder's owner list, enter and change it. */
const OWNER_ONLY_MODE = 0o700;

export function uploadQueueFolder(dataDir: string): string {
  return join(dataDir, QUEUE_FOLDER);
}

/** Opens the folder in which uploads wait to be processed. It is never served, and only this OS user can read it. */
export async function openUploadQueue(dataDir: string): Promise<Storage> {
  const root = uploadQueueFolder(dataDir);
  await mkdir(root, { recursive: true, mode: OWNER_ONLY_MODE });
  // An existing folder may have wider permissions after being copied or restored from a backup.
  await chmod(root, OWNER_ONLY_MODE);
  return new FolderStorage(root, { ownerOnly: true });
}

/** Deletes the uploads that were written before the given time, and returns their paths. */
export async function expireUploads(queue: Storage, before: Date): Promise<StoragePath[]> {
  const files = await Array.fromAsync(queue.list());
  const expired = files.filter(({ modified }) => modified < before).map(({ path }) => path);
  for (const path of expired) await queue.delete(path);
  return expired;
}
