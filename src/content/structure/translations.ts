import { getLanguageName } from '../../language/names.ts';
import { decodePath } from '../../model/paths.ts';
import { compareText, type Post } from '../../model/post.ts';
import type { Page, Site } from '../../model/site.ts';
import { isSameLanguage, type SiteStructure, type Translation } from '../../model/structure.ts';
import { toAddressKey } from './addresses.ts';
import type { StructureContext } from './context.ts';
import { createFileFinder } from './file-finder.ts';
import type { GroupContent } from './groups.ts';
import { findKey, toItems } from './key-values.ts';

// Joins the posts and pages that are translations of each other, by `translation_of` or by Hugo's `translationKey`.

const TRANSLATION_KEYS = ['translation_of', 'translationKey'];

/** Returns whether a post or page says that it has a version in another language. */
export function declaresTranslation({ extra }: Pick<Page, 'extra'>): boolean {
  return findKey(extra, ...TRANSLATION_KEYS) !== undefined;
}

/**
 * Returns the versions of each translated post or page, by its site path. Only `listed` ones are versions. A hidden
 * file is in no result, but still joins the files on either side of it in a chain.
 */
export function joinTranslations(
  site: Site,
  listed: (Post | Page)[],
  context: StructureContext,
): SiteStructure['translations'] {
  const translations: SiteStructure['translations'] = new Map();
  const pairs = listJoinedPairs(site, context);
  if (pairs.length === 0) return translations;

  // Files that are joined, directly or through others, share one array.
  const setsByFile = new Map<string, string[]>();
  for (const pair of pairs) {
    const merged = [...new Set(pair.flatMap((file) => setsByFile.get(file) ?? file))];
    for (const file of merged) setsByFile.set(file, merged);
  }
  const listedByFile = new Map(listed.map((document) => [document.file, document]));
  for (const files of new Set(setsByFile.values())) {
    const documents = files.sort().flatMap((file) => listedByFile.get(file) ?? []);
    const versions = keepOnePerLanguage(documents, context);
    if (versions.length > 1) for (const { path } of versions) translations.set(path, versions);
  }
  return translations;
}

/** Groups posts by their language, each at `/languages/TAG/`. */
export function listLanguageGroups(posts: Post[]): GroupContent[] {
  const byLanguage = Map.groupBy(posts, ({ lang }) => Intl.getCanonicalLocales(lang)[0] ?? lang);
  return [...byLanguage]
    .sort(([a], [b]) => compareText(a, b))
    .map(([lang, members]) => ({
      type: 'language',
      path: `/languages/${lang.toLowerCase()}/`,
      name: getLanguageName(lang),
      description: '',
      lang,
      posts: members,
    }));
}

/** Pairs each file with every file that it names, and with its `translationKey`. Warns of a name that fits no file. */
function listJoinedPairs(site: Site, { sources, problems }: StructureContext): [string, string][] {
  const declaring = sources.filter(declaresTranslation);
  if (declaring.length === 0) return [];
  const findFile = createFileFinder(site.url, sources);
  const documents = [...site.posts, ...site.unlisted, ...site.pages];
  const filesByAddress = new Map(documents.map(({ path, file }) => [toAddressKey(path), file]));

  const pairs: [string, string][] = [];
  for (const source of declaring) {
    const sharedKey = findKey(source.extra, 'translationKey');
    // The key acts as a made-up file name, so that all files with the same key end up in one set.
    if (sharedKey) pairs.push([source.file, `translationKey:${JSON.stringify(sharedKey.value)}`]);
    const { key = '', value } = findKey(source.extra, 'translation_of') ?? {};
    for (const name of toItems(value)) {
      const target =
        typeof name === 'string' && (findFile(source.path, name) ?? filesByAddress.get(toAddressKey(decodePath(name))));
      if (target && target !== source.file) {
        pairs.push([source.file, target]);
        continue;
      }
      const reason = target ? 'this file itself' : 'no post or page of this site';
      problems.warn(
        source.locateKey(key),
        `\`${key}\` names ${JSON.stringify(name)}, which is ${reason}, so no translation is linked.`,
        'Name the other version as a link would, such as `translation_of: hello.md`.',
      );
    }
  }
  return pairs;
}

/** Returns a version for each language, since `hreflang` can name only one. Warns of the others. */
function keepOnePerLanguage(documents: (Post | Page)[], { locateKey, problems }: StructureContext): Translation[] {
  const versions: (Post | Page)[] = [];
  // An original comes before the files that name it, since it is the translation that may have forgotten its `lang`.
  const originalsFirst = documents.toSorted((a, b) => Number(declaresTranslation(a)) - Number(declaresTranslation(b)));
  for (const document of originalsFirst) {
    const rival = versions.find(({ lang }) => isSameLanguage(lang, document.lang));
    if (!rival) {
      versions.push(document);
      continue;
    }
    problems.warn(
      locateKey(document.file, findKey(document.extra, ...TRANSLATION_KEYS)?.key ?? 'lang'),
      `This and ${rival.file} are joined as translations, but both are in "${rival.lang}", so this one is not linked.`,
      'Give each version its own `lang`, such as `lang: de`.',
    );
  }
  return versions.map(({ lang, path }) => ({ lang, path })).sort((a, b) => compareText(a.lang, b.lang));
}
