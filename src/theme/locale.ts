import type { Moment } from '../model/post.ts';

export interface Locale {
  direction: 'ltr' | 'rtl';
  /** `December 31, 2012` */
  longDay(moment: Moment): string;
  /** `Dec 31, 2012` */
  shortDay(moment: Moment): string;
  /** `Dec 31` */
  dayOfYear(moment: Moment): string;
  /** `2012`, in the language's own digits. */
  year(year: string): string;
  fileSize(bytes: number): string;
}

const RIGHT_TO_LEFT_SCRIPTS = new Set(['Adlm', 'Arab', 'Hebr', 'Nkoo', 'Rohg', 'Syrc', 'Thaa']);

// An Intl formatter takes longer to make than a page takes to render.
const locales = new Map<string, Locale>();

export function localeOf(lang: string): Locale {
  const locale = locales.get(lang) ?? createLocale(lang);
  locales.set(lang, locale);
  return locale;
}

/** The attributes for text that may be in another language than the page around it. */
export function languageAttributes(site: { lang: string }, { lang }: { lang: string }): Record<string, string> {
  return lang === site.lang ? {} : { lang, dir: localeOf(lang).direction };
}

/** The attributes for the theme's own words, where they stand inside such a text. */
export function interfaceAttributes(site: { lang: string }, text: { lang: string }): Record<string, string> {
  return languageAttributes(text, site);
}

function createLocale(lang: string): Locale {
  // Without a second choice, a language that Intl lacks would fall back on the machine's.
  const choices = [lang, 'en'];

  function dayFormat(options: Intl.DateTimeFormatOptions): (moment: Moment) => string {
    const format = new Intl.DateTimeFormat(choices, { ...options, timeZone: 'UTC', calendar: 'gregory' });
    const known = new Map<string, string>();
    return ({ day }) => {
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
