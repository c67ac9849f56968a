import { type Moment, utcOf } from '../model/post.ts';
import { readDate, type WrittenDate } from './written-date.ts';

export type { WrittenDate };

// Converts between dates as authors write them, instants and time zones.

const MINUTE = 60_000;
const DAY = 86_400_000;

/**
 * Parses a date. Returns undefined if the text is not a date, is ambiguous, or names a day or time that does not exist.
 */
export function parseDate(text: string): WrittenDate | undefined {
  const date = readDate(text);
  return typeof date === 'string' ? undefined : date;
}

/**
 * Resolves a written date to an instant, using `timezone` if the date has no offset. The day stays the one that was
 * written.
 */
export function momentOf({ wall, offset }: WrittenDate, timezone: string): Moment {
  const instant = wall - (offset ?? offsetOfWall(wall, timezone));
  const utc = utcOf(instant);
  return { utc, day: (instant === wall ? utc : utcOf(wall)).slice(0, 10) };
}

/** Converts an instant, in milliseconds since the epoch, to the wall-clock time and offset of a time zone. */
export function dateAt(instant: number, timezone: string): Required<WrittenDate> {
  const offset = offsetAt(instant, timezone);
  return { wall: instant + offset, offset };
}

/** Formats a date as RFC 3339, such as `2024-03-01T09:30:00+01:00`. */
export function formatDate({ wall, offset }: Required<WrittenDate>): string {
  const zone = offset === 0 ? 'Z' : `${offset < 0 ? '-' : '+'}${utcOf(Math.abs(offset)).slice(11, 16)}`;
  return utcOf(wall).slice(0, -1) + zone;
}

/**
 * Returns the zone's offset at a wall-clock time. A time that daylight saving skips or repeats gets the offset from
 * before the change, as in iCalendar (RFC 5545, section 3.3.5).
 */
function offsetOfWall(wall: number, timezone: string): number {
  const before = offsetAt(wall - DAY, timezone);
  const after = offsetAt(wall + DAY, timezone);
  if (before === after || offsetAt(wall - before, timezone) === before) return before;
  return offsetAt(wall - after, timezone) === after ? after : before;
}

const clocks = new Map<string, Intl.DateTimeFormat>();

/** Returns how many milliseconds the time zone is ahead of UTC at an instant. */
function offsetAt(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const clock = clocks.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  clocks.set(timeZone, clock);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(clock.format(instant)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}
