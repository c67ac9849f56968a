import { randomBytes } from 'node:crypto';
import { type Database, sql } from '../../store/database.ts';
import type { OwnerPassword } from './password.ts';

export const SESSION_DAYS = 14;
const DAY_MS = 86_400_000;

/** A message about the result of the owner's last action, stored as JSON. One with a `fix` is shown as an error. */
export interface Notice {
  text: string;
  fix?: string;
}

export interface OwnerSession {
  /** The token that every form must send back in its `csrf` field. */
  csrfToken: string;
  /** Stores a notice for the next page to show. */
  setNotice(notice: Notice): Promise<void>;
  /** Returns the stored notice and removes it, so that it is shown only once. */
  takeNotice(): Promise<Notice | undefined>;
  end(): Promise<void>;
}

/** Stores the owner's sessions. The browser holds the token, and the database holds only an HMAC of it. */
export class OwnerSessionStore {
  readonly #database: Database;
  readonly #password: OwnerPassword;

  constructor(database: Database, password: OwnerPassword) {
    this.#database = database;
    this.#password = password;
  }

  /** Starts a session and returns its token. Also deletes the expired sessions. */
  async create(): Promise<string> {
    const token = randomBytes(32).toString('base64url');
    await this.#database.query(sql`DELETE FROM owner_sessions WHERE expires <= ${Date.now()}`);
    await this.#database.query(sql`
      INSERT INTO owner_sessions (digest, expires)
      VALUES (${this.#password.sign('session', token)}, ${Date.now() + SESSION_DAYS * DAY_MS})`);
    return token;
  }

  async find(token: string): Promise<OwnerSession | undefined> {
    const database = this.#database;
    const isThisSession = sql`digest = ${this.#password.sign('session', token)}`;
    const [row] = await database.query<{ notice: string | null }>(
      sql`SELECT notice FROM owner_sessions WHERE ${isThisSession} AND expires > ${Date.now()}`,
    );
    if (!row) return undefined;
    return {
      csrfToken: this.#password.sign('csrf', token),
      async setNotice(notice) {
        await database.query(sql`UPDATE owner_sessions SET notice = ${JSON.stringify(notice)} WHERE ${isThisSession}`);
      },
      async takeNotice() {
        if (!row.notice) return undefined;
        await database.query(sql`UPDATE owner_sessions SET notice = NULL WHERE ${isThisSession}`);
        return JSON.parse(row.notice);
      },
      async end() {
        await database.query(sql`DELETE FROM owner_sessions WHERE ${isThisSession}`);
      },
    };
  }
}
