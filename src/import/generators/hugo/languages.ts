import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { OldLanguage } from '../post-lists.ts';
import { toFolderPrefix } from '../url-patterns.ts';

// The languages of a Hugo site (https://gohugo.io/content-management/multilingual/). A translation either has its
// language's code in its name, as in `post.fr.md`, or lies in that language's own content folder.

/** `OldLanguage` adds the language's `tag`, its display `name`, and `root`, the URL path of its home page. */
export interface HugoLanguage extends OldLanguage {
  /** The language's key in the config, in lower case. */
  code: string;
  /** The folder of the language's documents, with a trailing slash. */
  contentDir: string;
  isDisabled: boolean;
}

/**
 * Lists the languages, starting with the default one. `isBareFolder` is true if the source is only a folder of posts,
 * with no config.
 */
export function listHugoLanguages(config: LooseRecord, isBareFolder: boolean): [HugoLanguage, ...HugoLanguage[]] {
  const settingsByCode = toRecord(config.languages);
  const codes = Object.keys(settingsByCode);
  const declaredCode = toText(config.defaultcontentlanguage)?.toLowerCase();
  const defaultCode = declaredCode ?? (codes.includes('en') ? undefined : codes[0]) ?? 'en';

  function toLanguage(code: string): HugoLanguage {
    const isDefault = code === defaultCode;
    const own = toRecord(settingsByCode[code]);
    const shared = isDefault ? config : {};
    const tags = [own.locale, own.languagecode, shared.locale, shared.languagecode, code].flatMap(toTextList);
    return {
      code,
      tag: tags.map(toLanguageTag).find(Boolean) ?? code,
      root: isDefault && config.defaultcontentlanguageinsubdir !== true ? '/' : `/${code}/`,
      name: toText(own.label ?? own.languagename),
      contentDir: isBareFolder ? '' : toFolderPrefix(toText(own.contentdir ?? config.contentdir) ?? 'content'),
      isDisabled: own.disabled === true || toTextList(config.disablelanguages).includes(code),
    };
  }
  return [toLanguage(defaultCode), ...codes.filter((code) => code !== defaultCode).map(toLanguage)];
}

/** Returns a well-formed language tag for a code such as `en_us`, or undefined if the code is not one. */
function toLanguageTag(code: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(code.replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}
