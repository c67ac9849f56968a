import type { WrittenDate } from '../../content/dates/convert.ts';
import { UserError } from '../../model/problem.ts';

// Builds the addresses (URL paths) of the site that is being imported from permalink patterns such as
// `/:year/:month/:title/`, and has the steps that the generators' slug functions share.

/** The value of each placeholder, by its name without the colon. */
export type PlaceholderValues = Record<string, string | undefined>;

const DAY_MS = 86_400_000;
/** ISO 8601 numbers the weekdays from Monday as 1. */
const ISO_THURSDAY = 4;
const ISO_SUNDAY = 7;
const MONTH_FORMAT = new Intl.DateTimeFormat('en', { month: 'long', timeZone: 'UTC' });
const WEEKDAY_FORMAT = new Intl.DateTimeFormat('en', { weekday: 'long', timeZone: 'UTC' });

/**
 * Returns the parts of a date under Jekyll's placeholder names, which cover the other generators' needs too
 * (https://jekyllrb.com/docs/permalinks/).
 */
export function toDatePlaceholders(date: WrittenDate | undefined): PlaceholderValues {
  if (!date) return {};
  // `wall` is the date and time as written, in milliseconds as if it were UTC, so the UTC getters give it back.
  const wallClock = new Date(date.wall);
  const [year = '', month, day, hour, minute, second] = wallClock.toISOString().split(/\D/);
  const weekday = wallClock.getUTCDay() || ISO_SUNDAY;
  // An ISO 8601 week belongs to the year of its Thursday.
  const thursday = new Date(date.wall + (ISO_THURSDAY - weekday) * DAY_MS);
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
    long_month: MONTH_FORMAT.format(wallClock),
    short_month: MONTH_FORMAT.format(wallClock).slice(0, 3),
    long_day: WEEKDAY_FORMAT.format(wallClock),
    short_day: WEEKDAY_FORMAT.format(wallClock).slice(0, 3),
    w_day: String(weekday),
    y_day: String(dayOfYear(wallClock)).padStart(3, '0'),
    w_year: String(thursday.getUTCFullYear()),
    week: String(Math.ceil(dayOfYear(thursday) / 7)).padStart(2, '0'),
  };
}

function dayOfYear(wallClock: Date): number {
  return Math.floor((wallClock.getTime() - Date.UTC(wallClock.getUTCFullYear(), 0, 1)) / DAY_MS) + 1;
}

/**
 * Fills in a pattern's placeholders and returns the address. Throws if one has no value. The longest known name is
 * used, so `:year_:month` is read as `:year`, an underscore and `:month`.
 */
export function expandPattern(pattern: string, values: PlaceholderValues): string {
  const names = Object.keys(values).sort((a, b) => b.length - a.length);
  const filled = pattern.replace(/:(\w+)/g, (placeholder, word: string) => {
    const name = names.find((known) => word === known || word.startsWith(`${known}_`));
    const value = name && values[name];
    if (name && value !== undefined) return value + word.slice(name.length);
    const fix = 'Give the post a date or an address of its own, or pass --permalink.';
    throw new UserError(`Its old address cannot be told: ${placeholder} in ${pattern} has no value.`, fix);
  });
  return joinAddress(filled);
}

/** Joins parts into a path with a leading slash, and drops a final `index.html`. An empty last part adds a slash. */
export function joinAddress(...parts: string[]): string {
  return `/${parts.join('/')}`.replace(/\/+/g, '/').replace(/\/index\.html$/, '/');
}

/** Turns a folder's name into the prefix of the paths in it, such as `src/`. The root's prefix is empty. */
export function toFolderPrefix(folder: string): string {
  return joinAddress(folder, '').slice('/'.length);
}

export function removeAccents(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');
}

const TRANSLITERATIONS: Record<string, string> = {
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
export function transliterateLatin(text: string): string {
  return removeAccents(text).replace(/\P{ASCII}/gu, (letter) => TRANSLITERATIONS[letter] ?? letter);
}

/** Replaces each match of `separators` with a hyphen, and removes a hyphen from either end. */
export function hyphenate(text: string, separators: RegExp): string {
  return text.replace(separators, '-').replace(/^-|-$/g, '');
}
