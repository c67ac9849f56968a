import type { Plural, SiteWords } from '../model/words.ts';
import { type Key, PLACEHOLDER, placeholdersOf, type Words } from './wording.ts';
import { ar } from './words/ar.ts';
import { de } from './words/de.ts';
import { en } from './words/en.ts';
import { es } from './words/es.ts';
import { fr } from './words/fr.ts';
import { he } from './words/he.ts';
import { it } from './words/it.ts';
import { ja } from './words/ja.ts';
import { pt } from './words/pt.ts';
import { ru } from './words/ru.ts';
import { zh } from './words/zh.ts';

/** The bundled translations of the strings that readers see, by language code. */
export const LANGUAGES: Record<string, Words> = { ar, de, en, es, fr, he, it, ja, pt, ru, zh };

/** The strings of one language, ready to show. A string with placeholders is a function that takes their values. */
export type Strings = { [K in Key]: Ready<(typeof en)[K]> };

/**
 * The type of one entry of `UiStrings`, derived from its English text: a function if it is a plural or has `{name}`.
 */
type Ready<Wording> = Wording extends Plural
  ? (values: { count: number }) => string
  : Wording extends `${string}{${string}`
    ? (values: Record<NamesIn<Wording>, string | number>) => string
    : string;

/** The union of the placeholder names in a string literal type: `'{a} of {b}'` gives `'a' | 'b'`. */
type NamesIn<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | NamesIn<Rest> : never;

/** The settings that select the strings. Both a site and its config have this shape. */
export interface Speaker {
  lang: string;
  theme?: { strings?: SiteWords };
}

const NO_WORDS: SiteWords = {};
/** Caches compiled strings by the site's overrides object, and then by language tag. */
const made = new WeakMap<SiteWords, Map<string, Strings>>();

/**
 * Returns a site's strings. Each comes from the site's `theme.strings` if set there, or else from the bundled
 * translation for the site's language (ignoring the region), or else from English.
 */
export function stringsOf({ lang, theme }: Speaker): Strings {
  const own = theme?.strings ?? NO_WORDS;
  const byLang = made.get(own) ?? new Map<string, Strings>();
  const strings = byLang.get(lang) ?? createStrings(lang, own);
  made.set(own, byLang.set(lang, strings));
  return strings;
}

/**
 * Returns the strings for labels that become part of a post or page, such as "In reply to". They are in that content's
 * language if a translation is bundled, and otherwise in the site's.
 */
export function stringsWithin(site: Speaker, { lang = site.lang }: { lang?: string }): Strings {
  const language = languageOf(lang);
  return stringsOf(language !== languageOf(site.lang) && language in LANGUAGES ? { lang } : site);
}

/** Returns the language subtag of a BCP 47 tag: `pt-BR` gives `pt`. */
function languageOf(lang: string): string {
  return lang.replace(/-.*/, '').toLowerCase();
}

function createStrings(lang: string, own: SiteWords): Strings {
  const shipped = LANGUAGES[languageOf(lang)];
  // Intl formatters are created on first use, since creating one takes milliseconds.
  let numbers: Intl.NumberFormat | undefined;

  function fill(text: string, values: Record<string, string | number>): string {
    return text.replace(PLACEHOLDER, (placeholder, name: string) => {
      const value = values[name] ?? placeholder;
      if (typeof value !== 'number') return value;
      numbers ??= new Intl.NumberFormat([lang, 'en']);
      return numbers.format(value);
    });
  }

  function ready(key: Key): Strings[Key] {
    const wording = own[key] ?? (shipped ?? en)[key];
    if (typeof wording === 'string') {
      if (placeholdersOf(en[key]).length === 0) return wording;
      return (values: Record<string, string | number>) => fill(wording, values);
    }
    // English fallback strings use English plural rules. The rules of the site's language could give "21 post".
    let rules: Intl.PluralRules | undefined;
    const forms: Plural = wording;
    return (values: { count: number }) => {
      rules ??= new Intl.PluralRules(own[key] || shipped ? [lang, 'en'] : 'en');
      return fill(forms[rules.select(values.count)] ?? forms.other, values);
    };
  }

  return Object.fromEntries((Object.keys(en) as Key[]).map((key) => [key, ready(key)])) as Strings;
}
