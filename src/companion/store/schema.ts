import { DatabaseSync } from 'node:sqlite';
import type { Migrations } from './migrate.ts';

/** The columns of each table, by its name. */
export type Tables = Map<string, string[]>;

/** Asks SQLite what the migrations make, so that no list of tables has to be kept beside them. */
export function tablesAfter(migrations: Migrations): Tables {
  const scratch = new DatabaseSync(':memory:');
  try {
    for (const script of migrations.flat()) scratch.exec(script);
    const names = (query: string, ...values: string[]): string[] =>
      scratch
        .prepare(query)
        .all(...values)
        .map(({ name }) => String(name));
    const tables = names("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name");
    return new Map(tables.map((table) => [table, names('SELECT name FROM pragma_table_info(?)', table)]));
  } finally {
    scratch.close();
  }
}
