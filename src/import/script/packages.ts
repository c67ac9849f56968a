import { posix } from 'node:path';
import slugifyWords from '@sindresorhus/slugify';
import { slug as toGithubSlug } from 'github-slugger';
import slugifyText from 'slugify';
import { configSchema } from '../../config/schema.ts';
import { parseDate, toZonedDate } from '../../content/dates/convert.ts';
import { removeAccents, toDatePlaceholders } from '../generators/url-patterns.ts';
import { construct, forText } from './built-ins.ts';
import { isPlainObject, readProperty, type ScriptObject, UNKNOWN } from './values.ts';

// Stand-ins for the few packages with which sites make their addresses: slugs, dates and paths. The old site's own
// copies of them are never loaded. A stand-in returns `UNKNOWN` for a result that cannot be told without running the
// site's scripts, and `forText` makes a function do so for any argument that is not a text or a number.

/** Maps Jekyll's name for each part of a date to its codes in Luxon, date-fns, Moment, Day.js and strftime. */
const DATE_PARTS: Record<string, string[]> = {
  year: ['yyyy', 'y', 'YYYY', '%Y'],
  short_year: ['yy', 'YY', '%y'],
  month: ['MM', 'LL', '%m'],
  i_month: ['M', 'L', '%-m'],
  short_month: ['MMM', 'LLL', '%b'],
  long_month: ['MMMM', 'LLLL', '%B'],
  day: ['dd', 'DD', '%d'],
  i_day: ['d', 'D', '%-d'],
  hour: ['HH', '%H'],
  minute: ['mm', '%M'],
  second: ['ss', '%S'],
};

/** Formats a date in UTC with a pattern such as `yyyy/MM` or `%Y/%m`. */
export function formatByPattern(value: unknown, pattern: unknown): unknown {
  const date = construct('Date', [value]);
  if (!(date instanceof Date) || Number.isNaN(date.getTime()) || typeof pattern !== 'string') return UNKNOWN;
  const values = toDatePlaceholders({ wall: date.getTime() });
  let isComplete = true;
  // A code is `%` with a letter in strftime's patterns, and a run of one letter in the others.
  const text = pattern.replace(pattern.includes('%') ? /%-?./g : /([a-z])\1*/gi, (code) => {
    const part = Object.keys(DATE_PARTS).find((name) => DATE_PARTS[name]?.includes(code));
    isComplete &&= part !== undefined;
    return values[part ?? ''] ?? '';
  });
  return isComplete ? text : UNKNOWN;
}

/** Returns the date object of Luxon, Moment or Day.js, as far as it formats. `zone` is the one that it is shown in. */
function wrapDate(date: unknown, zone: unknown = 'UTC'): ScriptObject {
  const format = (pattern: unknown): unknown => formatByPattern(shiftToZone(date, zone), pattern);
  // The options of these methods can keep the time of day and change the instant, which is not followed.
  const setZone = (other: unknown, options?: unknown): unknown => (options ? UNKNOWN : wrapDate(date, other));
  const toUtc = (...options: unknown[]): unknown => (options.length > 0 ? UNKNOWN : wrapDate(date));
  return {
    format,
    toFormat: format,
    toISODate: () => format('%Y-%m-%d'),
    utc: toUtc,
    toUTC: toUtc,
    setZone,
    tz: setZone,
  };
}

/** Returns the date whose time in UTC is what a zone's clocks showed at `value`. The machine's own zone counts as UTC. */
function shiftToZone(value: unknown, zone: unknown): unknown {
  const date = construct('Date', [value]);
  if (!(date instanceof Date) || Number.isNaN(date.getTime()) || typeof zone !== 'string') return UNKNOWN;
  if (/^(utc|gmt|local|system)$/i.test(zone)) return date;
  const [, sign, hours, minutes = '0'] = /^utc([+-])(\d\d?)(?::(\d\d))?$/i.exec(zone) ?? [];
  if (sign) return new Date(date.getTime() + Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000);
  const timezone = configSchema.shape.timezone.safeParse(zone).data;
  return timezone ? new Date(toZonedDate(date.getTime(), timezone).wall) : UNKNOWN;
}

/** Stands for Luxon's `DateTime.fromJSDate` and `fromISO`. */
function createLuxonDate(value: unknown, options: unknown): unknown {
  const zone = readProperty(options, 'zone');
  if (zone === undefined && !readProperty(options, 'setZone')) return wrapDate(value);
  // Luxon reads a text without an offset in the given zone, and with `setZone` it keeps the text's own offset.
  const isUtc = typeof zone === 'string' && /^utc$/i.test(zone);
  const isInstant = value instanceof Date || (typeof value === 'string' && parseDate(value)?.offset !== undefined);
  return (isUtc || isInstant) && !readProperty(options, 'setZone') ? wrapDate(value, zone) : UNKNOWN;
}

const toOptions = (options: unknown): object => (isPlainObject(options) ? options : {});

/** Reproduces Lodash's `kebabCase`, which also splits words where a capital or a number begins. */
export function toKebabCase(text: string): string {
  const words = removeAccents(text)
    .replace(/['’]/g, '')
    // A word is an ordinal such as `21st`, a run of capitals, letters with at most one capital first, or a number.
    .match(/\d*(?:1st|2nd|3rd|\dth)\b|\p{Lu}+(?![\p{Ll}\p{Lo}])|\p{Lu}?[\p{Ll}\p{Lo}\p{Lm}]+|\d+/gu);
  return (words ?? []).join('-').toLowerCase();
}

export const slugifyBySindresorhus = forText((text, options) => slugifyWords(text, toOptions(options)));
export const slugifyBySimov = forText((text, options) => slugifyText(text, toOptions(options)));
const kebabCase = forText(toKebabCase);
const path = {
  basename: forText((file, extension) => posix.basename(file, typeof extension === 'string' ? extension : undefined)),
  dirname: forText(posix.dirname),
  extname: forText(posix.extname),
  parse: forText((file) => ({ ...posix.parse(file) })),
  join: (...parts: unknown[]) => (parts.every((part) => typeof part === 'string') ? posix.join(...parts) : UNKNOWN),
};

/** The exports of each package that is known, by the name that a script imports. */
export const PACKAGE_STAND_INS: Record<string, ScriptObject> = {
  '@sindresorhus/slugify': { default: slugifyBySindresorhus },
  slugify: { default: slugifyBySimov },
  'github-slugger': { slug: forText((text) => toGithubSlug(text)) },
  'lodash.kebabcase': { default: kebabCase },
  'lodash/kebabCase': { default: kebabCase },
  lodash: { kebabCase, default: { kebabCase } },
  luxon: { DateTime: { fromJSDate: createLuxonDate, fromISO: createLuxonDate } },
  moment: { default: (date: unknown) => wrapDate(date) },
  dayjs: { default: (date: unknown) => wrapDate(date) },
  'date-fns': { format: formatByPattern, parseISO: (text: unknown) => construct('Date', [text]) },
  path: { ...path, default: path },
};
