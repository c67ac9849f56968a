import { randomBytes } from 'node:crypto';
import { isSameSecret } from '../core/same-secret.ts';
import { type Database, sql } from '../store/database.ts';
import type { Password } from './password.ts';

const MOST_ATTEMPTS = 10;
const WINDOW_MS = 15 * 60_000;
const STRANGERS = 'strangers';

/**
 * Limits guessing. Behind a proxy no client address can be trusted, so all unknown browsers share one allowance.
 * A browser that has signed in before has its own, so that guessers cannot lock the owner out.
 */
export class Attempts {
  readonly #database: Database;
  readonly #password: Password;

  constructor(database: Database, password: Password) {
    this.#database = database;
    this.#password = password;
  }

  /** What a browser shows later, to prove that it has signed in. */
  newMark(): string {
    const browser = randomBytes(16).toString('hex');
    return `${browser}.${this.#password.sign('browser', browser)}`;
  }

  /** Counts an attempt before it is judged, so that parallel ones count too. Gives the wait in ms, or 0 to go ahead. */
  async spend(mark: string | undefined): Promise<number> {
    const now = Date.now();
    await this.#database.query(sql`DELETE FROM sign_in_attempts WHERE expires <= ${now}`);
    const [row] = await this.#database.query<{ attempts: number; expires: number }>(sql`
      INSERT INTO sign_in_attempts (browser, attempts, expires) VALUES (${this.#browserOf(mark)}, 1, ${now + WINDOW_MS})
      ON CONFLICT (browser) DO UPDATE SET attempts = sign_in_attempts.attempts + 1
      RETURNING attempts, expires`);
    return row && row.attempts > MOST_ATTEMPTS ? row.expires - now : 0;
  }

  /** The password was right. */
  async refund(mark: string | undefined): Promise<void> {
    await this.#database.query(
      sql`UPDATE sign_in_attempts SET attempts = attempts - 1 WHERE browser = ${this.#browserOf(mark)}`,
    );
  }

  #browserOf(mark = ''): string {
    const [browser = '', proof = ''] = mark.split('.');
    return isSameSecret(proof, this.#password.sign('browser', browser)) ? browser : STRANGERS;
  }
}
