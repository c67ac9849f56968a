import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import type { Core } from '../../core/core.ts';
import { sql } from '../../store/database.ts';

/** scrypt's cost, block size and parallelism (RFC 7914). They need just over Node's default `maxmem` of 32 MiB. */
const SCRYPT_OPTIONS = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 * 1024 };
const KEY_BYTES = 32;

/** Checks the owner's password, and signs tokens with a key that scrypt derives from it. Only that key is kept. */
export class OwnerPassword {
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
  static async initialize({ database, settings }: Core, text: string): Promise<OwnerPassword> {
    const salt = await settings.getOrCreate('owner.salt', () => randomBytes(16).toString('hex'));
    const password = new OwnerPassword(salt, await deriveKey(text, salt));
    // The fingerprint is stored in the password's place. It changes whenever the password does.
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
    return timingSafeEqual(await deriveKey(text, this.#salt), this.#key);
  }

  /**
   * Returns an HMAC of `value`, which is valid only for that `purpose`. The key is not stored in the database, so a
   * copy of the database is not enough to forge a signature.
   */
  sign(purpose: string, value: string): string {
    return createHmac('sha256', this.#key).update(`${purpose}\n${value}`).digest('base64url');
  }
}

function deriveKey(text: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(text.normalize('NFKC'), salt, KEY_BYTES, SCRYPT_OPTIONS, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
