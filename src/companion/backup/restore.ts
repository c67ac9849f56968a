import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { isPostgresUrl } from '../../model/companion.ts';
import { toUserError, UserError } from '../../model/problem.ts';
import { type TempDir, withTempDir } from '../../storage/temp-dir.ts';
import { openUploadQueue } from '../../storage/upload-queue.ts';
import { describeError } from '../core/job-failure.ts';
import { secureDataFolder } from '../store/data-folder.ts';
import { type Database, rawSql, type Sql, sql, sqlList } from '../store/database.ts';
import { applyMigrations, beginMigrating, MIGRATIONS, type Migrations } from '../store/migrate.ts';
import { describeStore, openDatabase } from '../store/open.ts';
import { listTableColumns, type TableColumns } from '../store/table-columns.ts';
import { type BackupRow, createDamagedBackupError, readBackupEntries, readBackupHeader } from './file-format.ts';
import { type BackupLocations, BackupStats } from './stats.ts';

/** Rows are inserted in batches, because each PostgreSQL statement costs a network round trip. */
const MAX_BATCH_ROWS = 200;
const MAX_BATCH_CHARACTERS = 1_000_000;

/**
 * Restores a backup into an empty database, then migrates it to the current format (schema version). If anything fails,
 * the database stays empty.
 */
export async function restore(
  { file, store, dataDir }: BackupLocations,
  migrations = MIGRATIONS,
): Promise<BackupStats> {
  // Format N is the schema after the first N migrations.
  const backupMigrations = migrations.slice(0, await readBackupFormat(file, migrations));
  const tables = listTableColumns(backupMigrations);

  return withTempDir(async (tempDir) => {
    const { stats, uploads } = await validateAndExtract(file, tables, tempDir);
    const database = await openDatabase(store);
    try {
      await database.transaction(async () => {
        await dropEmptyTables(database, store, migrations);
        await applyMigrations(database, backupMigrations);
        for await (const insert of buildInserts(file, tables)) await database.query(insert);
        await applyMigrations(database, migrations);
        const keepAlive = (): Promise<unknown> => database.query(sql`SELECT 1`);
        await restoreUploads(uploads, tempDir, dataDir, keepAlive);
      });
    } catch (error) {
      const isFileSystemError = error instanceof Error && 'path' in error;
      if (error instanceof UserError || isFileSystemError) throw toUserError(error);
      // A database error may quote the rejected value after a colon. That value may be secret, so it is cut off.
      const reason = describeError(error).replace(/: ".*/s, '');
      const fix = 'Mend that, then try again. Nothing has been restored.';
      throw new UserError(`The backup cannot be put into ${describeStore(store)}: ${reason}.`, fix);
    } finally {
      await database.close();
    }
    return stats;
  });
}

async function readBackupFormat(file: string, migrations: Migrations): Promise<number> {
  if (!existsSync(file)) throw new UserError(`There is no ${file}.`, 'Name a file that `tentpost backup` wrote.');
  const header = await readBackupHeader(file);
  if (!header) {
    throw new UserError(`${file} is not a backup.`, 'Name a file that `tentpost backup` wrote, unpacked and on disk.');
  }
  if (header.format <= migrations.length) return header.format;
  const cause = `${file} is of format ${header.format}, and this Tentpost knows only up to ${migrations.length}.`;
  throw new UserError(cause, 'Upgrade Tentpost. Nothing has been restored.');
}

/** Validates the whole backup before the database is opened, and extracts its uploads to the temporary folder. */
async function validateAndExtract(
  file: string,
  tables: TableColumns,
  tempDir: TempDir,
): Promise<{ stats: BackupStats; uploads: Set<string> }> {
  const stats = new BackupStats();
  const uploads = new Set<string>();
  for await (const entry of readBackupEntries(file)) {
    if ('upload' in entry) {
      uploads.add(entry.upload);
      await appendFile(tempDir.file(entry.upload), Buffer.from(entry.bytes, 'base64'));
    } else if (matchesColumns(entry.row, tables.get(entry.table))) stats.countRow(entry.table, entry.row);
    else throw createDamagedBackupError(file, 'this row fits no table', entry.line);
  }
  return { stats, uploads };
}

function matchesColumns(row: BackupRow, columns: string[] | undefined): boolean {
  return Object.keys(row).length === columns?.length && columns.every((column) => column in row);
}

/**
 * Drops the database's tables, so that they can be recreated in the backup's format. Throws if any table has a row. A
 * companion stores a key when it first starts, so this also rejects the database of a running companion, which would
 * otherwise go on signing with the key in its memory.
 */
async function dropEmptyTables(database: Database, store: string, migrations: Migrations): Promise<void> {
  const format = await beginMigrating(database, migrations);
  for (const table of listTableColumns(migrations.slice(0, format)).keys()) {
    const rows = await database.query(rawSql(`SELECT 1 FROM ${table} LIMIT 1`));
    if (rows.length > 0) throw createStoreNotEmptyError(store);
    await database.query(rawSql(`DROP TABLE ${table}`));
  }
  await database.query(sql`DELETE FROM migrations`);
}

function createStoreNotEmptyError(store: string): UserError {
  const cause = `There is a companion's data in ${describeStore(store)} already, if only the key that \`tentpost serve\` makes at its first start. It has not been touched.`;
  const firstSteps = isPostgresUrl(store)
    ? 'Stop every instance, set TENTPOST_DATABASE_URL to a new, empty database'
    : 'Stop `tentpost serve`, move that folder aside';
  return new UserError(cause, `${firstSteps}, and restore again.`);
}

async function* buildInserts(file: string, tables: TableColumns): AsyncGenerator<Sql> {
  let batch = { table: '', rows: [] as Sql[], characters: 0 };
  function toInsert({ table, rows }: typeof batch): Sql {
    const into = `INSERT INTO ${table} (${tables.get(table)?.join(', ')}) VALUES `;
    return sql`${rawSql(into)}${sqlList(rows)}`;
  }

  for await (const entry of readBackupEntries(file)) {
    if ('upload' in entry) continue;
    const isFull = batch.rows.length >= MAX_BATCH_ROWS || batch.characters >= MAX_BATCH_CHARACTERS;
    if (isFull || entry.table !== batch.table) {
      if (batch.rows.length > 0) yield toInsert(batch);
      batch = { table: entry.table, rows: [], characters: 0 };
    }
    const values = (tables.get(entry.table) ?? []).map((column) => entry.row[column] ?? null);
    batch.rows.push(sql`(${sqlList(values)})`);
    batch.characters += values.join('').length;
  }
  if (batch.rows.length > 0) yield toInsert(batch);
}

/**
 * Copies the extracted uploads into the upload queue. If the transaction fails afterwards, the files have no rows, so
 * nothing serves them and they are deleted after a day.
 */
async function restoreUploads(
  ids: Set<string>,
  tempDir: TempDir,
  dataDir: string,
  keepAlive: () => Promise<unknown>,
): Promise<void> {
  if (ids.size === 0) return;
  secureDataFolder(dataDir);
  const queue = await openUploadQueue(dataDir);
  for (const id of ids) {
    await queue.write([id], { file: tempDir.file(id) });
    // PostgreSQL ends a transaction that has been idle for too long.
    await keepAlive();
  }
}
