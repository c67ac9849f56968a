import { truncateSync } from 'node:fs';
import { DatabaseSync } from 'node:sqlite';
import { setTimeout as delay } from 'node:timers/promises';

const SQLITE_BUSY = 5;
const SQLITE_NOTADB = 26;
const RETRY_MS = 25;

/**
 * Does the work while no other process or caller holds the file, and waits its turn until then.
 * SQLite is the one portable way in Node to a lock that the system itself lifts when its holder is killed.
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
    // The file is meant to be empty, so nothing is lost with whatever has got into it.
    if (errcode === SQLITE_NOTADB) truncateSync(file);
    else if (errcode !== SQLITE_BUSY) throw caught;
    return false;
  }
}
