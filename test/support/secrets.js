import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { migrate } from '../../src/companion/store/migrate.ts';

// Generating an RSA key and hashing a password take most of a companion's start-up time, so later tests reuse them.

/** One entry for each companion of a finished test: the rows of `settings` that hold its keys and password salt. */
const secretsPool = [];

/**
 * Copies the keys and salt of an earlier test's companion, if there is one, into an empty database, then calls `start`.
 * The secrets return to the pool only when the test ends, so two companions in one test never share them.
 */
export async function startWithReusedSecrets(database, start) {
  await migrate(database);
  for (const { name, value } of secretsPool.pop() ?? []) {
    await database.query(sql`INSERT INTO settings (name, value) VALUES (${name}, ${value})`);
  }
  const started = await start();
  const rows = await database.query(
    sql`SELECT name, value FROM settings WHERE name IN ('activitypub.keys', 'owner.salt')`,
  );
  onTestFinished(() => void secretsPool.push(rows));
  return started;
}

/** Makes `crypto.scrypt` in this process hash `password` once for each salt and cost. Other passwords are not cached. */
export function cachePasswordHashes(password) {
  const { scrypt } = crypto;
  const hashes = new Map();
  crypto.scrypt = (...args) => {
    if (args[0] !== password) return scrypt(...args);
    const callback = args.pop();
    const key = JSON.stringify(args);
    if (hashes.has(key)) return void setImmediate(callback, null, Buffer.from(hashes.get(key)));
    scrypt(...args, (error, hash) => {
      if (!error) hashes.set(key, Buffer.from(hash));
      callback(error, hash);
    });
  };
  syncBuiltinESMExports();
}
