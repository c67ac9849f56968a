import { randomBytes } from 'node:crypto';
import { isSameSecret } from '../../core/same-secret.ts';
import { type Database, sql } from '../../store/database.ts';
import type { OwnerPassword } from './password.ts';

const MAX_ATTEMPTS = 10;
const WINDOW_MS = 15 * 60_000;
/** The id under which the attempts of all browsers without a valid token are counted together. */
const UNKNOWN_BROWSERS = 'strangers';

/**
 * Limits password guessing. No client IP address can be trusted behind a proxy, so all unknown browsers share one
 * allowance of attempts. A browser that has signed in before holds a signed token and gets an allowance of its own, so
 * that an attacker cannot lock the owner out.
 */
export class SignInLimiter {
  readonly #database: Database;
  readonly #password: OwnerPassword;

  constructor(database: Database, password: OwnerPassword) {
    this.#database = database;
    this.#password = password;
  }

  /** Creates the token that a browser keeps in a cookie to prove later that it has signed in before. */
  createBrowserToken(): string {
    const browser = randomBytes(16).toString('hex');
    return `${browser}.${this.#password.sign('browser', browser)}`;
  }

  /**
   * Counts an attempt, and returns how many milliseconds the browser must wait, or 0 if it may go ahead. Call this
   * before checking the password, so that parallel attempts are counted too.
   */
  async recordAttempt(browserToken: string | undefined): Promise<number> {
    const now = Date.now();
    await this.#database.query(sql`DELETE FROM sign_in_attempts WHERE expires <= ${now}`);
    const [row] = await this.#database.query<{ attempts: number; expires: number }>(sql`
      INSERT INTO sign_in_attempts (browser, attempts, expires) VALUES (${this.#identifyBrowser(browserToken)}, 1, ${now + WINDOW_MS})
      ON CONFLICT (browser) DO UPDATE SET attempts = sign_in_attempts.attempts + 1
      RETURNING attempts, expires`);
    return row && row.attempts > MAX_ATTEMPTS ? row.expires - now : 0;
  }

  /** Takes back an attempt whose password was right, so that only failures count towards the limit. */
  async refundAttempt(browserToken: string | undefined): Promise<void> {
    await this.#database.query(
      sql`UPDATE sign_in_attempts SET attempts = attempts - 1 WHERE browser = ${this.#identifyBrowser(browserToken)}`,
    );
  }

  /** Returns the browser's id if its token is valid, and otherwise the id that all unknown browsers share. */
  #identifyBrowser(browserToken = ''): string {
    const [browser = '', signature = ''] = browserToken.split('.');
    return isSameSecret(signature, this.#password.sign('browser', browser)) ? browser : UNKNOWN_BROWSERS;
  }
}
