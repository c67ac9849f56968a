import { posix } from 'node:path';
import type { WrittenDate } from '../../../content/dates/convert.ts';
import { resolveCascade } from '../../../content/front-matter/cascade.ts';
import { TAXONOMIES } from '../../../content/front-matter/key-aliases.ts';
import { stripDatePrefix } from '../../../content/links/permalink.ts';
import { decodePath } from '../../../model/paths.ts';
import { UserError } from '../../../model/problem.ts';
import { convertFormulas } from '../../convert/formulas.ts';
import { createHugoSyntax } from '../../convert/shortcodes.ts';
import type { ImportEntry } from '../../plan/entry.ts';
import { findDate, isSection, type OldDocument, parseDateFromName } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import { OldSiteSections } from '../../source/sections.ts';
import { findAuthor } from '../author.ts';
import type { GeneratorOptions, RevisedSite, SiteGenerator } from '../generator.ts';
import { isHiddenByDefaults, omitOverriddenKeys, pickInheritedKeys } from '../inherited-keys.ts';
import type { PublishInfo } from '../publish-info.ts';
import { findCoverChange, findTocChange } from '../theme-features.ts';
import { addTranslationKeys } from '../translations.ts';
import {
  expandPattern,
  joinAddress,
  type PlaceholderValues,
  removeAccents,
  toDatePlaceholders,
} from '../url-patterns.ts';
import { isKindDisabled, listHugoTaxonomies, listThemeRoots, mergeDeeply, readHugoConfig } from './config.ts';
import { createHugoFileClassifier } from './file-roles.ts';
import { type HugoLanguage, listHugoLanguages } from './languages.ts';
import { commentOutRawHtml, omitsRawHtml } from './raw-html.ts';
import { arrangeHugoSite, createStandalonePageMatcher, hasPassthrough, readConfigMenus } from './site.ts';
import { resolveVisibility } from './visibility.ts';

/** The front-matter keys that Hugo takes a page's date from, in order of precedence. */
const DATE_KEYS = ['date', 'publishdate', 'pubdate', 'published', 'lastmod', 'modified'];

/**
 * Creates the rules for importing a Hugo site. Hugo ignores the case of keys, and all are in lower case here. A section
 * is a content folder with a page of its own, and an address is a URL path on the Hugo site.
 * A document's `data` is its front matter, and `changes` are the keys that the import sets in it. `permalink` is the
 * pattern from `--permalink`, and `isBareFolder` is true for a folder of posts without a config.
 */
