import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import type { Core } from '../core/core.ts';
import { sql } from '../store/database.ts';

const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1_048_576 };

/** The owner's password, of which only a scrypt hash is kept. */
export class Password {
  readonly #salt: string;
  readonly #key: Buffer;

  private constructor(salt: string, key: Buffer) {
    this.#salt = salt;
    this.#key = key;
  }

  /** A password other than the last one ends every session, and lifts any limit on signing in. */
  static async adopt({ database, settings }: Core, text: string): Promise<Password> {
    const salt = await settings.once('owner.salt', () => randomBytes(16).toString('hex'));
    const password = new Password(salt, await keyOf(text, salt));
    const fingerprint = password.sign('fingerprint', '');
    await database.transaction(async () => {
      if ((await settings.get('owner.password')) === fingerprint) return;
      await database.query(sql`DELETE FROM owner_sessions`);
      await database.query(sql`DELETE FROM sign_in_attempts`);
      await settings.set('owner.password', fingerprint);
    });
    return password;
  }

  async matches(text: string): Promise<boolean> {
    return timingSafeEqual(await keyOf(text, this.#salt), this.#key);
  }

  /** The key is not in the database, so a copy of that is not enough to forge one of these. */
  sign(purpose: string, value: string): string {
    return createHmac('sha256', this.#key).update(`${purpose}\n${value}`).digest('base64url');
  }
}

function keyOf(text: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(text.normalize('NFKC'), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key)));
  });
}
