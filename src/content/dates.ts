import { type Moment, utcOf } from '../model/post.ts';
import { readDate, type WrittenDate } from './written-date.ts';

export type { WrittenDate };

const MINUTE = 60_000;
const DAY = 86_400_000;

/** Undefined for what is no date, could be two, or names a day or an hour that does not exist. */
export function parseDate(text: string): WrittenDate | undefined {
  const date = readDate(text);
  return typeof date === 'string' ? undefined : date;
}

export function momentOf({ wall, offset }: WrittenDate, timezone: string): Moment {
  const instant = wall - (offset ?? offsetOfWall(wall, timezone));
  const utc = utcOf(instant);
  return { utc, day: (instant === wall ? utc : utcOf(wall)).slice(0, 10) };
}

/** An instant as a clock in the time zone shows it. */
export function dateAt(instant: number, timezone: string): Required<WrittenDate> {
  const offset = offsetAt(instant, timezone);
  return { wall: instant + offset, offset };
}

/** `2024-03-01T09:30:00+01:00` */
export function formatDate({ wall, offset }: Required<WrittenDate>): string {
  const zone = offset === 0 ? 'Z' : `${offset < 0 ? '-' : '+'}${utcOf(Math.abs(offset)).slice(11, 16)}`;
  return utcOf(wall).slice(0, -1) + zone;
}

/** A time that the clocks skip or repeat is read with the offset from before they changed. */
function offsetOfWall(wall: number, timezone: string): number {
  const before = offsetAt(wall - DAY, timezone);
  const after = offsetAt(wall + DAY, timezone);
  if (before === after || offsetAt(wall - before, timezone) === before) return before;
  return offsetAt(wall - after, timezone) === after ? after : before;
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function offsetAt(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const clock = clocks.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  clocks.set(timeZone, clock);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(clock.format(instant)) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}
