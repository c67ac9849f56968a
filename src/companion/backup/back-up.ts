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

/** Writes the store as it is at one moment, in its own format, with the uploads that wait. */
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

/** So that a full disk is not taken for a fault of the store. */
function blameFile(caught: unknown): never {
  throw asFault(caught);
}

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

async function refuseToReplace(file: string, { actor }: Header): Promise<void> {
  if (!existsSync(dirname(file))) {
    throw new Fault(`There is no folder ${dirname(file)}.`, 'Make it, or choose another place.');
  }
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || (stats.isFile() && stats.size === 0)) return;
  const earlier = await headerOf(file);
  if (!earlier) throw new Fault(`${file} is there already, and is not a backup.`, 'Name another file.');
  // As when `backup` is typed for `restore` on a new machine.
  if (earlier.actor && earlier.actor !== actor) {
    const fix = 'Name another file. To bring that backup here, use `tentpost restore`.';
    throw new Fault(`${file} is the backup of a companion with another key, which would be lost.`, fix);
  }
}

/** The file is the old backup or the whole new one, even after a power cut. */
async function writeWhole(file: string, lines: AsyncIterable<string>): Promise<void> {
  await withWorkbench(async (workbench) => {
    // If this process is killed the draft stays, under a name that no ignore rule of the user's covers.
    await writeFile(workbench.file('.gitignore'), '*\n');
    const draft = workbench.file('draft');
    await pipeline(lines, createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
  }, dirname(file));
  if (process.platform === 'win32') return;
  const folder = await open(dirname(file));
  await folder.sync().finally(() => folder.close());
}
