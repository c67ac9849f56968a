import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { isPostgresUrl } from '../../model/companion.ts';
import { asFault, Fault } from '../../model/problem.ts';
import { queueStore } from '../../storage/queue.ts';
import { type Workbench, withWorkbench } from '../../storage/workbench.ts';
import { reasonOf } from '../core/failure.ts';
import { type Database, listOf, type Sql, sql, verbatim } from '../store/database.ts';
import { guardFolder } from '../store/folder.ts';
import { beginMigrating, MIGRATIONS, type Migrations, migrateThrough } from '../store/migrate.ts';
import { nameOfStore, openDatabase } from '../store/open.ts';
import { type Tables, tablesAfter } from '../store/schema.ts';
import { damage, entriesOf, headerOf, type Row } from './file.ts';
import { type Places, Tally } from './tally.ts';

/** Rows are inserted in batches, because each PostgreSQL statement costs a network round trip. */
const MOST_ROWS_AT_ONCE = 200;
const MOST_CHARACTERS_AT_ONCE = 1_000_000;

/**
 * Restores a backup into an empty database, then migrates it to the current format. If anything fails, the database
 * stays empty.
 */
export async function restore({ file, store, dataDir }: Places, migrations = MIGRATIONS): Promise<Tally> {
  const itsMigrations = migrations.slice(0, await formatOfBackup(file, migrations));
  const tables = tablesAfter(itsMigrations);

  return withWorkbench(async (workbench) => {
    const { tally, uploads } = await examine(file, tables, workbench);
    const database = await openDatabase(store);
    try {
      await database.transaction(async () => {
        await dropEmptyTables(database, store, migrations);
        await migrateThrough(database, itsMigrations);
        for await (const insert of insertsOf(file, tables)) await database.query(insert);
        await migrateThrough(database, migrations);
        await placeUploads(uploads, workbench, dataDir, () => database.query(sql`SELECT 1`));
      });
    } catch (caught) {
      if (caught instanceof Fault || (caught instanceof Error && 'path' in caught)) throw asFault(caught);
      // A database error may quote the rejected value after a colon. That value may be secret, so it is cut off.
      const reason = reasonOf(caught).replace(/: ".*/s, '');
      const fix = 'Mend that, then try again. Nothing has been restored.';
      throw new Fault(`The backup cannot be put into ${nameOfStore(store)}: ${reason}.`, fix);
    } finally {
      await database.close();
    }
    return tally;
  });
}

async function formatOfBackup(file: string, migrations: Migrations): Promise<number> {
  if (!existsSync(file)) throw new Fault(`There is no ${file}.`, 'Name a file that `tentpost backup` wrote.');
  const header = await headerOf(file);
  if (!header) {
    throw new Fault(`${file} is not a backup.`, 'Name a file that `tentpost backup` wrote, unpacked and on disk.');
  }
  if (header.format <= migrations.length) return header.format;
  const cause = `${file} is of format ${header.format}, and this Tentpost knows only up to ${migrations.length}.`;
  throw new Fault(cause, 'Upgrade Tentpost. Nothing has been restored.');
}

/** Validates the whole backup before the database is opened, and extracts its uploads to the temporary folder. */
async function examine(
  file: string,
  tables: Tables,
  workbench: Workbench,
): Promise<{ tally: Tally; uploads: Set<string> }> {
  const tally = new Tally();
  const uploads = new Set<string>();
  for await (const entry of entriesOf(file)) {
    if ('upload' in entry) {
      uploads.add(entry.upload);
      await appendFile(workbench.file(entry.upload), Buffer.from(entry.bytes, 'base64'));
    } else if (fits(entry.row, tables.get(entry.table))) tally.add(entry.table, entry.row);
    else throw damage(file, 'this row fits no table', entry.line);
  }
  return { tally, uploads };
}

function fits(row: Row, columns: string[] | undefined): boolean {
  return Object.keys(row).length === columns?.length && columns.every((column) => column in row);
}

/**
 * Drops the database's tables, so that they can be recreated in the backup's format. Throws if any table has a row. A
 * companion stores a key when it first starts, so this also rejects the database of a running companion, which would
 * otherwise go on signing with the key in its memory.
 */
async function dropEmptyTables(database: Database, store: string, migrations: Migrations): Promise<void> {
  const format = await beginMigrating(database, migrations);
  for (const table of tablesAfter(migrations.slice(0, format)).keys()) {
    const rows = await database.query(verbatim(`SELECT 1 FROM ${table} LIMIT 1`));
    if (rows.length > 0) throw occupied(store);
    await database.query(verbatim(`DROP TABLE ${table}`));
  }
  await database.query(sql`DELETE FROM migrations`);
}

function occupied(store: string): Fault {
  const cause = `There is a companion's data in ${nameOfStore(store)} already, if only the key that \`tentpost serve\` makes at its first start. It has not been touched.`;
  const makeRoom = isPostgresUrl(store)
    ? 'Stop every instance, set TENTPOST_DATABASE_URL to a new, empty database'
    : 'Stop `tentpost serve`, move that folder aside';
  return new Fault(cause, `${makeRoom}, and restore again.`);
}

async function* insertsOf(file: string, tables: Tables): AsyncGenerator<Sql> {
  let batch = { table: '', rows: [] as Sql[], characters: 0 };
  function insert({ table, rows }: typeof batch): Sql {
    const into = `INSERT INTO ${table} (${tables.get(table)?.join(', ')}) VALUES `;
    return sql`${verbatim(into)}${listOf(rows)}`;
  }

  for await (const entry of entriesOf(file)) {
    if ('upload' in entry) continue;
    const isFull = batch.rows.length >= MOST_ROWS_AT_ONCE || batch.characters >= MOST_CHARACTERS_AT_ONCE;
    if (isFull || entry.table !== batch.table) {
      if (batch.rows.length > 0) yield insert(batch);
      batch = { table: entry.table, rows: [], characters: 0 };
    }
    const values = (tables.get(entry.table) ?? []).map((column) => entry.row[column] ?? null);
    batch.rows.push(sql`(${listOf(values)})`);
    batch.characters += values.join('').length;
  }
  if (batch.rows.length > 0) yield insert(batch);
}

/**
 * Copies the extracted uploads into the upload queue. If the transaction fails afterwards, the files have no rows, so
 * nothing serves them and they are deleted after a day.
 */
async function placeUploads(
  ids: Set<string>,
  workbench: Workbench,
  dataDir: string,
  keepAlive: () => Promise<unknown>,
): Promise<void> {
  if (ids.size === 0) return;
  guardFolder(dataDir);
  const queue = await queueStore(dataDir);
  for (const id of ids) {
    await queue.write([id], { file: workbench.file(id) });
    // PostgreSQL ends a transaction that has been idle for too long.
    await keepAlive();
  }
}
