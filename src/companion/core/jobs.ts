import { hash, randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Database, listOf, type Sql, sql } from '../store/database.ts';
import { hostOf } from './host.ts';

/** A job to add to the queue. */
export interface NewJob {
  /** Selects the job's handler. It usually has the form `protocol.verb`. */
  kind: string;
  /** The handler's argument. It is stored as JSON. */
  payload: unknown;
  /**
   * The job's concurrency group: only a few jobs of one lane run at once. A job that contacts another server uses
   * `getHostLane(url)`.
   */
  lane: string;
  /**
   * The text that the owner sees, such as "Post to https://…". A job without a label is deleted once it has finished.
   */
  label?: string;
  /** Jobs with the same sequence run one at a time and in order, so that a deletion cannot overtake its post. */
  sequence?: string;
  /** A deduplication key: while a job with this key is waiting for its first run, adding another does nothing. */
  mergeKey?: string;
  delayMs?: number;
}

/** A row of the `jobs` table. Times are in milliseconds. */
export interface Job {
  id: string;
  kind: string;
  /** The handler's argument, as JSON text. */
  payload: string;
  label: string | null;
  lane: string;
  state: 'pending' | 'done' | 'failed';
  /** The number of attempts that have started, including the current one. */
  attempts: number;
  created: number;
  /** When a worker may next lease the job. For a finished job, the time when it finished. */
  due: number;
  last_error: string | null;
}

/** Thrown when a queue, table or request limit is full. A request that causes it is answered with 503. */
export class Overloaded extends Error {}

/** How long a lease lasts. If a worker does not extend its lease in this time, another worker may take the job. */
export const LEASE_MS = 30_000;

const MOST_FOR_STRANGERS = 20_000;
const ROWS_AT_ONCE = 100;
/**
 * A job id starts with a zero-padded counter, so that ids sort in order. The counter is decimal because some PostgreSQL
 * collations sort hex digits out of order: in Danish, `aa` follows `z`.
 */
const STAMP_DIGITS = 16;
const LONGEST_KEY = 300;
const HISTORY_MS = 7 * 86_400_000;
const MOST_IN_HISTORY = 50_000;

/**
 * Returns the lane for jobs that contact a URL's host. The `//` prefix keeps a host name from colliding with an
 * internal lane such as `sync`.
 */
export function laneOf(url: string): string {
  return `//${hostOf(url)}`;
}

/** Replaces a long key with its hash. Keys contain remote URLs, and PostgreSQL cannot index long text. */
function shortened(key: string | undefined): string | undefined {
  return key && key.length > LONGEST_KEY ? hash('sha256', key) : key;
}

function rowOf(
  { kind, payload, lane, label, sequence, mergeKey, delayMs = 0 }: NewJob,
  stamp: number,
  now: number,
): Sql {
  const id = String(stamp).padStart(STAMP_DIGITS, '0') + randomBytes(4).toString('hex');
  return sql`(${id}, ${kind}, ${JSON.stringify(payload)}, ${label}, ${lane}, ${shortened(sequence)},
    ${shortened(mergeKey)}, 'pending', 0, ${now}, ${now + delayMs})`;
}

/**
 * The companion's durable job queue, kept in the database. A job that is added inside a transaction exists only if the
 * transaction commits.
 */
export class Jobs {
  /** Called when jobs have been added. This process's worker, if there is one, sets it in order to wake up. */
  onAdded = (): void => {};
  readonly #database: Database;
  /** The statements that `#writeBatched` has collected in this turn of the event loop. */
  #outcomes: { statements: Sql[]; written: Promise<void> } | undefined;

  constructor(database: Database) {
    this.#database = database;
  }

  add(job: NewJob): Promise<void> {
    return this.addAll([job]);
  }

