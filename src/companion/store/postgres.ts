import { AsyncLocalStorage } from 'node:async_hooks';
import pLimit from 'p-limit';
import { Client, type ClientConfig, DatabaseError, Pool, type PoolClient, TypeOverrides, types } from 'pg';
import { Fault } from '../../model/problem.ts';
import { type Database, type Snapshot, type Sql, sql, verbatim } from './database.ts';
import { MIGRATIONS } from './migrate.ts';

const MOST_CONNECTIONS = 8;
const CONNECT_MS = 5000;
/** This is longer than any statement takes, so it only ends queries to a server that has stopped responding. */
const PATIENCE_MS = 30_000;
const ROWS_AT_ONCE = 100;

// Starts a transaction that holds one advisory lock, shared by all instances. Writers therefore run one at a time, and
// every query behaves as it does on SQLite. The idle timeout frees the lock of a frozen instance, and
// `synchronous_commit` makes commits durable whatever the server's default.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = ${PATIENCE_MS / 2};
  SET LOCAL synchronous_commit = on;
  SELECT pg_advisory_xact_lock(hashtext('tentpost ' || current_schema()))`;

/** Fails the transaction if a newer instance has migrated the database since this instance started. */
const REFUSE_NEWER = `DO $$ DECLARE newest INTEGER; BEGIN
  IF to_regclass('migrations') IS NOT NULL THEN SELECT MAX(version) INTO newest FROM migrations; END IF;
  IF newest > ${MIGRATIONS.length} THEN
    RAISE 'The data is now of format %, which this Tentpost does not know. Upgrade it.', newest;
  END IF;
END $$`;

/** Connection error events can be ignored: the affected query fails, and the next query opens a new connection. */
const ignore = (): void => {};

function settingsOf(url: string): ClientConfig {
  // Counts and times are BIGINT, which pg returns as strings by default. All of the companion's values fit in a number.
  const numbers = new TypeOverrides();
  numbers.setTypeParser(types.builtins.INT8, Number);
  return {
    connectionString: url,
    application_name: 'tentpost',
    types: numbers,
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: PATIENCE_MS,
    keepAlive: true,
  };
}

async function run<Row>(client: Pool | PoolClient | Client, { texts, values }: Sql): Promise<Row[]> {
  const text = texts.reduce((before, after, index) => `${before}$${index}${after}`);
  try {
    return (await client.query(text, values)).rows;
  } catch (caught) {
    // These fields quote the row, which may contain a private key, and would appear in the log.
    if (caught instanceof DatabaseError) Object.assign(caught, { detail: undefined, where: undefined });
    throw caught;
  }
}

/**
 * Opens a PostgreSQL database. A statement other than SELECT always runs in a transaction, to hold the writers' lock.
 */
export function openPostgres(url: string): Database {
  const pool = new Pool({ ...settingsOf(url), max: MOST_CONNECTIONS });
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  const inTurn = pLimit(1);
  const current = new AsyncLocalStorage<{ client?: PoolClient }>();

  async function transact<Result>(work: () => Promise<Result>): Promise<Result> {
    const client = await pool.connect();
    const open: { client?: PoolClient } = { client };
    let isSound = true;
    try {
      await client.query(`${BEGIN}; ${REFUSE_NEWER}`);
      const result = await current.run(open, work).finally(() => delete open.client);
      // If a statement failed and `work` caught the error, PostgreSQL answers COMMIT by rolling back.
      if ((await client.query('COMMIT')).command !== 'COMMIT') throw new Error('The transaction was rolled back.');
      return result;
    } catch (caught) {
      isSound = await client.query('ROLLBACK').then(Boolean, () => false);
      throw caught;
    } finally {
      client.release(!isSound);
    }
  }

  async function query<Row>(statement: Sql): Promise<Row[]> {
    const client = current.getStore()?.client;
    if (!client && !/^\s*SELECT\b/.test(statement.texts[0] ?? '')) return transaction(() => query<Row>(statement));
    return run(client ?? pool, statement);
  }

  function transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    return current.getStore()?.client ? work() : inTurn(() => transact(work));
  }

  return { query, transaction, close: () => inTurn(() => pool.end()) };
}

/** Runs `work` on a consistent, read-only snapshot of a PostgreSQL database. */
export async function readPostgres<Result>(
  url: string,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  // This uses a single client because a pool leaves the socket open if authentication fails on the client side, as it
  // does when the password is missing.
  const client = new Client(settingsOf(url)).on('error', ignore);
  let cursors = 0;
  try {
    await client.connect();
    await refuseNarrowEncoding(client);
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    return await work({
      hasTable: async (name) => (await run(client, sql`SELECT 1 WHERE to_regclass(${name}) IS NOT NULL`)).length > 0,
      async *rows<Row>(statement: Sql) {
        const cursor = `rows_${cursors++}`;
        await run(client, sql`DECLARE ${verbatim(cursor)} NO SCROLL CURSOR FOR ${statement}`);
        let rows: Row[];
        do {
          rows = await run(client, verbatim(`FETCH ${ROWS_AT_ONCE} FROM ${cursor}`));
          yield* rows;
        } while (rows.length > 0);
      },
    });
  } finally {
    await client.end();
  }
}

async function refuseNarrowEncoding(client: Client): Promise<void> {
  const [{ name = '' } = {}] = await run<{ name: string }>(
    client,
    sql`SELECT current_setting('server_encoding') AS name`,
  );
  // SQL_ASCII is acceptable because it stores whatever bytes it is given.
  if (['UTF8', 'SQL_ASCII'].includes(name)) return;
  const fix = 'Make another with `createdb --encoding UTF8 --template template0`.';
  throw new Fault(`The PostgreSQL database is in ${name}, which cannot hold every name and reply.`, fix);
}
