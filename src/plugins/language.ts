/** The entry for a language: by its script (`zh-Hant`), else by the language alone, else the English one. */
export function inLanguage<Entry>(lang: string, entries: { en: Entry } & Record<string, Entry>): Entry {
  const { language, script } = new Intl.Locale(lang).maximize();
  return entries[`${language}-${script}`] ?? entries[language] ?? entries.en;
}
