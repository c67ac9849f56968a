import { Fault } from '../../model/problem.ts';
import { type Database, type Snapshot, sql, verbatim } from './database.ts';
import { ACTIVITYPUB_TABLES } from './tables/activitypub.ts';
import { ADMIN_TABLES } from './tables/admin.ts';
import { APPS_TABLES } from './tables/apps.ts';
import { CORE_TABLES } from './tables/core.ts';
import { TENT_TABLES } from './tables/tent.ts';
import { WEBSUB_TABLES } from './tables/websub.ts';

/** Element N holds the SQL scripts that take a database from format N to N + 1. A "format" is a schema version. */
export type Migrations = string[][];

/** A migration must never change once it has been released. Append a new one instead. */
export const MIGRATIONS: Migrations = [
  [CORE_TABLES, ACTIVITYPUB_TABLES, TENT_TABLES, WEBSUB_TABLES, ADMIN_TABLES, APPS_TABLES],
];

const FORMAT = sql`SELECT COALESCE(MAX(version), 0) AS format FROM migrations`;

/** Brings a database up to the current format. */
export function migrate(database: Database): Promise<void> {
  return migrateThrough(database, MIGRATIONS);
}

/** Applies the migrations that the database has not had yet, in one transaction. */
export function migrateThrough(database: Database, migrations: Migrations): Promise<void> {
  const migrating = database.transaction(async () => {
    const format = await beginMigrating(database, migrations);
    for (const [index, scripts] of migrations.entries().drop(format)) {
      const statements = scripts.flatMap((script) => script.split(';')).filter((text) => text.trim());
      for (const text of statements) await database.query(verbatim(text));
      await database.query(sql`INSERT INTO migrations (version) VALUES (${index + 1})`);
    }
  });
  return migrating.catch(blameDatabase);
}

function blameDatabase(caught: Error): never {
  if (caught instanceof Fault) throw caught;
  const fix =
    'Check that its disk has room. On PostgreSQL, give it a database of its own: `createdb --owner USER blog`.';
  throw new Fault(`The companion's tables cannot be made: ${caught.message}.`, fix);
}

/**
 * Creates the `migrations` table if needed, and returns the database's format, which is 0 for a new database. Throws if
 * the format is newer than `migrations`. Call this inside a transaction.
 */
export async function beginMigrating(database: Database, migrations: Migrations): Promise<number> {
  await database.query(sql`CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)`);
  const [row] = await database.query<{ format: number }>(FORMAT);
  return known(row?.format ?? 0, migrations);
}

/** Returns a database's format, or 0 if no companion has used it. Throws if the format is newer than this release. */
export async function formatOf(snapshot: Snapshot): Promise<number> {
  if (!(await snapshot.hasTable('migrations'))) return 0;
  const [row] = await Array.fromAsync(snapshot.rows<{ format: number }>(FORMAT));
  return known(row?.format ?? 0, MIGRATIONS);
}

function known(format: number, migrations: Migrations): number {
  if (format <= migrations.length) return format;
  const cause = `The companion's data is of format ${format}, and this Tentpost knows only up to ${migrations.length}.`;
  throw new Fault(cause, 'Upgrade Tentpost. The data has not been touched.');
}
