import type { ImportEntry } from '../plan/entry.ts';

/**
 * Gives a `translationKey` to each post and page of a multilingual site that is, or has, a translation. Hugo and Zola
 * join the files whose paths differ only in the language. `toSharedPath` returns that path without it.
 */
export function addTranslationKeys(
  entries: ImportEntry[],
  toSharedPath: (entry: ImportEntry) => string,
): ImportEntry[] {
  // `changes` holds the front-matter keys that the import sets, which include `lang` for a translation.
  const translatedPaths = new Set(entries.filter(({ changes }) => changes.lang).map(toSharedPath));
  return entries.map((entry) => {
    const path = toSharedPath(entry);
    if (entry.kind === 'section' || entry.document.data.translationkey || !translatedPaths.has(path)) return entry;
    return { ...entry, changes: { ...entry.changes, translationKey: path } };
  });
}
