/**
 * Picks the entry for a language tag: the one for its language and script (such as `zh-Hant`), or else for its language
 * alone, or else the English one.
 *
 * @example
 * ```js
 * import { inLanguage } from 'tentpost';
 *
 * inLanguage('de-AT', { en: 'Search', de: 'Suche' }); // 'Suche'
 * ```
 */
export function inLanguage<Entry>(lang: string, entries: { en: Entry } & Record<string, Entry>): Entry {
  const { language, script } = new Intl.Locale(lang).maximize();
  return entries[`${language}-${script}`] ?? entries[language] ?? entries.en;
}
