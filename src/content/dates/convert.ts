import { type PostDate, toUtcTimestamp } from '../../model/post.ts';
import { parseDateOrError, type WrittenDate } from './written-date.ts';

export type { WrittenDate };

// Converts between dates as authors write them, instants and time zones. A wall-clock time (`wall`) is what a
// local clock shows, in milliseconds since the epoch as if it were UTC. The instant is `wall` minus the zone's offset.

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/**
 * Parses a date. Returns undefined if the text is not a date, is ambiguous, or names a day or time that does not exist.
 */
export function parseDate(text: string): WrittenDate | undefined {
  const date = parseDateOrError(text);
  return typeof date === 'string' ? undefined : date;
}

/**
 * Resolves a written date to an instant, using `timezone` if the date has no offset. The day stays the one that was
 * written.
 */
export function toPostDate({ wall, offset }: WrittenDate, timezone: string): PostDate {
  const instant = wall - (offset ?? findOffsetAtWallTime(wall, timezone));
  const utc = toUtcTimestamp(instant);
  const wallTimestamp = instant === wall ? utc : toUtcTimestamp(wall);
  return { utc, day: wallTimestamp.slice(0, 'YYYY-MM-DD'.length) };
}

/** Converts an instant, in milliseconds since the epoch, to the wall-clock time and offset of a time zone. */
export function toZonedDate(instant: number, timezone: string): Required<WrittenDate> {
  const offset = findOffsetAtInstant(instant, timezone);
  return { wall: instant + offset, offset };
}

/** Formats a date as RFC 3339, such as `2024-03-01T09:30:00+01:00`. */
export function formatDate({ wall, offset }: Required<WrittenDate>): string {
  return toUtcTimestamp(wall).slice(0, -'Z'.length) + formatOffset(offset);
}

/** Formats an offset in milliseconds as `Z`, `+01:00` or `-06:00`. */
function formatOffset(offset: number): string {
  if (offset === 0) return 'Z';
  const sign = offset < 0 ? '-' : '+';
  // The offset is formatted as a time on the first day of the epoch, of which only the hours and minutes are kept.
  return sign + toUtcTimestamp(Math.abs(offset)).slice('YYYY-MM-DDT'.length, 'YYYY-MM-DDThh:mm'.length);
}

/**
 * Returns the zone's offset at a wall-clock time. A time that daylight saving skips or repeats gets the offset from
 * before the change, as in iCalendar (RFC 5545, section 3.3.5).
 */
function findOffsetAtWallTime(wall: number, timezone: string): number {
  // An offset is less than a day, so these two instants lie on either side of any clock change near this time.
  const before = findOffsetAtInstant(wall - DAY_MS, timezone);
  const after = findOffsetAtInstant(wall + DAY_MS, timezone);
  if (before === after) return before;
  // An offset fits if the zone really has it at the instant that it gives. Both offsets fit a repeated time, and
  // neither fits a skipped one.
  const fits = (offset: number): boolean => findOffsetAtInstant(wall - offset, timezone) === offset;
  if (fits(before)) return before;
  return fits(after) ? after : before;
}

const offsetFormatters = new Map<string, Intl.DateTimeFormat>();

/** Returns how many milliseconds the time zone is ahead of UTC at an instant. */
function findOffsetAtInstant(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const formatter =
    offsetFormatters.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  offsetFormatters.set(timeZone, formatter);
  // The formatted text ends in an offset such as `GMT+01:00`, or in `GMT` alone if the offset is zero.
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(formatter.format(instant)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}
