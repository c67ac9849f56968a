import { AsyncLocalStorage } from 'node:async_hooks';
import pLimit from 'p-limit';
import { Client, type ClientConfig, DatabaseError, Pool, type PoolClient, TypeOverrides, types } from 'pg';
import { UserError } from '../../model/problem.ts';
import { type Database, type DatabaseSnapshot, rawSql, type Sql, sql } from './database.ts';
import { MIGRATIONS } from './migrate.ts';

const MAX_CONNECTIONS = 8;
const CONNECT_TIMEOUT_MS = 5000;
/** This is longer than any statement takes, so it only ends queries to a server that has stopped responding. */
const QUERY_TIMEOUT_MS = 30_000;
const FETCH_BATCH_SIZE = 100;

// Starts a transaction that holds one advisory lock, shared by all instances. Writers therefore run one at a time, and
// every query behaves as it does on SQLite. The idle timeout frees the lock of a frozen instance, and
// `synchronous_commit` makes commits durable whatever the server's default.
const BEGIN_WITH_LOCK = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = ${QUERY_TIMEOUT_MS / 2};
  SET LOCAL synchronous_commit = on;
  SELECT pg_advisory_xact_lock(hashtext('tentpost ' || current_schema()))`;

/** Fails the transaction if a newer instance has migrated the database since this instance started. */
const REJECT_NEWER_FORMAT = `DO $$ DECLARE newest INTEGER; BEGIN
  IF to_regclass('migrations') IS NOT NULL THEN SELECT MAX(version) INTO newest FROM migrations; END IF;
  IF newest > ${MIGRATIONS.length} THEN
    RAISE 'The data is now of format %, which this Tentpost does not know. Upgrade it.', newest;
  END IF;
END $$`;

/** Connection error events can be ignored: the affected query fails, and the next query opens a new connection. */
const ignoreError = (): void => {};

function buildClientConfig(url: string): ClientConfig {
  // Counts and times are BIGINT, which pg returns as strings by default. All of the companion's values fit in a number.
  const typeParsers = new TypeOverrides();
  typeParsers.setTypeParser(types.builtins.INT8, Number);
  return {
    connectionString: url,
    application_name: 'tentpost',
    types: typeParsers,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
  };
}

async function run<Row>(client: Pool | PoolClient | Client, { texts, values }: Sql): Promise<Row[]> {
  // The texts are joined with PostgreSQL's numbered placeholders: $1, $2 and so on.
  const text = texts.reduce((before, after, index) => `${before}$${index}${after}`);
  try {
    return (await client.query(text, values)).rows;
  } catch (error) {
    // These fields quote the row, which may contain a private key, and would appear in the log.
    if (error instanceof DatabaseError) Object.assign(error, { detail: undefined, where: undefined });
    throw error;
  }
}

/**
 * Opens a PostgreSQL database. A statement other than SELECT always runs in a transaction, to hold the writers' lock.
 */
export function openPostgres(url: string): Database {
  const pool = new Pool({ ...buildClientConfig(url), max: MAX_CONNECTIONS });
  pool.on('error', ignoreError).on('connect', (client) => client.on('error', ignoreError));
  const runExclusive = pLimit(1);
  // Holds the connection of the transaction that the calling code runs in. `client` is deleted when the work ends, so
  // that a query that the work left running cannot use a connection that is back in the pool.
  const transactionContext = new AsyncLocalStorage<{ client?: PoolClient }>();

  async function runTransaction<Result>(work: () => Promise<Result>): Promise<Result> {
    const client = await pool.connect();
    const context: { client?: PoolClient } = { client };
    let isConnectionUsable = true;
    try {
      await client.query(`${BEGIN_WITH_LOCK}; ${REJECT_NEWER_FORMAT}`);
      const result = await transactionContext.run(context, work).finally(() => delete context.client);
      // If a statement failed and `work` caught the error, PostgreSQL answers COMMIT by rolling back.
      if ((await client.query('COMMIT')).command !== 'COMMIT') throw new Error('The transaction was rolled back.');
      return result;
    } catch (error) {
      isConnectionUsable = await client.query('ROLLBACK').then(
        () => true,
        () => false,
      );
      throw error;
    } finally {
      const shouldDestroy = !isConnectionUsable;
      client.release(shouldDestroy);
    }
  }

  async function query<Row>(statement: Sql): Promise<Row[]> {
    const client = transactionContext.getStore()?.client;
    const isSelect = /^\s*SELECT\b/.test(statement.texts[0] ?? '');
    if (!client && !isSelect) return transaction(() => query<Row>(statement));
    return run(client ?? pool, statement);
  }

  function transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return transactionContext.getStore()?.client ? work() : runExclusive(() => runTransaction(work));
  }

  return { query, transaction, close: () => runExclusive(() => pool.end()) };
}

/** Runs `work` on a consistent, read-only snapshot of a PostgreSQL database. */
export async function withPostgresSnapshot<Result>(
  url: string,
  work: (snapshot: DatabaseSnapshot) => Promise<Result>,
): Promise<Result> {
  // This uses a single client because a pool leaves the socket open if authentication fails on the client side, as it
  // does when the password is missing.
  const client = new Client(buildClientConfig(url)).on('error', ignoreError);
  let cursorCount = 0;
  try {
    await client.connect();
    await requireUnicodeEncoding(client);
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    return await work({
      hasTable: async (name) => (await run(client, sql`SELECT 1 WHERE to_regclass(${name}) IS NOT NULL`)).length > 0,
      async *streamRows<Row>(statement: Sql) {
        const cursor = `rows_${cursorCount++}`;
        await run(client, sql`DECLARE ${rawSql(cursor)} NO SCROLL CURSOR FOR ${statement}`);
        let rows: Row[];
        do {
          rows = await run(client, rawSql(`FETCH ${FETCH_BATCH_SIZE} FROM ${cursor}`));
          yield* rows;
        } while (rows.length > 0);
      },
    });
  } finally {
    await client.end();
  }
}

async function requireUnicodeEncoding(client: Client): Promise<void> {
  const [{ name = '' } = {}] = await run<{ name: string }>(
    client,
    sql`SELECT current_setting('server_encoding') AS name`,
  );
  // SQL_ASCII is acceptable because it stores whatever bytes it is given.
  if (['UTF8', 'SQL_ASCII'].includes(name)) return;
  const fix = 'Make another with `createdb --encoding UTF8 --template template0`.';
  throw new UserError(`The PostgreSQL database is in ${name}, which cannot hold every name and reply.`, fix);
}
