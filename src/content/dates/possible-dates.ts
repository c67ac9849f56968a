import { parseDate, type WrittenDate } from './convert.ts';

/** Matches a day whose day and month are numbers in an unknown order, such as `03/04/2024`. */
const DAY_IN_EITHER_ORDER = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})/;
/** Matches the last word of a date, or the time in an ISO 8601 timestamp. */
const LAST_PART = /,? \S*$|(?<=\d)T\S*$/;
const MAX_LENGTH = 100;
const LAST_YEAR = 9999;

/**
 * Lists the dates that a text may mean. Unlike `date`, another tool's key must not fail a build, so this also reads what
 * `parseDate` refuses: an unknown order of day and month gives both dates, and an unreadable time or zone is dropped.
 * If only a year can be read, the result is that year's start or end.
 */
export function listPossibleDates(written: string, yearBound: 'start' | 'end'): WrittenDate[] {
  const text = written.trim().slice(0, MAX_LENGTH);
  // Ten digits are a Unix time in seconds, and thirteen are one in milliseconds.
  if (/^(\d{10}|\d{13})$/.test(text)) return [{ wall: Number(text.slice(0, 10)) * 1000, offset: 0 }];
  const spellings = new Set(['$3-$1-$2', '$3-$2-$1'].map((order) => text.replace(DAY_IN_EITHER_ORDER, order)));
  const dates = [...spellings].flatMap((spelling) => parseLongestStart(spelling) ?? []);
  if (dates.length > 0) return dates;
  const year = Number(/(?<!\d)[1-9]\d{3}(?!\d)/.exec(text)?.[0]);
  return year ? [{ wall: Date.UTC(Math.min(yearBound === 'end' ? year + 1 : year, LAST_YEAR), 0) }] : [];
}

function parseLongestStart(text: string): WrittenDate | undefined {
  const shorter = text.replace(LAST_PART, '');
  return parseDate(text) ?? (shorter === text ? undefined : parseLongestStart(shorter));
}
