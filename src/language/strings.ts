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

export const LANGUAGES: Record<string, Words> = { ar, de, en, es, fr, he, it, ja, pt, ru, zh };

/** Words that are ready to show. One with placeholders is a function of their values. */
export type Strings = { [K in Key]: Ready<(typeof en)[K]> };

type Ready<Wording> = Wording extends Plural
  ? (values: { count: number }) => string
  : Wording extends `${string}{${string}`
    ? (values: Record<NamesIn<Wording>, string | number>) => string
    : string;

type NamesIn<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | NamesIn<Rest> : never;

/** A site or its config. */
export interface Speaker {
  lang: string;
  theme?: { strings?: SiteWords };
}

const NO_WORDS: SiteWords = {};
const made = new WeakMap<SiteWords, Map<string, Strings>>();

/** The site's own words, then those of its language whatever the region, then English. */
export function stringsOf({ lang, theme }: Speaker): Strings {
  const own = theme?.strings ?? NO_WORDS;
  const byLang = made.get(own) ?? new Map<string, Strings>();
  const strings = byLang.get(lang) ?? createStrings(lang, own);
  made.set(own, byLang.set(lang, strings));
  return strings;
}

/** For words that become part of a text: in the text's language if we have it, or else in the site's. */
export function stringsWithin(site: Speaker, { lang = site.lang }: { lang?: string }): Strings {
  const language = languageOf(lang);
  return stringsOf(language !== languageOf(site.lang) && language in LANGUAGES ? { lang } : site);
}

function languageOf(lang: string): string {
  return lang.replace(/-.*/, '').toLowerCase();
}

function createStrings(lang: string, own: SiteWords): Strings {
  const shipped = LANGUAGES[languageOf(lang)];
  // Made when first needed, since each takes milliseconds.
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
    // English words keep English plurals, even on a site whose language says "21 post".
    let rules: Intl.PluralRules | undefined;
    const forms: Plural = wording;
    return (values: { count: number }) => {
      rules ??= new Intl.PluralRules(own[key] || shipped ? [lang, 'en'] : 'en');
      return fill(forms[rules.select(values.count)] ?? forms.other, values);
    };
  }

  return Object.fromEntries((Object.keys(en) as Key[]).map((key) => [key, ready(key)])) as Strings;
}
