import type { Moment } from '../model/post.ts';

/** The text direction of one language, and its formats for dates and numbers. */
export interface Locale {
  direction: 'ltr' | 'rtl';
  /** Formats a date like `December 31, 2012`. */
  longDay(moment: Moment): string;
  /** Formats a date like `Dec 31, 2012`. */
  shortDay(moment: Moment): string;
  /** Formats a date like `Dec 31`. */
  dayOfYear(moment: Moment): string;
  /** Formats a year like `2012`, in the language's own digits. */
  year(year: string): string;
  fileSize(bytes: number): string;
}

/** The ISO 15924 codes of the scripts that are written from right to left. */
const RIGHT_TO_LEFT_SCRIPTS = new Set(['Adlm', 'Arab', 'Hebr', 'Nkoo', 'Rohg', 'Syrc', 'Thaa']);

// The formats are cached by language, because creating an Intl formatter takes longer than rendering a page.
const locales = new Map<string, Locale>();

export function localeOf(lang: string): Locale {
  const locale = locales.get(lang) ?? createLocale(lang);
  locales.set(lang, locale);
  return locale;
}

/**
 * Returns the `lang` and `dir` attributes for a post's or page's text, or none if the text is in the site's language.
 */
export function languageAttributes(site: { lang: string }, { lang }: { lang: string }): Record<string, string> {
  return lang === site.lang ? {} : { lang, dir: localeOf(lang).direction };
}

/**
 * Returns the attributes that switch back to the site's language, for the theme's own strings inside a text in another
 * language.
 */
export function interfaceAttributes(site: { lang: string }, text: { lang: string }): Record<string, string> {
  return languageAttributes(text, site);
}

function createLocale(lang: string): Locale {
  // English is the fallback. Without it, a language that Intl lacks would use the build machine's locale.
  const choices = [lang, 'en'];

  function dayFormat(options: Intl.DateTimeFormatOptions): (moment: Moment) => string {
    const format = new Intl.DateTimeFormat(choices, { ...options, timeZone: 'UTC', calendar: 'gregory' });
    const known = new Map<string, string>();
    return ({ day }) => {
      // A format without a year is cached by `MM-DD`, since its text is the same in every year.
      const key = options.dateStyle || options.year ? day : day.slice(5);
      const text = known.get(key) ?? format.format(new Date(`${day}T00:00:00Z`));
      known.set(key, text);
      return text;
    };
  }

  const digits = new Intl.NumberFormat(choices, { useGrouping: false });
  const inUnit = (unit: string, maximumFractionDigits: number, amount: number): string =>
    amount.toLocaleString(choices, { style: 'unit', unit, maximumFractionDigits });

  return {
    direction: RIGHT_TO_LEFT_SCRIPTS.has(new Intl.Locale(lang).maximize().script ?? '') ? 'rtl' : 'ltr',
    longDay: dayFormat({ dateStyle: 'long' }),
    shortDay: dayFormat({ year: 'numeric', month: 'short', day: 'numeric' }),
    dayOfYear: dayFormat({ month: 'short', day: 'numeric' }),
    year: (year) => digits.format(Number(year)),
    fileSize: (bytes) =>
      bytes < 1e6 ? inUnit('kilobyte', 0, Math.ceil(bytes / 1e3)) : inUnit('megabyte', 1, bytes / 1e6),
  };
}
