import { hash } from 'node:crypto';
import { type Database, sql } from '../store/database.ts';
import { OverloadedError } from './job-queue.ts';

const MAX_NONCES = 200_000;
/** How long a row count is reused. Counting the table takes longer than all the rest of a request. */
const COUNT_CACHE_MS = 1000;

/** Prevents replays by remembering single-use values, such as signatures, for as long as they would be accepted. */
export class NonceStore {
  readonly #database: Database;
  /** The last row count, and when it was taken. A time of minus infinity forces a new count. */
  #cachedCount = { count: 0, at: Number.NEGATIVE_INFINITY };

  constructor(database: Database) {
    this.#database = database;
  }

  /**
   * Records a value as used. Returns false if it was already used. Call this only for an authenticated request.
   * Anybody can create a signing key, and a nonce must never be dropped early, so a full table throws
   * `OverloadedError`. `bypassesNonceLimit` exempts an app that the owner has authorized from that limit.
   */
  async consume(value: string, lifetimeMs: number, { bypassesNonceLimit = false } = {}): Promise<boolean> {
    if (!bypassesNonceLimit && (await this.#count()) >= MAX_NONCES) throw new OverloadedError();
    const rows = await this.#database.query(sql`
      INSERT INTO nonces (value, expires) VALUES (${hash('sha256', value)}, ${Date.now() + lifetimeMs})
      ON CONFLICT (value) DO NOTHING RETURNING value`);
    return rows.length > 0;
  }

  /**
   * Works like `consume`, but records the value only while the table is under half full, leaving the other half to
   * signatures. Use it for values that are useful to remember for days and harmless to miss.
   */
  async consumeIfRoom(value: string, lifetimeMs: number): Promise<boolean> {
    if ((await this.#count()) < MAX_NONCES / 2) return this.consume(value, lifetimeMs);
    const rows = await this.#database.query(sql`SELECT value FROM nonces WHERE value = ${hash('sha256', value)}`);
    return rows.length === 0;
  }

  /** Makes a value usable again. Returns false if it had not been consumed. */
  async release(value: string): Promise<boolean> {
    const query = sql`DELETE FROM nonces WHERE value = ${hash('sha256', value)} RETURNING value`;
    return (await this.#database.query(query)).length > 0;
  }

  async prune(): Promise<void> {
    await this.#database.query(sql`DELETE FROM nonces WHERE expires < ${Date.now()}`);
    this.#cachedCount.at = Number.NEGATIVE_INFINITY;
  }

  async #count(): Promise<number> {
    if (performance.now() - this.#cachedCount.at > COUNT_CACHE_MS) {
      const [row] = await this.#database.query<{ count: number }>(sql`SELECT COUNT(*) AS count FROM nonces`);
      this.#cachedCount = { count: row?.count ?? 0, at: performance.now() };
    }
    return this.#cachedCount.count;
  }
}
