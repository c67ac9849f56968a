// Reads the dates of exports. Platforms store UTC, so a date without an offset is never taken as the machine's time.

import { formatDate, parseDate, toZonedDate } from '../../../content/dates/convert.ts';

/** Returns the instant of a date, or of a number of milliseconds, and undefined if it is neither. */
export function parseInstant(value: unknown): number | undefined {
  if (typeof value === 'number') return value > 0 && value < Date.UTC(9999) ? value : undefined;
  const date = typeof value === 'string' ? parseDate(value.trim()) : undefined;
  // `wall` is the written time in milliseconds as if it were UTC, and `offset` is its zone's distance from UTC.
  return date && date.wall - (date.offset ?? 0);
}

/** Formats an export's date in RFC 3339 form, as a clock in the time zone showed it. */
export function convertDate(value: unknown, timezone = 'UTC'): string | undefined {
  const instant = parseInstant(value);
  return instant === undefined ? undefined : formatDate(toZonedDate(instant, timezone));
}