export function createHugoGenerator({ files, isBareFolder, permalink, problems }: GeneratorOptions): SiteGenerator {
  const siteConfig = readHugoConfig(files);
  const languages = listHugoLanguages(siteConfig, isBareFolder);
  const [defaultLanguage] = languages;
  const languageSettings = toRecord(siteConfig.languages);
  const config = mergeDeeply(siteConfig, languageSettings[defaultLanguage.code]);
  const sections = new OldSiteSections(files, toContentPath);
  const permalinks = toRecord(config.permalinks);
  // The patterns are keyed by section, either directly under `permalinks` or under `permalinks.page`.
  const patterns = { ...permalinks, ...(typeof permalinks.page === 'object' && toRecord(permalinks.page)) };
  const takesDateFromFileName = toTextList(toRecord(config.frontmatter).date).includes(':filename');
  const taxonomyKeys = listHugoTaxonomies(config, urlize).map(({ key }) => key);
  const isStandalonePage = createStandalonePageMatcher(config);
  // `reviseSite` sets this, and runs before any body is converted.
  let hasMath = false;

  /** Returns the path of the file that a document's name stands for, which may be in its language's own folder. */
  function toContentPath(name: string): string {
    const language = languages.find(({ code }) => name.includes(`.${code}.`));
    const paths = language
      ? [name, name.replace(`.${language.code}.`, '.')].map((other) => language.contentDir + other)
      : [];
    const hasOwnFolder = language?.contentDir !== defaultLanguage.contentDir;
    return (hasOwnFolder && paths.find((path) => files.paths.has(path))) || defaultLanguage.contentDir + name;
  }

  /** Turns text into part of a URL, as Hugo's function of the same name does. */
  function urlize(text: string): string {
    const sanitized = (config.removepathaccents ? removeAccents(text) : text)
      .replace(/[^\p{L}\p{Nd}\p{M}\s./_#+~@-]/gu, '')
      .trim()
      .replace(/\s*-\s*|\s+/g, '-');
    return config.disablepathtolower ? sanitized : sanitized.toLowerCase();
  }

  function resolvePublishInfo(document: OldDocument): PublishInfo {
    const { names, namedLanguage } = splitLanguage(document, languages);
    const language = namedLanguage ?? defaultLanguage;
    const languageCode = language.code;
    const ancestors = sections.listAncestors(document, languageCode);
    const cascadedKeys = collectCascadedKeys(document, ancestors, languageCode);
    const data = { ...cascadedKeys, ...document.data };
    const { kind, address, changes } = resolveAddress({ ...document, data }, names, language);

    const { isDraftOrExpired, futurePublishDate, dateChanges, hasPage, isListed, servesFiles } = resolveVisibility(
      data,
      config,
    );
    // A `date` schedules only posts in Tentpost, so a page with a future date becomes a draft.
    const isDraft =
      isDraftOrExpired ||
      language.isDisabled ||
      (futurePublishDate && kind !== 'post') ||
      checkForHiddenAncestor(ancestors, languageCode);
    const inheritedKeys = pickInheritedKeys(document, omitOverriddenKeys(document, cascadedKeys));
    return {
      kind,
      address,
      nameLanguage: namedLanguage?.code,
      // For a post or page, undefined leaves it to whether the document is hidden.
      servesFiles: servesFiles && (kind === 'section' ? !isDraft : undefined),
      changes: {
        ...listSingleTerms(document, taxonomyKeys),
        ...Object.fromEntries(Object.entries(inheritedKeys).filter(([, value]) => value !== undefined)),
        toc: findTocChange(document.data),
        cover: findCoverChange(document, files),
        ...changes,
        ...dateChanges,
        lang: language === defaultLanguage ? inheritedKeys.lang : language.tag,
        date: futurePublishDate ?? (document.data.date ? undefined : changes.date),
        draft: isDraft || !hasPage || isHiddenByDefaults(document, data) ? true : undefined,
        unlisted: isListed ? undefined : true,
      },
    };
  }

  /** Returns the front matter that a document inherits from `cascade` in its sections and the config, nearest first. */
  function collectCascadedKeys(document: OldDocument, ancestors: OldDocument[], lang: string): LooseRecord {
    const cascadeSources = isSection(document) ? [document, ...ancestors] : ancestors;
    const cascades = [
      ...cascadeSources.map(({ data }) => data.cascade),
      toRecord(languageSettings[lang]).cascade,
      siteConfig.cascade,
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
   * Works out a document's kind and old address, and the `date` and absolute `aliases` to write into it. `names` comes
   * from `splitLanguage`.
   */
  function resolveAddress(document: OldDocument, names: string[], { root: prefix }: HugoLanguage): PublishInfo {
    const { data } = document;
    const url = toText(data.url);
    // An explicit `url` gets a trailing slash, unless it ends in a file extension. A relative one is below its language.
    const ownAddress =
      url &&
      joinAddress(url.startsWith('/') ? '' : prefix, decodePath(url), '')
        .replace(/(\.\w+)\/$/, '$1')
        .replace(/\/index\.html$/, '/');
    const folders = names.slice(0, -1);
    const stem = names.at(-1) ?? '';
    if (isSection(document)) {
      const address = ownAddress ?? joinAddress(prefix, findSectionPath(folders, toText(data.title)), '');
      return { kind: 'section', address, changes: {} };
    }

    const fileNameDate = takesDateFromFileName ? parseDateFromName(document) : undefined;
    const date = fileNameDate ?? findDate(document, ...DATE_KEYS);
    const slug = toText(data.slug) ?? (fileNameDate && stripDatePrefix(stem));
    const isPost = isBareFolder || (Boolean(date ?? data.date) && !isStandalonePage(document, names, ownAddress));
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
    const address = ownAddress ?? buildAddressFromPattern();
    const writtenAliases = toTextList(data.aliases);
    // Hugo resolves a relative alias from the folder that holds the page. It wrote one with `?` or `#` as a file's name.
    const aliases = writtenAliases
      .map((alias) => alias.replace(/^https?:\/\/[^/]+\/?/, '/').replace(/[?#]/g, encodeURIComponent))
      .map((alias) =>
        alias.startsWith('/') ? alias : posix.resolve(address, '..', alias) + (alias.endsWith('/') ? '/' : ''),
      );
    const dateKey = DATE_KEYS.find((key) => findDate(document, key));
    const changes = {
      date: dateKey && data[dateKey],
      aliases: aliases.join() === writtenAliases.join() ? undefined : aliases,
    };
    return { kind: isPost ? 'post' : 'page', address, changes };
  }

  /** Returns whether the folder at `depth` is a section: a top-level folder, or one with an `_index.md`. */
  function isSectionFolder(folders: string[], depth: number): boolean {
    return (
      depth === 0 || files.paths.has(`${defaultLanguage.contentDir}${folders.slice(0, depth + 1).join('/')}/_index.md`)
    );
  }

  /** Returns a section's path below its language's root. `permalinks` can move a section, and a taxonomy's terms. */
  function findSectionPath(folders: string[], title: string | undefined): string {
    const [top = '', ...below] = folders;
    const taxonomy = listHugoTaxonomies(config, urlize).find(({ key }) => key === top.toLowerCase());
    if (taxonomy && below.length > 0) return taxonomy.pattern.replace(':slug', urlize(below.join('/')));
    const pattern = toText(toRecord(permalinks.section)[top.toLowerCase()]);
    const path = folders.map(urlize).join('/');
    const slug = urlize(title ?? folders.at(-1) ?? '');
    const name = urlize(folders.at(-1) ?? '');
    const values = { section: urlize(top), sections: path, slug, title: slug, filename: name, contentbasename: name };
    return pattern ? expandPattern(pattern, values) : path;
  }

  /**
   * Returns the name of the `_index.md` that an entry's top-level section lacks, or undefined if none is missing. Hugo
   * made the section's page even without that file, so the import creates one.
   */
  function findImpliedSectionIndex({ document, nameLanguage }: ImportEntry): string | undefined {
    const [top, ...below] = splitLanguage(document, languages).names;
    const isSectionName = top && below.length > 0 && !taxonomyKeys.includes(top.toLowerCase());
    if (!isSectionName || isBareFolder || isKindDisabled(config, 'section')) return undefined;
    const hasIndex = [`${top}/_index.md`, `${top}/_index.${defaultLanguage.code}.md`].some((name) =>
      files.paths.has(toContentPath(name)),
    );
    if (nameLanguage && nameLanguage !== defaultLanguage.code) {
      const name = `${top}/_index.${nameLanguage}.md`;
      return files.paths.has(toContentPath(name)) ? undefined : name;
    }
    return hasIndex ? undefined : `${top}/_index.md`;
  }

  /** Themes look for a picture in `assets/` and `static/` too, and an editor's preview wants its path in the source. */
  function findFile(reference: string, { path }: Pick<OldDocument, 'path'>): string | undefined {
    const inFolders = ['assets', 'static'].map((folder) => posix.join(folder, reference));
    return [posix.join(path, '..', reference), ...inFolders].find(
      (candidate) => /^(assets|static)\//.test(candidate) && files.paths.has(candidate),
    );
  }

  function withholdRawHtml(entry: ImportEntry): ImportEntry {
    const { document } = entry;
    let body: string;
    try {
      body = commentOutRawHtml(document, config, files);
    } catch (error) {
      // A body that is past the build's limits is reported when it is converted.
      if (error instanceof UserError) return entry;
      throw error;
    }
    if (body === document.body) return entry;
    const cause =
      'Hugo 0.60 and later left the HTML in this text out, so it is now inside {::comment} and not published.';
    const fix =
      "If your site showed its HTML, set markup.goldmark.renderer.unsafe = true in Hugo's config, and import into a new folder.";
    problems.warn({ file: document.file }, cause, fix);
    return { ...entry, document: { ...document, body } };
  }

  function reviseSite(entries: ImportEntry[]): RevisedSite {
    const shown = omitsRawHtml(config, files) ? entries.map(withholdRawHtml) : entries;
    const joined = addTranslationKeys(shown, ({ document }) => splitLanguage(document, languages).names.join('/'));
    const site = arrangeHugoSite(joined, config, { files, languages, slugifyTerm: urlize });
    hasMath = site.settings.plugins?.includes('math') ?? false;
    return site;
  }

  return {
    name: 'Hugo',
    settings: {
      url: toText(config.baseurl)?.replace(/^\/\//, 'https://').replace(/^\/$/, '') || undefined,
      title: toText(config.title ?? toRecord(config.params).title),
      lang: defaultLanguage.tag,
      timezone: toText(config.timezone),
    },
    author: findAuthor({ author: config.author }, config.params, toRecord(config.params).home, {
      social: config.social ?? readConfigMenus(config).get('social'),
    }),
    shortcodeSyntax: createHugoSyntax(files, listThemeRoots(config), toRecord(config.params)),
    classifyFile: createHugoFileClassifier(files, config, languages),
    resolvePublishInfo,
    findImpliedSectionIndex,
    findFile,
    reviseSite,
    convertMarkdown: (document) => (hasMath ? convertFormulas(document, hasPassthrough(config)) : document.body),
  };
}

/** Returns the changes that make a list of each taxonomy's single value. Tentpost would split `tags: a b` in two. */
function listSingleTerms({ written }: OldDocument, taxonomyKeys: string[]): LooseRecord {
  const keys = taxonomyKeys.filter((key) => TAXONOMIES.includes(key) && typeof written[key] === 'string');
  // Commas show that the author meant several terms.
  const spaced = keys.filter((key) => /^[^,，、]+\s[^,，、]+$/.test(String(written[key]).trim()));
  return Object.fromEntries(spaced.map((key) => [key, [written[key]]]));
}

/**
 * Returns a document's folders and name as one list, and separately the language in a name such as `post.fr.md` or
 * `post/index.fr.md`.
 */
function splitLanguage(
  { folders, stem }: OldDocument,
  languages: HugoLanguage[],
): { names: string[]; namedLanguage?: HugoLanguage } {
  const namedLanguage = languages.find(({ code }) => stem.toLowerCase().endsWith(`.${code}`));
  const name = namedLanguage ? stem.slice(0, -`.${namedLanguage.code}`.length) : stem;
  return { names: name === 'index' ? folders : [...folders, name], namedLanguage };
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
