import { join } from 'node:path';
import { isPostgresUrl } from '../../model/companion.ts';
import { Fault } from '../../model/problem.ts';
import { type Database, sql } from './database.ts';
import { openSqlite } from './sqlite.ts';

export const SQLITE_FILE = 'companion.sqlite';

/** PostgreSQL for its URL. For a folder, SQLite in it: the folder is made if need be. */
export async function openDatabase(location: string): Promise<Database> {
  if (isPostgresUrl(location)) return connect(location);
  if (/^[a-z][a-z\d+]+:\/\//i.test(location)) {
    throw new Fault('The store is neither a folder nor a PostgreSQL URL.', 'Start a URL with postgres://.');
  }
  return openSqlite(join(location, SQLITE_FILE));
}

/** No message here may hold the URL, which holds a password. */
async function connect(url: string): Promise<Database> {
  const database = (await import('./postgres.ts')).openPostgres(url);
  try {
    await database.query(sql`SELECT 1`);
    return database;
  } catch (caught) {
    await database.close();
    const { message, code } = caught as NodeJS.ErrnoException;
    const fix =
      'Check that the server runs, and the host, user, password and database in its URL. Percent-encode the password.';
    throw new Fault(`PostgreSQL cannot be used: ${message || code}.`, fix);
  }
}
