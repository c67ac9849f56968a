import { type Sql, sql } from '../store/database.ts';

// Limits on how much other servers can make the companion store.

/** PostgreSQL refuses an index entry of over about 2,700 bytes. This limit leaves room for the other columns. */
const LONGEST_URL_BYTES = 2000;

/** Returns whether an id or URL from another server is short enough to store in an indexed column. */
export function isShortUrl(url: string): boolean {
  return Buffer.byteLength(url) <= LONGEST_URL_BYTES;
}

/**
 * Builds a statement that deletes a table's oldest rows, by `timeColumn`, until at most `maxRows` are left. Only rows
 * that match `condition` are counted and deleted.
 */
export function keepingNewest(most: number, table: Sql, time: Sql, among = sql`1 = 1`): Sql {
  return sql`
    DELETE FROM ${table} WHERE ${among} AND ${time} <= (
      SELECT ${time} FROM ${table} WHERE ${among} ORDER BY ${time} DESC LIMIT 1 OFFSET ${most})`;
}
