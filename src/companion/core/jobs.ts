import { hash, randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Database, listOf, type Sql, sql } from '../store/database.ts';
import { hostOf } from './host.ts';

export interface NewJob {
  /** Names its handler, as `protocol.verb`. */
  kind: string;
  payload: unknown;
  /** Only a few jobs of one lane run at once. For a job that talks to another server it is `laneOf(url)`. */
  lane: string;
  /** What the owner is shown, such as "Post to https://…". A job without one is forgotten once it has ended. */
  label?: string;
  /** Jobs of one sequence run one by one and in order, so that a deletion cannot overtake its post. */
  sequence?: string;
  /** While a job with this key is waiting for its first run, adding another does nothing. */
  mergeKey?: string;
  delayMs?: number;
}

export interface Job {
  id: string;
  kind: string;
  /** JSON. */
  payload: string;
  label: string | null;
  lane: string;
  state: 'pending' | 'done' | 'failed';
  /** Those begun, the present one included. */
  attempts: number;
  created: number;
  /** When it may next be taken. For a job that has ended, when it did. */
  due: number;
  last_error: string | null;
}

/** More is waiting than the companion will hold. A request that meets this is answered with 503. */
export class Overloaded extends Error {}

/** A job whose worker has been silent for this long is taken up by another. */
export const LEASE_MS = 30_000;

const MOST_FOR_STRANGERS = 20_000;
const ROWS_AT_ONCE = 100;
/** Decimal, since some of PostgreSQL's languages sort hex out of order: in Danish, `aa` follows `z`. */
const STAMP_DIGITS = 16;
const LONGEST_KEY = 300;
const HISTORY_MS = 7 * 86_400_000;
const MOST_IN_HISTORY = 50_000;

/** Marked, so that no host that a stranger names can be one of our own lanes, such as `sync`. */
export function laneOf(url: string): string {
  return `//${hostOf(url)}`;
}

/** Keys are made of strangers' URLs, and PostgreSQL indexes no long text. */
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

/** The one durable queue. A job that is added inside a transaction exists only if that commits. */
export class Jobs {
  /** Set by this process's worker, if it has one. */
  onAdded = (): void => {};
  readonly #database: Database;
  #outcomes: { statements: Sql[]; written: Promise<void> } | undefined;

  constructor(database: Database) {
    this.#database = database;
  }

  add(job: NewJob): Promise<void> {
    return this.addAll([job]);
  }

  /** Many rows a statement, since every other writer waits, and PostgreSQL may be a network away. */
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

