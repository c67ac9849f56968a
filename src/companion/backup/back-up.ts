import { hash } from 'node:crypto';
import { createWriteStream, existsSync, statSync } from 'node:fs';
import { open, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { utcOf } from '../../model/post.ts';
import { asFault, Fault } from '../../model/problem.ts';
import { FolderStorage } from '../../storage/folder.ts';
import { queueFolder } from '../../storage/queue.ts';
import { withWorkbench } from '../../storage/workbench.ts';
import { type Snapshot, sql, verbatim } from '../store/database.ts';
import { formatOf, MIGRATIONS } from '../store/migrate.ts';
import { nameOfStore, readStore } from '../store/open.ts';
import { tablesAfter } from '../store/schema.ts';
import { type Entry, type Header, headerOf, linesOf, type Row } from './file.ts';
import { type Places, Tally } from './tally.ts';

/**
 * Writes a backup file with a consistent snapshot of the database and the queued uploads. The database is not migrated,
 * so the backup has whichever format the database has.
 */
export async function backUp({ file, store, dataDir }: Places): Promise<Tally> {
  const tally = await readStore(store, async (snapshot) => {
    const format = await formatOf(snapshot);
    if (format === 0) return undefined;
    const header = { format, created: utcOf(Date.now()), actor: await actorOf(snapshot) };
    const tally = new Tally();
    async function* entries(): AsyncGenerator<Entry> {
      yield* rowsOf(snapshot, format, tally);
      yield* uploadsOf(snapshot, dataDir, tally);
    }
    await refuseToReplace(file, header).catch(blameFile);
    await writeWhole(file, linesOf(header, entries())).catch(blameFile);
    return tally;
  });
  if (tally) return tally;
  const fix = 'Give the --root, --data and TENTPOST_DATABASE_URL that `tentpost serve` runs with.';
  throw new Fault(`There is nothing to back up: no companion has kept data in ${nameOfStore(store)}.`, fix);
}

/** Converts a file system error to a `UserError` at once, so that a full disk is not reported as a database error. */
function blameFile(caught: unknown): never {
  throw asFault(caught);
}

/** Returns a hash of the ActivityPub public key, which identifies the companion, or null if there is no key yet. */
async function actorOf(snapshot: Snapshot): Promise<string | null> {
  const query = sql`SELECT value FROM settings WHERE name = 'activitypub.keys'`;
  const [keys] = await Array.fromAsync(snapshot.rows<{ value: string }>(query));
  const publicKey = keys?.value.match(/BEGIN PUBLIC KEY.*?END PUBLIC KEY/)?.[0];
  return publicKey ? hash('sha256', publicKey) : null;
}

async function* rowsOf(snapshot: Snapshot, format: number, tally: Tally): AsyncGenerator<Entry> {
  for (const [table, columns] of tablesAfter(MIGRATIONS.slice(0, format))) {
    for await (const row of snapshot.rows<Row>(verbatim(`SELECT ${columns.join(', ')} FROM ${table}`))) {
      tally.add(table, row);
      yield { table, row };
    }
  }
}

async function* uploadsOf(snapshot: Snapshot, dataDir: string, tally: Tally): AsyncGenerator<Entry> {
  const queue = new FolderStorage(queueFolder(dataDir));
  for await (const { id } of snapshot.rows<{ id: string }>(sql`SELECT id FROM uploads`)) {
    const chunks = await queue.read([id]);
    if (!chunks) tally.missingUploads++;
    for await (const chunk of chunks ?? []) yield { upload: id, bytes: chunk.toString('base64') };
  }
}

/** Throws unless the file is missing, empty, or an earlier backup of the same companion. */
async function refuseToReplace(file: string, { actor }: Header): Promise<void> {
  if (!existsSync(dirname(file))) {
    throw new Fault(`There is no folder ${dirname(file)}.`, 'Make it, or choose another place.');
  }
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || (stats.isFile() && stats.size === 0)) return;
  const earlier = await headerOf(file);
  if (!earlier) throw new Fault(`${file} is there already, and is not a backup.`, 'Name another file.');
  // This happens when somebody on a new machine types `backup` instead of `restore`.
  if (earlier.actor && earlier.actor !== actor) {
    const fix = 'Name another file. To bring that backup here, use `tentpost restore`.';
    throw new Fault(`${file} is the backup of a companion with another key, which would be lost.`, fix);
  }
}

/**
 * Writes the file through a temporary one, so that even after a power cut it is the old backup or the whole new one.
 */
async function writeWhole(file: string, lines: AsyncIterable<string>): Promise<void> {
  await withWorkbench(async (workbench) => {
    // If the process is killed, the temporary file stays behind under a name that the user's ignore rules do not cover.
    await writeFile(workbench.file('.gitignore'), '*\n');
    const draft = workbench.file('draft');
    await pipeline(lines, createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
  }, dirname(file));
  // Syncing the folder makes the rename durable. Windows cannot sync a folder.
  if (process.platform === 'win32') return;
  const folder = await open(dirname(file));
  await folder.sync().finally(() => folder.close());
}
