import { truncateSync } from 'node:fs';
import { DatabaseSync } from 'node:sqlite';
import { setTimeout as delay } from 'node:timers/promises';

// SQLite's result codes: https://www.sqlite.org/rescode.html
const SQLITE_BUSY = 5;
const SQLITE_NOTADB = 26;
const RETRY_MS = 25;

/**
 * Runs `work` while holding an exclusive lock on `file`, and first waits for any other process or caller to release it.
 * The lock is a SQLite write transaction, because that is the only portable way in Node to get a lock that the
 * operating system releases when its holder is killed.
 */
export async function withLock<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
  const database = new DatabaseSync(file);
  try {
    while (!take(database, file)) await delay(RETRY_MS);
    return await work();
  } finally {
    database.close();
  }
}

function take(database: DatabaseSync, file: string): boolean {
  try {
    database.exec('PRAGMA journal_mode = OFF; BEGIN IMMEDIATE');
    return true;
  } catch (caught) {
    const { errcode } = caught as { errcode?: number };
    // The lock file is meant to be empty, so it is safe to discard any content that SQLite cannot read.
    if (errcode === SQLITE_NOTADB) truncateSync(file);
    else if (errcode !== SQLITE_BUSY) throw caught;
    return false;
  }
}
