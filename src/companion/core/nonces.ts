import { hash } from 'node:crypto';
import { type Database, sql } from '../store/database.ts';
import { Overloaded } from './jobs.ts';

const MOST_NONCES = 200_000;
/** Counting takes longer than all the rest of a request, so one count serves for this long. */
const COUNT_LIFE_MS = 1000;

/** Remembers what may be used only once, such as a signature, for as long as it would otherwise be accepted. */
export class Nonces {
  readonly #database: Database;
  #counted = { count: 0, at: Number.NEGATIVE_INFINITY };

  constructor(database: Database) {
    this.#database = database;
  }

  /**
   * False for a replay. Call it only for a request that has proved itself. Anybody can make a key, and no nonce may be
   * forgotten early, so a full table throws `Overloaded`, except for an app that the owner has let in.
   */
  async spend(value: string, lifetimeMs: number, { isGranted = false } = {}): Promise<boolean> {
    if (!isGranted && (await this.#count()) >= MOST_NONCES) throw new Overloaded();
    const rows = await this.#database.query(sql`
      INSERT INTO nonces (value, expires) VALUES (${hash('sha256', value)}, ${Date.now() + lifetimeMs})
      ON CONFLICT (value) DO NOTHING RETURNING value`);
    return rows.length > 0;
  }

  /** For what is good to remember for days, and harmless to miss. It leaves half of the table to signatures. */
  async spendIfRoom(value: string, lifetimeMs: number): Promise<boolean> {
    if ((await this.#count()) < MOST_NONCES / 2) return this.spend(value, lifetimeMs);
    const rows = await this.#database.query(sql`SELECT value FROM nonces WHERE value = ${hash('sha256', value)}`);
    return rows.length === 0;
  }

  /** Makes it usable again. False if it was not spent. */
  async release(value: string): Promise<boolean> {
    const query = sql`DELETE FROM nonces WHERE value = ${hash('sha256', value)} RETURNING value`;
    return (await this.#database.query(query)).length > 0;
  }

  async tidy(): Promise<void> {
    await this.#database.query(sql`DELETE FROM nonces WHERE expires < ${Date.now()}`);
    this.#counted.at = Number.NEGATIVE_INFINITY;
  }

  async #count(): Promise<number> {
    if (performance.now() - this.#counted.at > COUNT_LIFE_MS) {
      const [row] = await this.#database.query<{ count: number }>(sql`SELECT COUNT(*) AS count FROM nonces`);
      this.#counted = { count: row?.count ?? 0, at: performance.now() };
    }
    return this.#counted.count;
  }
}
