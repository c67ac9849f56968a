import type { ListingSubject } from '../model/listing.ts';
import { getStrings, type LanguageSettings } from './strings.ts';

// The names by which readers know a language or a list of posts.

// The names are cached by language tag, because creating an Intl formatter takes longer than rendering a page.
const languageNames = new Map<string, string>();

/** Returns a language's name in that language, such as `Deutsch` for `de`, or else the tag itself. */
export function getLanguageName(lang: string): string {
  const name = languageNames.get(lang) ?? lookUpLanguageName(lang);
  languageNames.set(lang, name);
  return name;
}

function lookUpLanguageName(lang: string): string {
  // `DisplayNames` refuses a tag that has extensions, and `baseName` is the tag without them.
  const { baseName } = new Intl.Locale(lang);
  const name = new Intl.DisplayNames([lang, 'en'], { type: 'language', fallback: 'none' }).of(baseName);
  return name?.replace(/^./u, (first) => first.toLocaleUpperCase(baseName)) ?? lang;
}

/** Returns the name of a tag, a filter, a post type's list or a group. */
export function getListingName(site: LanguageSettings, subject: ListingSubject): string {
  switch (subject.kind) {
    case 'tag':
      return subject.tag.name;
    case 'filter':
      return subject.name;
    case 'type':
      return getStrings(site)[`${subject.type}List`];
    case 'group':
      return subject.group.name;
  }
}
