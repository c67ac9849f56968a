import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import type { Core } from '../core/core.ts';
import { sql } from '../store/database.ts';

const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1_048_576 };

/** Checks the owner's password, and signs tokens with a key that scrypt derives from it. Only that key is kept. */
export class Password {
  readonly #salt: string;
  readonly #key: Buffer;

  private constructor(salt: string, key: Buffer) {
    this.#salt = salt;
    this.#key = key;
  }

  /**
   * Derives the key from the configured password. If the password differs from that of the last start, every session is
   * ended and the counts of sign-in attempts are reset.
   */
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

  /** Returns whether `text` is the password. Compares in constant time, so timing reveals nothing of the key. */
  async matches(text: string): Promise<boolean> {
    return timingSafeEqual(await keyOf(text, this.#salt), this.#key);
  }

  /**
   * Returns an HMAC of `value`, which is valid only for that `purpose`. The key is not stored in the database, so a
   * copy of the database is not enough to forge a signature.
   */
  sign(purpose: string, value: string): string {
    return createHmac('sha256', this.#key).update(`${purpose}\n${value}`).digest('base64url');
  }
}

function keyOf(text: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(text.normalize('NFKC'), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key)));
  });
}
