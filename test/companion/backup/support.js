import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { restore } from '../../../src/companion/backup/restore.ts';
import { rawSql } from '../../../src/companion/store/database.ts';
import { withStoreSnapshot } from '../../../src/companion/store/open.ts';
import { createEmptyPostgres, isOnPostgres } from '../../support/databases.js';
import { createTempFolder } from '../../support/folders.js';

export const FIXTURES = join(import.meta.dirname, '../../fixtures/format-1');
export const BACKUP = join(FIXTURES, 'backup.jsonl');
export const EXPECTED = JSON.parse(readFileSync(join(FIXTURES, 'expected.json'), 'utf8'));

/** Copies the fixture's data folder. Opening a database migrates it, so the fixture itself is never opened. */
export function copyFixtureData() {
  const dataDir = createTempFolder();
  cpSync(join(FIXTURES, 'data'), dataDir, { recursive: true });
  return { store: dataDir, dataDir };
}

/** Returns the location of an empty `store` (a PostgreSQL URL or a folder), and a `dataDir` that does not exist yet. */
export async function createEmptyStore() {
  const dataDir = join(createTempFolder(), 'data');
  return { store: isOnPostgres ? await createEmptyPostgres() : dataDir, dataDir };
}

export async function restoreFixtureBackup() {
  const paths = await createEmptyStore();
  await restore({ ...paths, file: BACKUP });
  return paths;
}

export const createBackupPath = () => join(createTempFolder(), 'backup.jsonl');

/** Returns the rows of every table in the store as JSON strings, sorted so that two databases can be compared. */
export async function dumpTables(store) {
  const listTablesSql = store.startsWith('postgres')
    ? "SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'"
    : "SELECT name FROM sqlite_schema WHERE type = 'table'";
  const contents = {};
  await withStoreSnapshot(store, async ({ streamRows }) => {
    for await (const { name } of streamRows(rawSql(listTablesSql)))
      contents[name] = (
        await Array.fromAsync(streamRows(rawSql(`SELECT * FROM ${name}`)), (row) => JSON.stringify(row))
      ).sort();
  });
  return contents;
}
