import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isPostgresUrl } from '../../model/companion.ts';
import { UserError } from '../../model/problem.ts';
import { SQLITE_FILE } from '../../model/stored-data.ts';
import { secureDataFolder } from './data-folder.ts';
import type { Database, DatabaseSnapshot } from './database.ts';
import { readStoreFormat } from './migrate.ts';
import { openSqlite, withSqliteSnapshot } from './sqlite.ts';

/**
 * Opens the companion's database. `location` is either a PostgreSQL URL or a folder for the SQLite file, which is
 * created if needed.
 */
export async function openDatabase(location: string): Promise<Database> {
  // Merely opening SQLite for writing can change its file, so a newer format is rejected first, read-only.
  await withStoreSnapshot(location, readStoreFormat);
  if (isPostgresUrl(location)) return (await import('./postgres.ts')).openPostgres(location);
  secureDataFolder(location);
  return openSqlite(join(location, SQLITE_FILE));
}

/**
 * Runs `work` on a read-only snapshot of the database, without creating or changing anything. Returns undefined,
 * without calling `work`, if `location` is a folder that has no database.
 */
export async function withStoreSnapshot<Result>(
  location: string,
  work: (snapshot: DatabaseSnapshot) => Promise<Result>,
): Promise<Result | undefined> {
  if (isPostgresUrl(location))
    return (await import('./postgres.ts')).withPostgresSnapshot(location, work).catch(throwPostgresError);
  // Any other URL, such as `mysql://…`, would be taken for the name of a folder.
  if (/^[a-z][a-z\d+]+:\/\//i.test(location)) {
    throw new UserError('The store is neither a folder nor a PostgreSQL URL.', 'Start a URL with postgres://.');
  }
  const file = join(location, SQLITE_FILE);
  if (!existsSync(file)) return undefined;
  return withSqliteSnapshot(file, work).catch((error) => {
    if (error.code !== 'ERR_SQLITE_ERROR') throw error;
    const fix = 'Run this as the user who owns it. If it is damaged, move its folder aside and restore a backup.';
    throw new UserError(`${file} cannot be read: ${error.message}.`, fix);
  });
}

/** Names a store for use in messages. A PostgreSQL URL is never shown, because it may contain a password. */
export function describeStore(location: string): string {
  return isPostgresUrl(location) ? 'the PostgreSQL database' : location;
}

function throwPostgresError(error: NodeJS.ErrnoException): never {
  if (error instanceof UserError) throw error;
  const fix =
    'Check that the server runs, and the host, user, password and database in its URL. Percent-encode the password.';
  throw new UserError(`PostgreSQL cannot be used: ${error.message || error.code}.`, fix);
}
