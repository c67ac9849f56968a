import type { PostDate } from '../model/post.ts';

/** The text direction of one language, and its formats for dates and numbers. */
export interface LocaleFormats {
  direction: 'ltr' | 'rtl';
  /** Formats a date like `December 31, 2012`. */
  longDay(date: PostDate): string;
  /** Formats a date like `Dec 31, 2012`. */
  shortDay(date: PostDate): string;
  /** Formats a date like `Dec 31`. */
  dayOfYear(date: PostDate): string;
  /** Formats a year like `2012`, in the language's own digits. */
  year(year: string): string;
  fileSize(bytes: number): string;
}

/** The ISO 15924 codes of the scripts that are written from right to left. */
const RIGHT_TO_LEFT_SCRIPTS = new Set(['Adlm', 'Arab', 'Hebr', 'Nkoo', 'Rohg', 'Syrc', 'Thaa']);

const BYTES_PER_KILOBYTE = 1000;
const BYTES_PER_MEGABYTE = 1_000_000;

// The formats are cached by language, because creating an Intl formatter takes longer than rendering a page.
const locales = new Map<string, LocaleFormats>();

export function getLocaleFormats(lang: string): LocaleFormats {
  const locale = locales.get(lang) ?? createLocaleFormats(lang);
  locales.set(lang, locale);
  return locale;
}

/**
 * Returns the `lang` and `dir` attributes for a post's or page's text, or none if the text is in the site's language.
 */
export function getLanguageAttributes(site: { lang: string }, { lang }: { lang: string }): Record<string, string> {
  return lang === site.lang ? {} : { lang, dir: getLocaleFormats(lang).direction };
}

/**
 * Returns the attributes that switch back to the site's language, for the theme's own strings inside a text in another
 * language.
 */
export function getUiLanguageAttributes(site: { lang: string }, text: { lang: string }): Record<string, string> {
  // The arguments are swapped on purpose: here the text is the surrounding language, and the site's is the inner one.
  return getLanguageAttributes(text, site);
}

function createLocaleFormats(lang: string): LocaleFormats {
  // English is the fallback. Without it, a language that Intl lacks would use the build machine's locale.
  const languages = [lang, 'en'];

  function createDayFormatter(options: Intl.DateTimeFormatOptions): (date: PostDate) => string {
    const format = new Intl.DateTimeFormat(languages, { ...options, timeZone: 'UTC', calendar: 'gregory' });
    const cache = new Map<string, string>();
    return ({ day }) => {
      // A format without a year is cached by `MM-DD`, since its text is the same in every year.
      const key = options.dateStyle || options.year ? day : day.slice('YYYY-'.length);
      const text = cache.get(key) ?? format.format(new Date(`${day}T00:00:00Z`));
      cache.set(key, text);
      return text;
    };
  }

  const digits = new Intl.NumberFormat(languages, { useGrouping: false });

  function formatFileSize(bytes: number): string {
    if (bytes < BYTES_PER_MEGABYTE) {
      const kilobytes = Math.ceil(bytes / BYTES_PER_KILOBYTE);
      return kilobytes.toLocaleString(languages, { style: 'unit', unit: 'kilobyte', maximumFractionDigits: 0 });
    }
    const megabytes = bytes / BYTES_PER_MEGABYTE;
    return megabytes.toLocaleString(languages, { style: 'unit', unit: 'megabyte', maximumFractionDigits: 1 });
  }

  // `maximize` fills in the language's usual script, such as `Arab` for `fa`.
  const { script = '' } = new Intl.Locale(lang).maximize();

  return {
    direction: RIGHT_TO_LEFT_SCRIPTS.has(script) ? 'rtl' : 'ltr',
    longDay: createDayFormatter({ dateStyle: 'long' }),
    shortDay: createDayFormatter({ year: 'numeric', month: 'short', day: 'numeric' }),
    dayOfYear: createDayFormatter({ month: 'short', day: 'numeric' }),
    year: (year) => digits.format(Number(year)),
    fileSize: formatFileSize,
  };
}
