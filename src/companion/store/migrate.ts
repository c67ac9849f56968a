import { Fault } from '../../model/problem.ts';
import { type Database, sql, verbatim } from './database.ts';
import { ACTIVITYPUB_TABLES } from './tables/activitypub.ts';
import { ADMIN_TABLES } from './tables/admin.ts';
import { APPS_TABLES } from './tables/apps.ts';
import { CORE_TABLES } from './tables/core.ts';
import { TENT_TABLES } from './tables/tent.ts';
import { WEBSUB_TABLES } from './tables/websub.ts';

/** Entry N takes a database from format N to N + 1. Once released, an entry never changes. */
const MIGRATIONS = [[CORE_TABLES, ACTIVITYPUB_TABLES, TENT_TABLES, WEBSUB_TABLES, ADMIN_TABLES, APPS_TABLES]];

export function migrate(database: Database): Promise<void> {
  return database.transaction(async () => {
    await database.query(sql`CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)`);
    const [last] = await database.query<{ version: number | null }>(
      sql`SELECT MAX(version) AS version FROM migrations`,
    );
    const version = last?.version ?? 0;
    if (version > MIGRATIONS.length) {
      const cause = `The companion's data is of format ${version}, and this Tentpost knows only up to ${MIGRATIONS.length}.`;
      throw new Fault(cause, 'Upgrade Tentpost. The data has not been touched.');
    }
    for (const [index, scripts] of MIGRATIONS.entries().drop(version)) {
      const statements = scripts.flatMap((script) => script.split(';')).filter((text) => text.trim());
      for (const text of statements) await database.query(verbatim(text));
      await database.query(sql`INSERT INTO migrations (version) VALUES (${index + 1})`);
    }
  });
}
