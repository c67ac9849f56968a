import { type Moment, utcOf } from '../model/post.ts';

/** A date as written, before the site's time zone is known. */
export interface WrittenDate {
  /** The clock on the author's wall, in milliseconds as if it showed UTC. */
  wall: number;
  /** Milliseconds ahead of UTC, if the author said. */
  offset?: number;
}

const MINUTE = 60_000;
const DAY = 86_400_000;

const DATE = /(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)/;
const TIME = /(?:t|\s+)(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:\.\d+)?)?/;
const ZONE = /\s*(?:(?<utc>z|utc|gmt)|(?<sign>[+-])(?<hours>[01]?\d)(?::?(?<minutes>[0-5]\d))?)/;
const WRITTEN = new RegExp(`^${DATE.source}(?:${TIME.source}(?:${ZONE.source})?)?$`, 'i');

/** Undefined for what is no date, or names a day or an hour that does not exist. */
export function parseDate(text: string): WrittenDate | undefined {
  const parts = WRITTEN.exec(text.trim())?.groups;
  if (!parts) return undefined;
  const [month, day, hour, minute, second] = ['month', 'day', 'hour', 'minute', 'second'].map((name) =>
    (parts[name] ?? '').padStart(2, '0'),
  );
  const iso = `${parts.year}-${month}-${day}T${hour}:${minute}:${second}Z`;
  const wall = Date.parse(iso);
  // JavaScript reads 30 February as 1 March. The years at either end are other tools' stand-ins for "no date".
  if (Number.isNaN(wall) || utcOf(wall) !== iso || /^(0|9999)/.test(iso)) return undefined;
  if (!parts.sign) return parts.utc ? { wall, offset: 0 } : { wall };
  const offset = (Number(parts.hours) * 60 + Number(parts.minutes ?? 0)) * MINUTE;
  return { wall, offset: parts.sign === '-' ? -offset : offset };
}

export function momentOf({ wall, offset }: WrittenDate, timezone: string): Moment {
  return { utc: utcOf(wall - (offset ?? offsetOfWall(wall, timezone))), day: utcOf(wall).slice(0, 10) };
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
