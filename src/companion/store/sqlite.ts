import { AsyncLocalStorage } from 'node:async_hooks';
import { closeSync, existsSync, openSync } from 'node:fs';
import { DatabaseSync, type StatementSync } from 'node:sqlite';
import pLimit from 'p-limit';
import type { Database, Snapshot, Sql } from './database.ts';

const MOST_STATEMENTS = 500;
/**
 * Statements with more values than this are not cached. Each length of an `IN` or `VALUES` list is a different
 * statement, so long lists would fill the cache with megabytes that are seldom reused.
 */
const MOST_VALUES_IN_A_KEPT_STATEMENT = 32;

/** Opens or creates a SQLite database, with one connection and a cache of prepared statements. */
export function openSqlite(file: string): Database {
  // The file is created private first, because SQLite gives its WAL and shared-memory files the same mode.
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
      // After some errors, such as a full disk, SQLite has already rolled back.
      if (connection.isTransaction) connection.exec('ROLLBACK');
      throw caught;
    } finally {
      transaction.isOpen = false;
    }
  }

  // There is only one connection, so a query from outside a transaction must wait for the transaction to end.
  return {
    query: async (statement) => (current.getStore()?.isOpen ? run(statement) : inTurn(() => run(statement))),
    transaction: (work) => (current.getStore()?.isOpen ? work() : inTurn(() => transact(work))),
    close: () => inTurn(() => connection.close()),
  };
}

/**
 * Runs `work` on a consistent snapshot of a SQLite file. The connection is read-only, so it neither changes the journal
 * mode nor checkpoints the write-ahead log.
 */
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
