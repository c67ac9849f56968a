import { AsyncLocalStorage } from 'node:async_hooks';
import { closeSync, existsSync, openSync } from 'node:fs';
import { DatabaseSync, type StatementSync } from 'node:sqlite';
import pLimit from 'p-limit';
import type { Database, Snapshot, Sql } from './database.ts';

const MOST_STATEMENTS = 500;
/** Each length of a list makes another statement, so the long ones would fill the cache with megabytes seldom used again. */
const MOST_VALUES_IN_A_KEPT_STATEMENT = 32;

export function openSqlite(file: string): Database {
  // SQLite gives its other files the mode of this one.
  if (!existsSync(file)) closeSync(openSync(file, 'a', 0o600));
  const connection = new DatabaseSync(file);
  connection.exec('PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');

  const statements = new Map<string, StatementSync>();
  const inTurn = pLimit(1);
  const current = new AsyncLocalStorage<{ isOpen: boolean }>();

  function run<Row>({ texts, values }: Sql): Row[] {
    const text = texts.join('?');
    const statement = statements.get(text) ?? connection.prepare(text);
    const isWorthKeeping = values.length <= MOST_VALUES_IN_A_KEPT_STATEMENT;
    if (isWorthKeeping && statements.size < MOST_STATEMENTS) statements.set(text, statement);
    return statement.all(...values) as Row[];
  }

  async function transact<Result>(work: () => Promise<Result>): Promise<Result> {
    const transaction = { isOpen: true };
    connection.exec('BEGIN IMMEDIATE');
    try {
      const result = await current.run(transaction, work);
      connection.exec('COMMIT');
      return result;
    } catch (caught) {
      // After some faults, such as a full disk, SQLite has rolled back already.
      if (connection.isTransaction) connection.exec('ROLLBACK');
      throw caught;
    } finally {
      transaction.isOpen = false;
    }
  }

  // There is one connection, so a query from outside a transaction waits for it to end.
  return {
    query: async (statement) => (current.getStore()?.isOpen ? run(statement) : inTurn(() => run(statement))),
    transaction: (work) => (current.getStore()?.isOpen ? work() : inTurn(() => transact(work))),
    close: () => inTurn(() => connection.close()),
  };
}

/** The connection cannot write, so it neither changes the file's journal mode nor folds a log into it. */
export async function readSqlite<Result>(file: string, work: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
  const connection = new DatabaseSync(file, { readOnly: true });
  try {
    connection.exec('PRAGMA busy_timeout = 5000; BEGIN');
    return await work({
      hasTable: async (name) => Boolean(connection.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').get(name)),
      async *rows<Row>({ texts, values }: Sql) {
        const statement = connection.prepare(texts.join('?'));
        yield* statement.iterate(...values) as Iterable<Row>;
      },
    });
  } finally {
    connection.close();
  }
}
