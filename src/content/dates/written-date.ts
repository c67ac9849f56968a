import { toUtcTimestamp } from '../../model/post.ts';

// Parses the many ways in which people and other blog tools write dates. `Date.parse` is not enough, because it guesses
// at ambiguous dates and uses the machine's time zone.

/** A date as the author wrote it, before the site's time zone is applied. */
export interface WrittenDate {
  /** The wall-clock time: the written date and time, in milliseconds since the epoch as if they were in UTC. */
  wall: number;
  /** How many milliseconds the written time is ahead of UTC, if the author gave an offset. */
  offset?: number;
}

/** Why a text is not a valid date, worded to continue a sentence that starts with the key. */
type DateError = string;
/** The named groups of the patterns below, and `weekday`. */
type DateParts = Record<string, string | undefined>;

const INVALID_DATE = 'must be a day that exists, written as 2024-03-01 or 2024-03-01 18:30 +01:00';
const MAX_DATE_LENGTH = 100;
const MAX_OFFSET_MINUTES = 14 * 60;
const MINUTE_MS = 60_000;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');

/**
 * The formats of the day, matched in lower case. In order: 2024-03-01, 20240301, 2024年3月1日, march 1, 2024, 1 march
 * 2024, and 13/03/2024 with the day and the month in either order.
 */
const DAY_FORMATS = [
  /^(?<year>\d{4})(?<mark>[-/. ])(?<month>\d\d?|[a-z]{3,})\k<mark>(?<day>\d\d?)(?!\d)/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?!\d)/,
  /^(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]/,
  /^(?<month>[a-z]{3,})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(?<year>\d{4})(?!\d)/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?(?: of)?[-/ ]?(?<month>[a-z]{3,})\.?,?[-/ ]?(?<year>\d{4})(?!\d)/,
  /^(?<first>\d\d?)(?<mark>[-/.]) ?(?<other>\d\d?)\k<mark> ?(?<year>\d{4})(?!\d)/,
];
/** Matches a time with what joins it to the day: `t18:30:05.123`, ` 18:30` or `, at 6`. */
const TIME = /(?:t|,? (?:at )?)(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,]\d+)?)?)?/;
const AM_PM = / ?(?<half>[ap])\.?m\.?/;
/** Matches `+01:00`, `-0600` or `gmt+1`, and a zone name after it, such as ` cet`, which is ignored. */
const OFFSET = /(?:utc|gmt)?(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>[0-5]\d))?(?: [a-z]{3,5}| \([a-z ]+\))?/;
/** Matches a name of UTC, an offset, or the name of another zone, such as `cst` or `europe/lisbon`. */
const ZONE = new RegExp(` ?(?:(?<utc>z|utc?|gmt)|${OFFSET.source}|(?<zone>[a-z]{2,5}|[a-z]+/[a-z_/]+))`);
/** Matches all that may follow the day: an optional time and an optional zone. */
const TIME_AND_ZONE = new RegExp(`^(?!-)(?:${TIME.source}(?:${AM_PM.source})?)?(?:${ZONE.source})?$`);

/** Parses a date, or returns the reason why the text does not name exactly one. */
export function parseDateOrError(input: string): WrittenDate | DateError {
  const parts = input.length <= MAX_DATE_LENGTH && splitDateParts(input);
  if (!parts) return INVALID_DATE;
  // The day and the month are numbers in an unknown order. That is unambiguous only if they are equal or one is over
  // 12.
  if (parts.first) {
    const [lower = 0, higher = 0] = [Number(parts.first), Number(parts.other)].sort((a, b) => a - b);
    if (lower > 0 && lower < higher && higher <= 12) {
      return 'could have the day or the month first, so write it as 2024-03-01 or 1 March 2024';
    }
    Object.assign(parts, { month: String(lower), day: String(higher) });
  }
  const wall = toWallTime(parts);
  if (wall === undefined) return INVALID_DATE;
  if (parts.weekday && !WEEKDAYS[new Date(wall).getUTCDay()]?.startsWith(parts.weekday)) {
    return 'names a weekday on which that day does not fall';
  }
  if (parts.zone) return 'must give its zone as an offset, such as -06:00, since a name such as CST can mean several';
  if (!parts.sign) return parts.utc ? { wall, offset: 0 } : { wall };
  const minutes = Number(parts.hours) * 60 + Number(parts.minutes ?? 0);
  if (minutes > MAX_OFFSET_MINUTES) return 'must have an offset of at most 14 hours';
  // Subtracting from 0 keeps `-00:00` from becoming negative zero.
  const signedMinutes = parts.sign === '-' ? 0 - minutes : minutes;
  return { wall, offset: signedMinutes * MINUTE_MS };
}

/** Splits a date into its weekday, day, time and zone. Returns undefined if it is in none of the known formats. */
function splitDateParts(input: string): DateParts | undefined {
  // NFKC converts full-width digits to ASCII. Minus signs and dashes become hyphens.
  const normalized = input.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').replace(/[−–‐]/g, '-').trim();
  const [, word = '', afterWord = ''] = /^([a-z]{3,})\.?,? (.*)/.exec(normalized) ?? [];
  const weekday = word && WEEKDAYS.some((name) => name.startsWith(word)) ? word : undefined;
  const text = (weekday ? afterWord : normalized)
    // The `date` command and git put the year after the time, and ISO 8601's basic format has no colons. Both are
    // rewritten to a form that the patterns match.
    .replace(/^([a-z]+ \d\d?) (\d\d:\d\d:\d\d(?: [a-z]+)?) (\d{4})/, '$1 $3 $2')
    .replace(/^(\d{8}t\d\d)(\d\d)(\d\d)?/, (_, hour, minute, second = '00') => `${hour}:${minute}:${second}`);
  const day = DAY_FORMATS.map((form) => form.exec(text)).find(Boolean);
  const clock = day && TIME_AND_ZONE.exec(text.slice(day[0].length));
  return clock ? { weekday, ...day.groups, ...clock.groups } : undefined;
}

/** Returns the wall-clock time in milliseconds, or undefined for a day or time that does not exist. */
function toWallTime(parts: DateParts): number | undefined {
  const { year, month: monthText = '', day, minute, second } = parts;
  const month = /\d/.test(monthText) ? monthText : MONTHS.findIndex((name) => name.startsWith(monthText)) + 1;
  const padTwoDigits = (value: string | number = 0): string => String(value).padStart(2, '0');
  const time = [toHour24(parts), minute, second].map(padTwoDigits).join(':');
  const iso = `${year}-${padTwoDigits(month)}-${padTwoDigits(day)}T${time}Z`;
  const wall = Date.parse(iso);
  // The round trip catches days such as 30 February, which JavaScript rolls over into March. Years before 1000 and the
  // year 9999 are rejected, since other tools use them to mean "no date".
  return Number.isNaN(wall) || toUtcTimestamp(wall) !== iso || /^(0|9999)/.test(iso) ? undefined : wall;
}

/**
 * Returns the hour on the 24-hour clock. Returns NaN for an hour such as `13pm`, and for a lone number, which may not
 * be an hour at all. `half` is `a` for a.m. or `p` for p.m.
 */
function toHour24({ hour, minute, half }: DateParts): number {
  if (hour === undefined) return 0;
  if (!half) return minute ? Number(hour) : Number.NaN;
  if (Number(hour) < 1 || Number(hour) > 12) return Number.NaN;
  return (Number(hour) % 12) + (half === 'p' ? 12 : 0);
}
