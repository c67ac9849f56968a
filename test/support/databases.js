import { inject, onTestFinished } from 'vitest';
import { openDatabase } from '../../src/companion/store/open.ts';
import { folderWith } from './folders.js';
import { createDatabase } from './postgres.js';
import { describeWith } from './switches.js';

// The companion's tests run once on SQLite, and where there is a PostgreSQL, once more on that.
export const isOnPostgres = inject('database') === 'postgres';

/** For tests that are about PostgreSQL, and so run only in its round. */
export function describeWithPostgres(name, suite) {
  if (isOnPostgres || !process.env.TENTPOST_TEST_POSTGRES)
    describeWith('TENTPOST_TEST_POSTGRES', 'PostgreSQL')(name, suite);
}

export function emptyPostgres(options) {
  return createDatabase(inject('postgresUrl'), options);
}

/** The folder or URL of an empty store. */
export async function emptyStore() {
  return isOnPostgres ? emptyPostgres() : folderWith();
}

/** The environment in which a command uses an empty store, which on SQLite is the one in its site. */
export async function storeEnvironment() {
  return { TENTPOST_DATABASE_URL: isOnPostgres ? await emptyPostgres() : '' };
}

/** A database for the length of one test. */
export async function databaseAt(location) {
  const database = await openDatabase(location);
  onTestFinished(() => database.close());
  return database;
}

export async function emptyDatabase() {
  return databaseAt(await emptyStore());
}
