import { inject, onTestFinished } from 'vitest';
import { openDatabase } from '../../src/companion/store/open.ts';
import { createTempFolder } from './folders.js';
import { createDatabase } from './postgres.js';
import { describeWith } from './switches.js';

// The companion's tests run once on SQLite and, if PostgreSQL is available, once more on PostgreSQL.
export const isOnPostgres = inject('database') === 'postgres';

/**
 * A `describe` for tests of PostgreSQL itself. The suite runs only in the PostgreSQL pass, and is reported as skipped
 * if there is no such pass.
 */
export function describeWithPostgres(name, suite) {
  if (isOnPostgres || !process.env.TENTPOST_TEST_POSTGRES)
    describeWith('TENTPOST_TEST_POSTGRES', 'PostgreSQL')(name, suite);
}

/** Creates a database on the shared server and returns its URL. `options` is SQL to append to CREATE DATABASE. */
export function createEmptyPostgres(options) {
  return createDatabase(inject('postgresUrl'), options);
}

/** Creates an empty store and returns its location: a folder for SQLite, or a URL for PostgreSQL. */
export async function createEmptyStore() {
  return isOnPostgres ? createEmptyPostgres() : createTempFolder();
}

/** Returns the environment variables that give a command an empty store. On SQLite, that is the site's default one. */
export async function createStoreEnvironment() {
  return { TENTPOST_DATABASE_URL: isOnPostgres ? await createEmptyPostgres() : '' };
}

/** Opens the database in a folder or at a URL, and closes it when the test ends. */
export async function openTestDatabase(location) {
  const database = await openDatabase(location);
  onTestFinished(() => database.close());
  return database;
}

export async function openEmptyDatabase() {
  return openTestDatabase(await createEmptyStore());
}
