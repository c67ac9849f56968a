import type { WrittenDate } from '../content/dates.ts';
import { Fault } from '../model/problem.ts';

/** The value of each placeholder, by its name without the colon. */
// Builds the old site's addresses (URL paths) from permalink patterns such as `/:year/:month/:title/`, and has the
// steps that the generators' slug functions share.

export type Placeholders = Record<string, string | undefined>;

const DAY = 86_400_000;
const MONTH = new Intl.DateTimeFormat('en', { month: 'long', timeZone: 'UTC' });
const WEEKDAY = new Intl.DateTimeFormat('en', { weekday: 'long', timeZone: 'UTC' });

/**
 * Returns the parts of a date under Jekyll's placeholder names, which cover the other generators' needs too
 * (https://jekyllrb.com/docs/permalinks/).
 */
export function dateParts(date: WrittenDate | undefined): Placeholders {
  if (!date) return {};
  const clock = new Date(date.wall);
  const [year = '', month, day, hour, minute, second] = clock.toISOString().split(/\D/);
  const weekday = clock.getUTCDay() || 7;
  // An ISO 8601 week belongs to the year of its Thursday.
  const thursday = new Date(date.wall + (4 - weekday) * DAY);
  return {
    year,
    month,
    day,
    hour,
    minute,
    second,
    short_year: year.slice(2),
    i_month: String(Number(month)),
    i_day: String(Number(day)),
    long_month: MONTH.format(clock),
    short_month: MONTH.format(clock).slice(0, 3),
    long_day: WEEKDAY.format(clock),
    short_day: WEEKDAY.format(clock).slice(0, 3),
    w_day: String(weekday),
    y_day: String(dayOfYear(clock)).padStart(3, '0'),
    w_year: String(thursday.getUTCFullYear()),
    week: String(Math.ceil(dayOfYear(thursday) / 7)).padStart(2, '0'),
  };
}

function dayOfYear(clock: Date): number {
  return Math.floor((clock.getTime() - Date.UTC(clock.getUTCFullYear(), 0, 1)) / DAY) + 1;
}

/**
 * Fills in a pattern's placeholders and returns the address. Throws if one has no value. The longest known name is
 * used, so `:year_:month` is read as `:year`, an underscore and `:month`.
 */
export function fill(pattern: string, values: Placeholders): string {
  const names = Object.keys(values).sort((a, b) => b.length - a.length);
  const filled = pattern.replace(/:(\w+)/g, (placeholder, word: string) => {
    const name = names.find((known) => word === known || word.startsWith(`${known}_`));
    const value = name && values[name];
    if (name && value !== undefined) return value + word.slice(name.length);
    const fix = 'Give the post a date or an address of its own, or pass --permalink.';
    throw new Fault(`Its old address cannot be told: ${placeholder} in ${pattern} has no value.`, fix);
  });
  return addressOf(filled);
}

/** Joins parts into a path with a leading slash, and drops a final `index.html`. An empty last part adds a slash. */
export function addressOf(...parts: string[]): string {
  return `/${parts.join('/')}`.replace(/\/+/g, '/').replace(/\/index\.html$/, '/');
}

export function withoutAccents(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');
}

const SPELT_OUT: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
};

/** Converts lower-case Latin letters to ASCII, such as `é` to `e` and `ß` to `ss`. Other scripts are unchanged. */
export function inLatinLetters(text: string): string {
  return withoutAccents(text).replace(/\P{ASCII}/gu, (letter) => SPELT_OUT[letter] ?? letter);
}

/** Replaces each match of `separators` with a hyphen, and removes a hyphen from either end. */
export function hyphenate(text: string, unwanted: RegExp): string {
  return text.replace(unwanted, '-').replace(/^-|-$/g, '');
}
