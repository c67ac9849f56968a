import type { PluralForms, SiteStrings } from '../model/strings.ts';
import { listPlaceholders, PLACEHOLDER, type StringKey, type UiTranslation } from './translation.ts';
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
export const LANGUAGES: Record<string, UiTranslation> = { ar, de, en, es, fr, he, it, ja, pt, ru, zh };

/** The strings of one language, ready to show. A string with placeholders is a function that takes their values. */
export type UiStrings = { [K in StringKey]: CompiledString<(typeof en)[K]> };

/**
 * The type of one entry of `UiStrings`, derived from its English text: a function if it is a plural or has `{name}`.
 */
type CompiledString<Message> = Message extends PluralForms
  ? (values: { count: number }) => string
  : Message extends `${string}{${string}`
    ? (values: Record<PlaceholderNames<Message>, string | number>) => string
    : string;

/** The union of the placeholder names in a string literal type: `'{a} of {b}'` gives `'a' | 'b'`. */
type PlaceholderNames<Text> = Text extends `${string}{${infer Name}}${infer Rest}`
  ? Name | PlaceholderNames<Rest>
  : never;

/** The settings that select the strings. Both a site and its config have this shape. */
export interface LanguageSettings {
  lang: string;
  theme?: { strings?: SiteStrings };
}

const NO_OVERRIDES: SiteStrings = {};
/** Caches compiled strings by the site's overrides object, and then by language tag. */
const stringsCache = new WeakMap<SiteStrings, Map<string, UiStrings>>();

/**
 * Returns a site's strings. Each comes from the site's `theme.strings` if set there, or else from the bundled
 * translation for the site's language (ignoring the region), or else from English.
 */
export function getStrings({ lang, theme }: LanguageSettings): UiStrings {
  const overrides = theme?.strings ?? NO_OVERRIDES;
  const byLang = stringsCache.get(overrides) ?? new Map<string, UiStrings>();
  const strings = byLang.get(lang) ?? createStrings(lang, overrides);
  stringsCache.set(overrides, byLang.set(lang, strings));
  return strings;
}

/**
 * Returns the strings for labels that become part of a post or page, such as "In reply to". They are in that content's
 * language if a translation is bundled, and otherwise in the site's.
 */
export function getContentStrings(site: LanguageSettings, { lang = site.lang }: { lang?: string }): UiStrings {
  const language = getPrimaryLanguage(lang);
  const usesOwnLanguage = language !== getPrimaryLanguage(site.lang) && language in LANGUAGES;
  return getStrings(usesOwnLanguage ? { lang } : site);
}

/** Returns the language subtag of a BCP 47 tag: `pt-BR` gives `pt`. */
function getPrimaryLanguage(lang: string): string {
  return lang.replace(/-.*/, '').toLowerCase();
}

function createStrings(lang: string, overrides: SiteStrings): UiStrings {
  const bundled = LANGUAGES[getPrimaryLanguage(lang)];
  // Intl formatters are created on first use, since creating one takes milliseconds.
  let numberFormat: Intl.NumberFormat | undefined;

  function interpolate(text: string, values: Record<string, string | number>): string {
    return text.replace(PLACEHOLDER, (placeholder, name: string) => {
      const value = values[name] ?? placeholder;
      if (typeof value !== 'number') return value;
      numberFormat ??= new Intl.NumberFormat([lang, 'en']);
      return numberFormat.format(value);
    });
  }

  function compileString(key: StringKey): UiStrings[StringKey] {
    const message = overrides[key] ?? (bundled ?? en)[key];
    if (typeof message === 'string') {
      if (listPlaceholders(en[key]).length === 0) return message;
      return (values: Record<string, string | number>) => interpolate(message, values);
    }
    // English fallback strings use English plural rules. The rules of the site's language could give "21 post".
    let rules: Intl.PluralRules | undefined;
    const forms: PluralForms = message;
    return (values: { count: number }) => {
      const isInSiteLanguage = Boolean(overrides[key] || bundled);
      rules ??= new Intl.PluralRules(isInSiteLanguage ? [lang, 'en'] : 'en');
      return interpolate(forms[rules.select(values.count)] ?? forms.other, values);
    };
  }

  return Object.fromEntries((Object.keys(en) as StringKey[]).map((key) => [key, compileString(key)])) as UiStrings;
}
