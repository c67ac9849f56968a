import { DatabaseSync } from 'node:sqlite';
import type { Migrations } from './migrate.ts';

/** Maps each table's name to the names of its columns. */
export type TableColumns = Map<string, string[]>;

/**
 * Returns the tables and columns that the migrations create. It runs them on an in-memory SQLite database, so that no
 * separate list of tables has to be maintained.
 */
export function listTableColumns(migrations: Migrations): TableColumns {
  const scratch = new DatabaseSync(':memory:');
  try {
    for (const script of migrations.flat()) scratch.exec(script);
    const queryNames = (query: string, ...values: string[]): string[] =>
      scratch
        .prepare(query)
        .all(...values)
        .map(({ name }) => String(name));
    const tables = queryNames("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name");
    return new Map(tables.map((table) => [table, queryNames('SELECT name FROM pragma_table_info(?)', table)]));
  } finally {
    scratch.close();
  }
}
