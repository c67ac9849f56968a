import { posix } from 'node:path';
import type { WrittenDate } from '../../content/dates/convert.ts';
import { resolveCascade } from '../../content/front-matter/cascade.ts';
import { stripDatePrefix } from '../../content/links/permalink.ts';
import { findDate, isSection, type OldDocument, parseDateFromName } from '../source/document.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { OldSiteSections } from '../source/sections.ts';
import type { GeneratorOptions, PublishInfo, SiteGenerator } from './generator.ts';
import { createHugoFileClassifier } from './hugo-file-roles.ts';
import { resolveVisibility } from './hugo-visibility.ts';
import { isHiddenByDefaults, omitOverriddenKeys, pickInheritedKeys } from './inherited-keys.ts';
import {
  expandPattern,
  joinAddress,
  type PlaceholderValues,
  removeAccents,
  toDatePlaceholders,
  toFolderPrefix,
} from './url-patterns.ts';

export const HUGO_CONFIG = /^(config\/_default\/)?(hugo|config)\.(toml|ya?ml|json)$/;

/** The front-matter keys that Hugo takes a page's date from, in order of precedence. */
const DATE_KEYS = ['date', 'publishdate', 'pubdate', 'published', 'lastmod', 'modified'];
/** Matches a path in the content folder that lies in a subfolder, other than a top-level folder's own `index.md`. */
const PATH_IN_SECTION = /\/(?!index\.)[^/]+\.md$|\/.+\//;

/**
 * Creates the rules for importing a Hugo site. Hugo ignores the case of keys, and all are in lower case here. A section
 * is a content folder with a page of its own, and an address is a URL path on the Hugo site.
 */
