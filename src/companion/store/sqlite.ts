import { AsyncLocalStorage } from 'node:async_hooks';
import { closeSync, existsSync, openSync } from 'node:fs';
import { DatabaseSync, type StatementSync } from 'node:sqlite';
import pLimit from 'p-limit';
import type { Database, DatabaseSnapshot, Sql } from './database.ts';

/** How long to wait for another process's lock on the database. */
const BUSY_TIMEOUT_MS = 5000;
const MAX_CACHED_STATEMENTS = 500;
/**
 * Statements with more values than this are not cached. Each length of an `IN` or `VALUES` list is a different
 * statement, so long lists would fill the cache with megabytes that are seldom reused.
 */
const MAX_VALUES_IN_CACHED_STATEMENT = 32;

/** Opens or creates a SQLite database, with one connection and a cache of prepared statements. */
export function openSqlite(file: string): Database {
  // The file is created private first, because SQLite gives its WAL and shared-memory files the same mode.
  if (!existsSync(file)) closeSync(openSync(file, 'a', 0o600));
  const connection = new DatabaseSync(file);
  connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL`);

  const statements = new Map<string, StatementSync>();
  const runExclusive = pLimit(1);
  // Tells whether the calling code runs in a transaction. A callback can outlive its transaction, hence `isOpen`.
  const transactionContext = new AsyncLocalStorage<{ isOpen: boolean }>();

  function run<Row>({ texts, values }: Sql): Row[] {
    const text = texts.join('?');
    const statement = statements.get(text) ?? connection.prepare(text);
    const isCacheable = values.length <= MAX_VALUES_IN_CACHED_STATEMENT;
    if (isCacheable && statements.size < MAX_CACHED_STATEMENTS) statements.set(text, statement);
    return statement.all(...values) as Row[];
  }

  async function runTransaction<Result>(work: () => Promise<Result>): Promise<Result> {
    const transaction = { isOpen: true };
    connection.exec('BEGIN IMMEDIATE');
    try {
      const result = await transactionContext.run(transaction, work);
      connection.exec('COMMIT');
      return result;
    } catch (error) {
      // After some errors, such as a full disk, SQLite has already rolled back.
      if (connection.isTransaction) connection.exec('ROLLBACK');
      throw error;
    } finally {
      transaction.isOpen = false;
    }
  }

  // There is only one connection, so a query from outside a transaction must wait for the transaction to end.
  return {
    query: async (statement) =>
      transactionContext.getStore()?.isOpen ? run(statement) : runExclusive(() => run(statement)),
    transaction: (work) => (transactionContext.getStore()?.isOpen ? work() : runExclusive(() => runTransaction(work))),
    close: () => runExclusive(() => connection.close()),
  };
}

/**
 * Runs `work` on a consistent snapshot of a SQLite file. The connection is read-only, so it neither changes the journal
 * mode nor checkpoints the write-ahead log.
 */
export async function withSqliteSnapshot<Result>(
  file: string,
  work: (snapshot: DatabaseSnapshot) => Promise<Result>,
): Promise<Result> {
  const connection = new DatabaseSync(file, { readOnly: true });
  try {
    connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; BEGIN`);
    return await work({
      hasTable: async (name) => Boolean(connection.prepare('SELECT 1 FROM sqlite_schema WHERE name = ?').get(name)),
      async *streamRows<Row>({ texts, values }: Sql) {
        const statement = connection.prepare(texts.join('?'));
        yield* statement.iterate(...values) as Iterable<Row>;
      },
    });
  } finally {
    connection.close();
  }
}
