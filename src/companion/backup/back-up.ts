import { hash } from 'node:crypto';
import { createWriteStream, existsSync, statSync } from 'node:fs';
import { open, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { toUtcTimestamp } from '../../model/post.ts';
import { toUserError, UserError } from '../../model/problem.ts';
import { FolderStorage } from '../../storage/folder.ts';
import { withTempDir } from '../../storage/temp-dir.ts';
import { uploadQueueFolder } from '../../storage/upload-queue.ts';
import { type DatabaseSnapshot, rawSql, sql } from '../store/database.ts';
import { MIGRATIONS, readStoreFormat } from '../store/migrate.ts';
import { describeStore, withStoreSnapshot } from '../store/open.ts';
import { listTableColumns } from '../store/table-columns.ts';
import {
  type BackupEntry,
  type BackupHeader,
  type BackupRow,
  readBackupHeader,
  serializeBackup,
} from './file-format.ts';
import { type BackupLocations, BackupStats } from './stats.ts';

/**
 * Writes a backup file with a consistent snapshot of the database and the queued uploads. The database is not migrated,
 * so the backup has whichever format (schema version) the database has.
 */
export async function backUp({ file, store, dataDir }: BackupLocations): Promise<BackupStats> {
  const stats = await withStoreSnapshot(store, async (snapshot) => {
    const format = await readStoreFormat(snapshot);
    // Format 0 means that no companion has ever used this database.
    if (format === 0) return undefined;
    const header = { format, created: toUtcTimestamp(Date.now()), actor: await readActorKeyDigest(snapshot) };
    const stats = new BackupStats();
    async function* entries(): AsyncGenerator<BackupEntry> {
      yield* readRowEntries(snapshot, format, stats);
      yield* readUploadEntries(snapshot, dataDir, stats);
    }
    await requireSafeDestination(file, header).catch(throwFileError);
    await writeAtomically(file, serializeBackup(header, entries())).catch(throwFileError);
    return stats;
  });
  if (stats) return stats;
  const fix = 'Give the --root, --data and TENTPOST_DATABASE_URL that `tentpost serve` runs with.';
  throw new UserError(`There is nothing to back up: no companion has kept data in ${describeStore(store)}.`, fix);
}

/** Converts a file system error to a `UserError` at once, so that a full disk is not reported as a database error. */
function throwFileError(error: unknown): never {
  throw toUserError(error);
}

/** Returns a hash of the ActivityPub public key, which identifies the companion, or null if there is no key yet. */
async function readActorKeyDigest(snapshot: DatabaseSnapshot): Promise<string | null> {
  const query = sql`SELECT value FROM settings WHERE name = 'activitypub.keys'`;
  const [keys] = await Array.fromAsync(snapshot.streamRows<{ value: string }>(query));
  const publicKey = keys?.value.match(/BEGIN PUBLIC KEY.*?END PUBLIC KEY/)?.[0];
  return publicKey ? hash('sha256', publicKey) : null;
}

async function* readRowEntries(
  snapshot: DatabaseSnapshot,
  format: number,
  stats: BackupStats,
): AsyncGenerator<BackupEntry> {
  for (const [table, columns] of listTableColumns(MIGRATIONS.slice(0, format))) {
    for await (const row of snapshot.streamRows<BackupRow>(rawSql(`SELECT ${columns.join(', ')} FROM ${table}`))) {
      stats.countRow(table, row);
      yield { table, row };
    }
  }
}

async function* readUploadEntries(
  snapshot: DatabaseSnapshot,
  dataDir: string,
  stats: BackupStats,
): AsyncGenerator<BackupEntry> {
  // The queue holds the files that apps have uploaded for posting, each under the id of its row in `uploads`.
  const queue = new FolderStorage(uploadQueueFolder(dataDir));
  for await (const { id } of snapshot.streamRows<{ id: string }>(sql`SELECT id FROM uploads`)) {
    const chunks = await queue.read([id]);
    if (!chunks) stats.missingUploads++;
    for await (const chunk of chunks ?? []) yield { upload: id, bytes: chunk.toString('base64') };
  }
}

/** Throws unless the file is missing, empty, or an earlier backup of the same companion. */
async function requireSafeDestination(file: string, { actor }: BackupHeader): Promise<void> {
  if (!existsSync(dirname(file))) {
    throw new UserError(`There is no folder ${dirname(file)}.`, 'Make it, or choose another place.');
  }
  const fileStats = statSync(file, { throwIfNoEntry: false });
  if (!fileStats || (fileStats.isFile() && fileStats.size === 0)) return;
  const existingHeader = await readBackupHeader(file);
  if (!existingHeader) throw new UserError(`${file} is there already, and is not a backup.`, 'Name another file.');
  // This happens when somebody on a new machine types `backup` instead of `restore`.
  if (existingHeader.actor && existingHeader.actor !== actor) {
    const fix = 'Name another file. To bring that backup here, use `tentpost restore`.';
    throw new UserError(`${file} is the backup of a companion with another key, which would be lost.`, fix);
  }
}

/**
 * Writes the file through a temporary one, so that even after a power cut it is the old backup or the whole new one.
 */
async function writeAtomically(file: string, lines: AsyncIterable<string>): Promise<void> {
  await withTempDir(async (tempDir) => {
    // If the process is killed, the temporary file stays behind under a name that the user's ignore rules do not cover.
    await writeFile(tempDir.file('.gitignore'), '*\n');
    const tempFile = tempDir.file('draft');
    // Only the file's owner may read a backup, because it holds private keys.
    await pipeline(lines, createWriteStream(tempFile, { mode: 0o600, flush: true }));
    await rename(tempFile, file);
  }, dirname(file));
  // Syncing the folder makes the rename durable. Windows cannot sync a folder.
  if (process.platform === 'win32') return;
  const folder = await open(dirname(file));
  await folder.sync().finally(() => folder.close());
}
