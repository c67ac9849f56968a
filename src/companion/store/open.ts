import { join } from 'node:path';
import type { Database } from './database.ts';
import { openSqlite } from './sqlite.ts';

/** SQLite in the data folder, which is made if need be. */
export async function openDatabase(dataDir: string): Promise<Database> {
  return openSqlite(join(dataDir, 'companion.sqlite'));
}
