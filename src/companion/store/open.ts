import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isPostgresUrl } from '../../model/companion.ts';
import { Fault } from '../../model/problem.ts';
import { SQLITE_FILE } from '../../model/stored-data.ts';
import type { Database, Snapshot } from './database.ts';
import { guardFolder } from './folder.ts';
import { formatOf } from './migrate.ts';
import { openSqlite, readSqlite } from './sqlite.ts';

/**
 * Opens the companion's database. `location` is either a PostgreSQL URL or a folder for the SQLite file, which is
 * created if needed.
 */
export async function openDatabase(location: string): Promise<Database> {
  // Merely opening SQLite for writing can change its file, so a newer format is rejected first, read-only.
  await readStore(location, formatOf);
  if (isPostgresUrl(location)) return (await import('./postgres.ts')).openPostgres(location);
  guardFolder(location);
  return openSqlite(join(location, SQLITE_FILE));
}

/**
 * Runs `work` on a read-only snapshot of the database, without creating or changing anything. Returns undefined,
 * without calling `work`, if `location` is a folder that has no database.
 */
export async function readStore<Result>(
  location: string,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result | undefined> {
  if (isPostgresUrl(location)) return (await import('./postgres.ts')).readPostgres(location, work).catch(blamePostgres);
  if (/^[a-z][a-z\d+]+:\/\//i.test(location)) {
    throw new Fault('The store is neither a folder nor a PostgreSQL URL.', 'Start a URL with postgres://.');
  }
  const file = join(location, SQLITE_FILE);
  if (!existsSync(file)) return undefined;
  return readSqlite(file, work).catch((caught) => {
    if (caught.code !== 'ERR_SQLITE_ERROR') throw caught;
    const fix = 'Run this as the user who owns it. If it is damaged, move its folder aside and restore a backup.';
    throw new Fault(`${file} cannot be read: ${caught.message}.`, fix);
  });
}

/** Names a store for use in messages. A PostgreSQL URL is never shown, because it may contain a password. */
export function nameOfStore(location: string): string {
  return isPostgresUrl(location) ? 'the PostgreSQL database' : location;
}

function blamePostgres(caught: NodeJS.ErrnoException): never {
  if (caught instanceof Fault) throw caught;
  const fix =
    'Check that the server runs, and the host, user, password and database in its URL. Percent-encode the password.';
  throw new Fault(`PostgreSQL cannot be used: ${caught.message || caught.code}.`, fix);
}
