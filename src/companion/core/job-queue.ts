import { hash, randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Database, type Sql, sql, sqlList } from '../store/database.ts';
import { getHost } from './host.ts';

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
export interface JobRecord {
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
export class OverloadedError extends Error {}

/** How long a lease lasts. If a worker does not extend its lease in this time, another worker may take the job. */
export const LEASE_MS = 30_000;

const MAX_UNTRUSTED_JOBS_PER_KIND = 20_000;
const INSERT_BATCH_SIZE = 100;
/**
 * A job id starts with a zero-padded counter, so that ids sort in order. The counter is decimal because some PostgreSQL
 * collations sort hex digits out of order: in Danish, `aa` follows `z`.
 */
const ID_COUNTER_DIGITS = 16;
/** The counter is followed by this many random bytes, in hex. */
const ID_RANDOM_BYTES = 4;
const MAX_KEY_LENGTH = 300;
/** How long finished jobs are kept: a week. */
const HISTORY_MS = 7 * 86_400_000;
const MAX_HISTORY_JOBS = 50_000;

/**
 * Returns the lane for jobs that contact a URL's host. The `//` prefix keeps a host name from colliding with an
 * internal lane such as `sync`.
 */
export function getHostLane(url: string): string {
  return `//${getHost(url)}`;
}

/** Replaces a long key with its hash. Keys contain remote URLs, and PostgreSQL cannot index long text. */
function shortenKey(key: string | undefined): string | undefined {
  return key && key.length > MAX_KEY_LENGTH ? hash('sha256', key) : key;
}

function toSqlRow(
  { kind, payload, lane, label, sequence, mergeKey, delayMs = 0 }: NewJob,
  counter: number,
  now: number,
): Sql {
  const id = String(counter).padStart(ID_COUNTER_DIGITS, '0') + randomBytes(ID_RANDOM_BYTES).toString('hex');
  return sql`(${id}, ${kind}, ${JSON.stringify(payload)}, ${label}, ${lane}, ${shortenKey(sequence)},
    ${shortenKey(mergeKey)}, 'pending', 0, ${now}, ${now + delayMs})`;
}

/**
 * The companion's durable job queue, kept in the database. A job that is added inside a transaction exists only if the
 * transaction commits.
 */
export class JobQueue {
  /** Called when jobs have been added. This process's worker, if there is one, sets it in order to wake up. */
  onAdded = (): void => {};
  readonly #database: Database;
  /** The statements that `#writeBatched` has collected in this turn of the event loop. */
  #pendingBatch: { statements: Sql[]; written: Promise<void> } | undefined;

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
      const firstCounter = await this.#nextIdCounter(now);
      const rows = jobs.map((job, index) => toSqlRow(job, firstCounter + index, now));
      while (rows.length > 0) {
        await this.#database.query(sql`
          INSERT INTO jobs (id, kind, payload, label, lane, sequence, merge_key, state, attempts, created, due)
          VALUES ${sqlList(rows.splice(0, INSERT_BATCH_SIZE))} ON CONFLICT (merge_key) DO NOTHING`);
      }
    });
    this.onAdded();
  }

  /**
   * Makes a sequence's waiting jobs due now, because a delayed job holds up all later jobs of its sequence. A job that
   * has been attempted may still be running, so it is brought forward only to the end of a full lease.
   */
  async expedite(sequence: string): Promise<void> {
    const now = Date.now();
    const leaseEnd = now + LEASE_MS;
    await this.#database.query(sql`
      UPDATE jobs SET due = CASE WHEN attempts = 0 THEN CAST(${now} AS BIGINT) ELSE ${leaseEnd} END
      WHERE sequence = ${shortenKey(sequence)} AND state = 'pending' AND (attempts = 0 OR due > ${leaseEnd})`);
  }

  /** Adds a job that anybody on the network can cause. Throws `OverloadedError` if too many of its kind are waiting. */
  async addUntrusted(job: NewJob): Promise<void> {
    if ((await this.count('pending', job.kind)) >= MAX_UNTRUSTED_JOBS_PER_KIND) throw new OverloadedError();
    await this.add(job);
  }

  /** Counts the jobs of a kind that are in a state. Without a kind, counts the labelled jobs, which the owner sees. */
  async count(state: JobRecord['state'], kind?: string): Promise<number> {
    const condition = kind ? sql`kind = ${kind}` : sql`label IS NOT NULL`;
    const query = sql`SELECT COUNT(*) AS count FROM jobs WHERE state = ${state} AND ${condition}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  async listPendingLanes(kind: string): Promise<Set<string>> {
    const query = sql`SELECT DISTINCT lane FROM jobs WHERE state = 'pending' AND kind = ${kind}`;
    return new Set((await this.#database.query<Pick<JobRecord, 'lane'>>(query)).map(({ lane }) => lane));
  }

  /** Lists the labelled jobs, which the owner sees, newest first. */
  list(state: JobRecord['state'] | undefined, limit: number, offset = 0): Promise<JobRecord[]> {
    return this.#database.query<JobRecord>(sql`
      SELECT * FROM jobs WHERE label IS NOT NULL ${state ? sql`AND state = ${state}` : sql``}
      ORDER BY id DESC LIMIT ${limit} OFFSET ${offset}`);
  }

  /**
   * Makes a postponed or failed job due now and restarts its retry period. Later failed jobs of its sequence are
   * retried too. Returns false, and changes nothing, if the job has failed and a later job of its sequence has gone
   * ahead, such as the deletion of the post that this job would deliver.
   */
  async retry(id: string): Promise<boolean> {
    const laterInSequence = sql`id > ${id} AND sequence = (SELECT sequence FROM jobs WHERE id = ${id} AND state = 'failed')`;
    const isRetried = await this.#database.transaction(async () => {
      const overtaking = await this.#database.query(
        sql`SELECT id FROM jobs WHERE ${laterInSequence} AND state != 'failed' LIMIT 1`,
      );
      if (overtaking.length > 0) return false;
      const now = Date.now();
      for (const condition of [laterInSequence, sql`id = ${id}`]) {
        await this.#database.query(sql`
          UPDATE jobs SET state = 'pending', due = ${now}, created = ${now}
          WHERE ${condition} AND state != 'done' AND last_error IS NOT NULL`);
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
  listReady(fullLanes: string[], limit: number): Promise<Pick<JobRecord, 'id' | 'lane'>[]> {
    // The subquery is uncorrelated, so it runs once. A correlated one can time out on PostgreSQL, depending on the
    // planner's statistics.
    return this.#database.query(sql`
      SELECT id, lane FROM jobs WHERE state = 'pending' AND due <= ${Date.now()}
        ${fullLanes.length > 0 ? sql`AND lane NOT IN (${sqlList(fullLanes)})` : sql``}
        AND (sequence IS NULL OR id IN (SELECT MIN(id) FROM jobs WHERE state = 'pending' GROUP BY sequence))
      ORDER BY attempts, due LIMIT ${limit}`);
  }

  /**
   * Leases jobs by moving their due time ahead, so a dead worker's jobs come due again. Returns the jobs that were
   * leased: if two workers ask for the same job, only one gets it.
   */
  lease(ids: string[], leaseMs: number): Promise<JobRecord[]> {
    // The time is read inside the transaction, so that waiting for the write lock does not shorten the lease.
    return this.#database.transaction(() => {
      const now = Date.now();
      return this.#database.query<JobRecord>(sql`
        UPDATE jobs SET due = ${now + leaseMs}, attempts = attempts + 1, merge_key = NULL
        WHERE id IN (${sqlList(ids)}) AND state = 'pending' AND due <= ${now} RETURNING *`);
    });
  }

  /**
   * Extends the leases of running jobs. It never moves a due time earlier, since the job may just have been postponed.
   */
  async extendLeases(ids: string[], leaseMs: number): Promise<void> {
    await this.#database.transaction(() => {
      const due = Date.now() + leaseMs;
      return this.#database.query(sql`
        UPDATE jobs SET due = ${due} WHERE id IN (${sqlList(ids)}) AND state = 'pending' AND due < ${due}`);
    });
  }

  /** Schedules a retry after a failed attempt. Does nothing if another worker has leased the job meanwhile. */
  async postpone({ id, attempts }: JobRecord, delayMs: number, error: string): Promise<void> {
    await this.#writeBatched(sql`
      UPDATE jobs SET due = ${Date.now() + delayMs}, last_error = ${error} WHERE id = ${id} AND attempts = ${attempts}`);
  }

  /** Delays all pending jobs of the same kind and lane, because their host has asked the companion to slow down. */
  async pauseLane({ lane, kind }: JobRecord, delayMs: number): Promise<void> {
    const due = Date.now() + delayMs;
    await this.#writeBatched(sql`
      UPDATE jobs SET due = ${due} WHERE state = 'pending' AND kind = ${kind} AND lane = ${lane} AND due < ${due}`);
  }

  /**
   * Marks a job as done or, given an error, as permanently failed. A job that is done loses its payload, which may
   * contain a post that is later deleted. A job without a label is deleted instead.
   */
  async finish({ id, label, payload }: JobRecord, error?: string): Promise<void> {
    const isDone = error === undefined;
    const state = isDone ? 'done' : 'failed';
    const keptPayload = isDone ? JSON.stringify(null) : payload;
    await this.#writeBatched(
      label === null
        ? sql`DELETE FROM jobs WHERE id = ${id}`
        : sql`
          UPDATE jobs SET state = ${state}, payload = ${keptPayload}, due = ${Date.now()}, last_error = ${error}
          WHERE id = ${id} AND state != 'done'`,
    );
  }

  /** Deletes finished jobs that are older than a week or beyond the history's size limit. */
  async prune(): Promise<void> {
    await this.#database.query(sql`
      DELETE FROM jobs WHERE state != 'pending' AND (due < ${Date.now() - HISTORY_MS} OR id <= (
        SELECT id FROM jobs WHERE state != 'pending' ORDER BY id DESC LIMIT 1 OFFSET ${MAX_HISTORY_JOBS}))`);
  }

  /**
   * Returns the counter for the next job id: the time in microseconds, or the last id's counter plus one if that is
   * greater. Ids therefore sort in commit order even if another instance's clock is ahead.
   */
  async #nextIdCounter(now: number): Promise<number> {
    const [last] = await this.#database.query<{ id: string | null }>(sql`SELECT MAX(id) AS id FROM jobs`);
    const lastCounter = Number.parseInt(last?.id?.slice(0, ID_COUNTER_DIGITS) ?? '', 10);
    const nowMicroseconds = now * 1000;
    // The counter is NaN if the table is empty.
    return Number.isNaN(lastCounter) ? nowMicroseconds : Math.max(nowMicroseconds, lastCounter + 1);
  }

  /**
   * Writes a job's outcome. Outcomes from the same turn of the event loop share one transaction, because waiting for
   * the disk costs more than a delivery does.
   */
  #writeBatched(outcome: Sql): Promise<void> {
    if (!this.#pendingBatch) {
      const statements: Sql[] = [];
      const written = nextTurn().then(() => {
        this.#pendingBatch = undefined;
        return this.#database.transaction(async () => {
          for (const statement of statements) await this.#database.query(statement);
        });
      });
      this.#pendingBatch = { statements, written };
    }
    this.#pendingBatch.statements.push(outcome);
    return this.#pendingBatch.written;
  }
}