export function createHugoGenerator({ files, isBareFolder, permalink, problems }: GeneratorOptions): SiteGenerator {
  const config = readHugoConfig(files);
  const contentDir = isBareFolder ? '' : toFolderPrefix(toText(config.contentdir) ?? 'content');
  const sections = new OldSiteSections(files, contentDir);
  const permalinks = toRecord(config.permalinks);
  // The patterns are keyed by section, either directly under `permalinks` or under `permalinks.page`.
  const patterns = { ...permalinks, ...(typeof permalinks.page === 'object' && toRecord(permalinks.page)) };
  const takesDateFromFileName = toTextList(toRecord(config.frontmatter).date).includes(':filename');
  const defaultLanguage = toText(config.defaultcontentlanguage) ?? 'en';
  const languages = toRecord(config.languages);
  const hasSections = files.paths
    .values()
    .some((path) => path.startsWith(contentDir) && PATH_IN_SECTION.test(path.slice(contentDir.length)));

  /** Turns text into part of a URL, as Hugo's function of the same name does. */
  function urlize(text: string): string {
    const sanitized = (config.removepathaccents ? removeAccents(text) : text)
      .replace(/[^\p{L}\p{Nd}\p{M}\s./_#+~@-]/gu, '')
      .trim()
      .replace(/\s*-\s*|\s+/g, '-');
    return config.disablepathtolower ? sanitized : sanitized.toLowerCase();
  }

  function resolvePublishInfo(document: OldDocument): PublishInfo {
    const { names, lang } = splitLanguage(document, [...Object.keys(languages), defaultLanguage]);
    const languageCode = lang ?? defaultLanguage;
    const ancestors = sections.listAncestors(document, languageCode);
    const cascadedKeys = collectCascadedKeys(document, ancestors, languageCode);
    const data = { ...cascadedKeys, ...document.data };
    const { kind, address, changes } = resolveAddress({ ...document, data }, names, lang);

    const { isDraftOrExpired, futurePublishDate, dateChanges, hasPage, isListed, servesFiles } = resolveVisibility(
      data,
      config,
    );
    const isLanguageDisabled =
      toTextList(config.disablelanguages).includes(languageCode) || toRecord(languages[languageCode]).disabled === true;
    // A `date` schedules only posts in Tentpost, so a page with a future date becomes a draft.
    const isDraft =
      isDraftOrExpired ||
      isLanguageDisabled ||
      (futurePublishDate && kind !== 'post') ||
      checkForHiddenAncestor(ancestors, languageCode);
    const inheritedKeys = pickInheritedKeys(document, omitOverriddenKeys(document, cascadedKeys));
    return {
      kind,
      address,
      // For a post or page, undefined leaves it to whether the document is hidden.
      servesFiles: servesFiles && (kind === 'section' ? !isDraft : undefined),
      changes: {
        ...inheritedKeys,
        ...changes,
        ...dateChanges,
        lang: lang ?? inheritedKeys.lang,
        date: futurePublishDate ?? (document.data.date ? undefined : changes.date),
        draft: isDraft || !hasPage || isHiddenByDefaults(document, data) ? true : undefined,
        unlisted: isListed ? undefined : true,
      },
    };
  }

  function collectCascadedKeys(document: OldDocument, ancestors: OldDocument[], lang: string): LooseRecord {
    const cascadeSources = isSection(document) ? [document, ...ancestors] : ancestors;
    const cascades = [
      ...cascadeSources.map(({ data }) => data.cascade),
      toRecord(languages[lang]).cascade,
      config.cascade,
    ];
    return resolveCascade(cascades, document.name, lang);
  }

  /**
   * Returns whether one of the sections is a draft, expired or not yet due, and warns if so. Before version 0.123, Hugo
   * hid everything below such a section.
   */
  function checkForHiddenAncestor(ancestors: OldDocument[], lang: string): boolean {
    const hidden = ancestors.find((section, depth) => {
      const data = { ...collectCascadedKeys(section, ancestors.slice(depth + 1), lang), ...section.data };
      const { isDraftOrExpired, futurePublishDate } = resolveVisibility(data, config);
      return section.folders.length > 0 && (isDraftOrExpired || futurePublishDate);
    });
    if (!hidden) return false;
    const cause = 'This section is a draft, expired or not yet due, so all that lies below it comes as a draft.';
    const fix =
      'Hugo 0.123 and later publish those. If yours did, show the section, delete the drafts, and import again.';
    problems.warn({ file: hidden.file }, cause, fix);
    return true;
  }

  /**
   * Works out a document's kind and old address, and the `date` and absolute `aliases` to write into it. `names` and
   * `lang` come from `splitLanguage`.
   */
  function resolveAddress(document: OldDocument, names: string[], lang: string | undefined): PublishInfo {
    const { data } = document;
    const pageLanguage = lang ?? defaultLanguage;
    const hasLanguagePrefix = pageLanguage !== defaultLanguage || config.defaultcontentlanguageinsubdir;
    const prefix = hasLanguagePrefix ? pageLanguage : '';
    const folders = names.slice(0, -1);
    const stem = names.at(-1) ?? '';
    if (isSection(document))
      return { kind: 'section', address: joinAddress(prefix, ...folders.map(urlize), ''), changes: {} };

    const fileNameDate = takesDateFromFileName ? parseDateFromName(document) : undefined;
    const date = fileNameDate ?? findDate(document, ...DATE_KEYS);
    const slug = toText(data.slug) ?? (fileNameDate && stripDatePrefix(stem));
    // A dated document is a post, unless it lies at the top of a site that keeps its posts in sections.
    const isPost = isBareFolder || (Boolean(date ?? data.date) && (folders.length > 0 || !hasSections));
    const title = urlize(toText(data.title) ?? '');
    const explicitSlug = slug && urlize(slug);
    // In `--permalink`, `:slug` falls back to the file's name. Hugo's own `:slug` falls back to the title.
    const userPattern = isPost ? permalink?.replace(':slug', ':slugorfilename') : undefined;
    const pattern = userPattern ?? toText(patterns[folders[0]?.toLowerCase() ?? '/']);
    const buildAddressFromPattern = (): string => {
      const filled = expandPattern(joinAddress(prefix, pattern ?? '/:folders/:slugorfilename/'), {
        ...toHugoDatePlaceholders(date),
        title,
        slug: explicitSlug ?? title,
        filename: urlize(stem),
        contentbasename: urlize(stem),
        slugorfilename: explicitSlug ?? urlize(stem),
        slugorcontentbasename: explicitSlug ?? urlize(stem),
        section: urlize(folders[0] ?? ''),
        sections: urlize(folders.filter((_, depth) => isSectionFolder(folders, depth)).join('/')),
        folders: urlize(folders.join('/')),
      });
      // Hugo unescapes the result of a pattern as a query string, in which a plus sign is a space.
      const normalized = pattern
        ? filled
            .split('/')
            .map((name) => urlize(name.replaceAll('+', ' ')))
            .join('/')
        : filled;
      if (userPattern || normalized.endsWith('.html')) return normalized;
      return normalized.replace(/\/?$/, config.uglyurls === true ? '.html' : '/');
    };
    const url = toText(data.url);
    // An explicit `url` gets a trailing slash, unless it ends in a file extension.
    const address = url
      ? joinAddress(url, /\.\w+$/.test(url) ? '' : '/').replace(/(\.\w+)\/$/, '$1')
      : buildAddressFromPattern();
    const aliases = toTextList(data.aliases);
    const dateKey = DATE_KEYS.find((key) => findDate(document, key));
    const changes = {
      date: dateKey && data[dateKey],
      // Hugo resolves a relative alias from the folder that holds the page.
      aliases: aliases.some((alias) => !alias.startsWith('/'))
        ? aliases.map((alias) => posix.resolve(address, '..', alias) + (alias.endsWith('/') ? '/' : ''))
        : undefined,
    };
    return { kind: isPost ? 'post' : 'page', address, changes };
  }

  /** Returns whether the folder at `depth` is a section: a top-level folder, or one with an `_index.md`. */
  function isSectionFolder(folders: string[], depth: number): boolean {
    return depth === 0 || files.paths.has(`${contentDir}${folders.slice(0, depth + 1).join('/')}/_index.md`);
  }

  function findImpliedSectionIndex({ folders: [top] }: OldDocument): string | undefined {
    const makesSections = !isBareFolder && !toTextList(config.disablekinds).includes('section');
    return makesSections && top ? `${top}/_index.md` : undefined;
  }

  const feedName = toText(toRecord(toRecord(config.outputformats).rss).basename) ?? 'index';
  return {
    name: 'Hugo',
    settings: {
      url: toText(config.baseurl),
      title: toText(config.title),
      lang: toText(config.locale ?? config.languagecode ?? config.defaultcontentlanguage),
      timezone: toText(config.timezone),
      feeds: { rss: `/${feedName}.xml` },
    },
    classifyFile: createHugoFileClassifier(files, config, contentDir),
    slugifyTerm: urlize,
    resolvePublishInfo,
    findImpliedSectionIndex,
  };
}

/**
 * Merges Hugo's config files. In `config/_default/`, a file other than the main one holds the key it is named after.
 */
function readHugoConfig(files: OldSiteFiles): LooseRecord {
  const config = { ...files.readFirstDataFile(HUGO_CONFIG), ...files.readFirstDataFile(/^hugo\.(toml|ya?ml|json)$/) };
  for (const path of files.paths) {
    const key = /^config\/_default\/(\w+)\.(toml|ya?ml|json)$/.exec(path)?.[1]?.toLowerCase();
    if (key)
      Object.assign(config, HUGO_CONFIG.test(path) ? files.readDataFile(path) : { [key]: files.readDataFile(path) });
  }
  return config;
}

/**
 * Returns a document's folders and name as one list, and separately the language in a name such as `post.fr.md` or
 * `post/index.fr.md`.
 */
function splitLanguage({ folders, stem }: OldDocument, languages: string[]): { names: string[]; lang?: string } {
  const lang = languages.find((languageCode) => stem.endsWith(`.${languageCode}`));
  const name = lang ? stem.slice(0, -`.${lang}`.length) : stem;
  return { names: name === 'index' ? folders : [...folders, name], lang };
}

/**
 * Returns the parts of a date under Hugo's placeholder names, and under those of Go's time layouts, which name each
 * part by its value in the reference date 2 January 2006.
 */
function toHugoDatePlaceholders(date: WrittenDate | undefined): PlaceholderValues {
  if (!date) return {};
  const parts = toDatePlaceholders(date);
  return {
    year: parts.year,
    month: parts.month,
    day: parts.day,
    monthname: parts.long_month,
    // `w_day` counts Sunday as 7, and Hugo as 0.
    weekday: String(Number(parts.w_day) % 7),
    weekdayname: parts.long_day,
    yearday: String(Number(parts.y_day)),
    2006: parts.year,
    '06': parts.short_year,
    '01': parts.month,
    1: parts.i_month,
    Jan: parts.short_month,
    January: parts.long_month,
    '02': parts.day,
    2: parts.i_day,
  };
}
