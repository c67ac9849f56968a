import { type Sql, sql } from '../store/database.ts';

/** PostgreSQL refuses an index entry of over about 2,700 bytes. This leaves room for the columns beside it. */
const LONGEST_URL_BYTES = 2000;

/** Whether a stranger's id or URL is short enough to be kept. */
export function isShortUrl(url: string): boolean {
  return Buffer.byteLength(url) <= LONGEST_URL_BYTES;
}

/** A statement that deletes the oldest of a table's rows, by the column `time`, until at most `most` are left. */
export function keepingNewest(most: number, table: Sql, time: Sql, among = sql`1 = 1`): Sql {
  return sql`
    DELETE FROM ${table} WHERE ${among} AND ${time} <= (
      SELECT ${time} FROM ${table} WHERE ${among} ORDER BY ${time} DESC LIMIT 1 OFFSET ${most})`;
}