  /** Ends the delays of a sequence's jobs, since no later one can overtake them. One that may be running keeps a lease. */
  async hurry(sequence: string): Promise<void> {
    const [now, leaseEnd] = [Date.now(), Date.now() + LEASE_MS];
    await this.#database.query(sql`
      UPDATE jobs SET due = CASE WHEN attempts = 0 THEN CAST(${now} AS BIGINT) ELSE ${leaseEnd} END
      WHERE sequence = ${shortened(sequence)} AND state = 'pending' AND (attempts = 0 OR due > ${leaseEnd})`);
  }

  /** For a job that anybody can cause. Throws `Overloaded` if too many of its kind are waiting. */
  async addForStranger(job: NewJob): Promise<void> {
    if ((await this.count('pending', job.kind)) >= MOST_FOR_STRANGERS) throw new Overloaded();
    await this.add(job);
  }

  /** Without a kind, of the jobs that the owner is shown. */
  async count(state: Job['state'], kind?: string): Promise<number> {
    const which = kind ? sql`kind = ${kind}` : sql`label IS NOT NULL`;
    const query = sql`SELECT COUNT(*) AS count FROM jobs WHERE state = ${state} AND ${which}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  async lanesWaitingFor(kind: string): Promise<Set<string>> {
    const query = sql`SELECT DISTINCT lane FROM jobs WHERE state = 'pending' AND kind = ${kind}`;
    return new Set((await this.#database.query<Pick<Job, 'lane'>>(query)).map(({ lane }) => lane));
  }

  /** The jobs that the owner is shown, newest first. */
  list(state: Job['state'] | undefined, limit: number, offset = 0): Promise<Job[]> {
    return this.#database.query<Job>(sql`
      SELECT * FROM jobs WHERE label IS NOT NULL ${state ? sql`AND state = ${state}` : sql``}
      ORDER BY id DESC LIMIT ${limit} OFFSET ${offset}`);
  }

  /**
   * Runs a waiting or failed job again at once, with its days of retries anew, and those of its sequence that failed
   * after it. False if it has failed and a later one has gone ahead, such as its post's deletion.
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

  /** Jobs that could run now, in none of the lanes given. First tries go first, so that dead hosts hold up no news. */
  ready(fullLanes: string[], limit: number): Promise<Pick<Job, 'id' | 'lane'>[]> {
    // The subquery runs once. One that named the outer row can time out on PostgreSQL, under some statistics.
    return this.#database.query(sql`
      SELECT id, lane FROM jobs WHERE state = 'pending' AND due <= ${Date.now()}
        ${fullLanes.length > 0 ? sql`AND lane NOT IN (${listOf(fullLanes)})` : sql``}
        AND (sequence IS NULL OR id IN (SELECT MIN(id) FROM jobs WHERE state = 'pending' GROUP BY sequence))
      ORDER BY attempts, due LIMIT ${limit}`);
  }

  /** Takes jobs by putting them off. If the taker dies they come due again; of two takers, one gets each. */
  take(ids: string[], leaseMs: number): Promise<Job[]> {
    // The lease counts from the turn to write, however long that took to come.
    return this.#database.transaction(() => {
      const now = Date.now();
      return this.#database.query<Job>(sql`
        UPDATE jobs SET due = ${now + leaseMs}, attempts = attempts + 1, merge_key = NULL
        WHERE id IN (${listOf(ids)}) AND state = 'pending' AND due <= ${now} RETURNING *`);
    });
  }

  /** Never brings a job forward: it may just have been postponed for longer. */
  async extend(ids: string[], leaseMs: number): Promise<void> {
    await this.#database.transaction(() => {
      const due = Date.now() + leaseMs;
      return this.#database.query(sql`
        UPDATE jobs SET due = ${due} WHERE id IN (${listOf(ids)}) AND state = 'pending' AND due < ${due}`);
    });
  }

  /** Does nothing if another worker has taken the job over meanwhile. */
  async postpone({ id, attempts }: Job, delayMs: number, error: string): Promise<void> {
    await this.#record(sql`
      UPDATE jobs SET due = ${Date.now() + delayMs}, last_error = ${error} WHERE id = ${id} AND attempts = ${attempts}`);
  }

  /** Holds back the other jobs of its kind for the same host, which has asked for a rest. */
  async restLane({ lane, kind }: Job, delayMs: number): Promise<void> {
    const due = Date.now() + delayMs;
    await this.#record(sql`
      UPDATE jobs SET due = ${due} WHERE state = 'pending' AND kind = ${kind} AND lane = ${lane} AND due < ${due}`);
  }

  /** With an error the job has failed for good. One that is done keeps no payload, which may hold a deleted post. */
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

  async tidy(): Promise<void> {
    await this.#database.query(sql`
      DELETE FROM jobs WHERE state != 'pending' AND (due < ${Date.now() - HISTORY_MS} OR id <= (
        SELECT id FROM jobs WHERE state != 'pending' ORDER BY id DESC LIMIT 1 OFFSET ${MOST_IN_HISTORY}))`);
  }

  /** Ids sort in the order in which their jobs were committed, whichever instance's clock is ahead. */
  async #nextStamp(now: number): Promise<number> {
    const [last] = await this.#database.query<{ id: string | null }>(sql`SELECT MAX(id) AS id FROM jobs`);
    return Math.max(now * 1000, Number.parseInt(last?.id?.slice(0, STAMP_DIGITS) ?? '', 10) + 1 || 0);
  }

  /** Attempts that end in one turn share a transaction, since a wait for the disk costs more than a delivery. */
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