  /**
   * Adds jobs in one transaction. Rows are inserted in batches, because all other writers wait meanwhile and each
   * PostgreSQL statement costs a network round trip.
   */
  async addAll(jobs: NewJob[]): Promise<void> {
    if (jobs.length === 0) return;
    await this.#database.transaction(async () => {
      const now = Date.now();
      const first = await this.#nextStamp(now);
      const rows = jobs.map((job, index) => rowOf(job, first + index, now));
      while (rows.length > 0) {
        await this.#database.query(sql`
          INSERT INTO jobs (id, kind, payload, label, lane, sequence, merge_key, state, attempts, created, due)
          VALUES ${listOf(rows.splice(0, ROWS_AT_ONCE))} ON CONFLICT (merge_key) DO NOTHING`);
      }
    });
    this.onAdded();
  }

  /**
   * Makes a sequence's waiting jobs due now, because a delayed job holds up all later jobs of its sequence. A job that
   * has been attempted may still be running, so it is brought forward only to the end of a full lease.
   */
  async hurry(sequence: string): Promise<void> {
    const [now, leaseEnd] = [Date.now(), Date.now() + LEASE_MS];
    await this.#database.query(sql`
      UPDATE jobs SET due = CASE WHEN attempts = 0 THEN CAST(${now} AS BIGINT) ELSE ${leaseEnd} END
      WHERE sequence = ${shortened(sequence)} AND state = 'pending' AND (attempts = 0 OR due > ${leaseEnd})`);
  }

  /** Adds a job that anybody on the network can cause. Throws `OverloadedError` if too many of its kind are waiting. */
  async addForStranger(job: NewJob): Promise<void> {
    if ((await this.count('pending', job.kind)) >= MOST_FOR_STRANGERS) throw new Overloaded();
    await this.add(job);
  }

  /** Counts the jobs of a kind that are in a state. Without a kind, counts the labelled jobs, which the owner sees. */
  async count(state: Job['state'], kind?: string): Promise<number> {
    const which = kind ? sql`kind = ${kind}` : sql`label IS NOT NULL`;
    const query = sql`SELECT COUNT(*) AS count FROM jobs WHERE state = ${state} AND ${which}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  async lanesWaitingFor(kind: string): Promise<Set<string>> {
    const query = sql`SELECT DISTINCT lane FROM jobs WHERE state = 'pending' AND kind = ${kind}`;
    return new Set((await this.#database.query<Pick<Job, 'lane'>>(query)).map(({ lane }) => lane));
  }

  /** Lists the labelled jobs, which the owner sees, newest first. */
  list(state: Job['state'] | undefined, limit: number, offset = 0): Promise<Job[]> {
    return this.#database.query<Job>(sql`
      SELECT * FROM jobs WHERE label IS NOT NULL ${state ? sql`AND state = ${state}` : sql``}
      ORDER BY id DESC LIMIT ${limit} OFFSET ${offset}`);
  }

  /**
   * Makes a postponed or failed job due now and restarts its retry period. Later failed jobs of its sequence are
   * retried too. Returns false, and changes nothing, if the job has failed and a later job of its sequence has gone
   * ahead, such as the deletion of the post that this job would deliver.
   */
  async retry(id: string): Promise<boolean> {
    const later = sql`id > ${id} AND sequence = (SELECT sequence FROM jobs WHERE id = ${id} AND state = 'failed')`;
    const isRetried = await this.#database.transaction(async () => {
      const ahead = await this.#database.query(sql`SELECT id FROM jobs WHERE ${later} AND state != 'failed' LIMIT 1`);
      if (ahead.length > 0) return false;
      const now = Date.now();
      for (const which of [later, sql`id = ${id}`]) {
        await this.#database.query(sql`
          UPDATE jobs SET state = 'pending', due = ${now}, created = ${now}
          WHERE ${which} AND state != 'done' AND last_error IS NOT NULL`);
      }
      return true;
    });
    this.onAdded();
    return isRetried;
  }

  /**
   * Lists the jobs that could run now, skipping `fullLanes` and any job that is not first in its sequence. First
   * attempts come before retries, so that dead hosts do not delay new posts.
   */
  ready(fullLanes: string[], limit: number): Promise<Pick<Job, 'id' | 'lane'>[]> {
    // The subquery is uncorrelated, so it runs once. A correlated one can time out on PostgreSQL, depending on the
    // planner's statistics.
    return this.#database.query(sql`
      SELECT id, lane FROM jobs WHERE state = 'pending' AND due <= ${Date.now()}
        ${fullLanes.length > 0 ? sql`AND lane NOT IN (${listOf(fullLanes)})` : sql``}
        AND (sequence IS NULL OR id IN (SELECT MIN(id) FROM jobs WHERE state = 'pending' GROUP BY sequence))
      ORDER BY attempts, due LIMIT ${limit}`);
  }

  /**
   * Leases jobs by moving their due time ahead, so a dead worker's jobs come due again. Returns the jobs that were
   * leased: if two workers ask for the same job, only one gets it.
   */
  take(ids: string[], leaseMs: number): Promise<Job[]> {
    // The time is read inside the transaction, so that waiting for the write lock does not shorten the lease.
    return this.#database.transaction(() => {
      const now = Date.now();
      return this.#database.query<Job>(sql`
        UPDATE jobs SET due = ${now + leaseMs}, attempts = attempts + 1, merge_key = NULL
        WHERE id IN (${listOf(ids)}) AND state = 'pending' AND due <= ${now} RETURNING *`);
    });
  }

  /**
   * Extends the leases of running jobs. It never moves a due time earlier, since the job may just have been postponed.
   */
  async extend(ids: string[], leaseMs: number): Promise<void> {
    await this.#database.transaction(() => {
      const due = Date.now() + leaseMs;
      return this.#database.query(sql`
        UPDATE jobs SET due = ${due} WHERE id IN (${listOf(ids)}) AND state = 'pending' AND due < ${due}`);
    });
  }

  /** Schedules a retry after a failed attempt. Does nothing if another worker has leased the job meanwhile. */
  async postpone({ id, attempts }: Job, delayMs: number, error: string): Promise<void> {
    await this.#record(sql`
      UPDATE jobs SET due = ${Date.now() + delayMs}, last_error = ${error} WHERE id = ${id} AND attempts = ${attempts}`);
  }

  /** Delays all pending jobs of the same kind and lane, because their host has asked the companion to slow down. */
  async restLane({ lane, kind }: Job, delayMs: number): Promise<void> {
    const due = Date.now() + delayMs;
    await this.#record(sql`
      UPDATE jobs SET due = ${due} WHERE state = 'pending' AND kind = ${kind} AND lane = ${lane} AND due < ${due}`);
  }

  /**
   * Marks a job as done or, given an error, as permanently failed. A job that is done loses its payload, which may
   * contain a post that is later deleted. A job without a label is deleted instead.
   */
  async end({ id, label, payload }: Job, error?: string): Promise<void> {
    const [state, kept] = error === undefined ? ['done', 'null'] : ['failed', payload];
    await this.#record(
      label === null
        ? sql`DELETE FROM jobs WHERE id = ${id}`
        : sql`
          UPDATE jobs SET state = ${state}, payload = ${kept}, due = ${Date.now()}, last_error = ${error}
          WHERE id = ${id} AND state != 'done'`,
    );
  }

  /** Deletes finished jobs that are older than a week or beyond the history's size limit. */
  async tidy(): Promise<void> {
    await this.#database.query(sql`
      DELETE FROM jobs WHERE state != 'pending' AND (due < ${Date.now() - HISTORY_MS} OR id <= (
        SELECT id FROM jobs WHERE state != 'pending' ORDER BY id DESC LIMIT 1 OFFSET ${MOST_IN_HISTORY}))`);
  }

  /**
   * Returns the counter for the next job id: the time in microseconds, or the last id's counter plus one if that is
   * greater. Ids therefore sort in commit order even if another instance's clock is ahead.
   */
  async #nextStamp(now: number): Promise<number> {
    const [last] = await this.#database.query<{ id: string | null }>(sql`SELECT MAX(id) AS id FROM jobs`);
    return Math.max(now * 1000, Number.parseInt(last?.id?.slice(0, STAMP_DIGITS) ?? '', 10) + 1 || 0);
  }

  /**
   * Writes a job's outcome. Outcomes from the same turn of the event loop share one transaction, because waiting for
   * the disk costs more than a delivery does.
   */
  #record(outcome: Sql): Promise<void> {
    if (!this.#outcomes) {
      const statements: Sql[] = [];
      const written = nextTurn().then(() => {
        this.#outcomes = undefined;
        return this.#database.transaction(async () => {
          for (const statement of statements) await this.#database.query(statement);
        });
      });
      this.#outcomes = { statements, written };
    }
    this.#outcomes.statements.push(outcome);
    return this.#outcomes.written;
  }
}
