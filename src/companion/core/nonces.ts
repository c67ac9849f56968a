import { hash } from 'node:crypto';
import { type Database, sql } from '../store/database.ts';

/** Remembers what may be used only once, such as a signature, for as long as it would otherwise be accepted. */
export class Nonces {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** False for a replay. Call it only for a request that has proved itself, or strangers could fill the table. */
  async spend(value: string, lifetimeMs: number): Promise<boolean> {
    const rows = await this.#database.query(sql`
      INSERT INTO nonces (value, expires) VALUES (${hash('sha256', value)}, ${Date.now() + lifetimeMs})
      ON CONFLICT (value) DO NOTHING RETURNING value`);
    return rows.length > 0;
  }

  async tidy(): Promise<void> {
    await this.#database.query(sql`DELETE FROM nonces WHERE expires < ${Date.now()}`);
  }
}
