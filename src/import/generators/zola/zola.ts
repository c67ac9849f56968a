import { hasNoPage } from '../../../content/front-matter/visibility.ts';
import { findImpliedDate } from '../../../content/links/permalink.ts';
import { convertFormulas } from '../../convert/formulas.ts';
import { createZolaSyntax } from '../../convert/shortcodes.ts';
import type { ImportEntry } from '../../plan/entry.ts';
import { findDate, isSection, type OldDocument } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import { OldSiteSections } from '../../source/sections.ts';
import { findAuthor } from '../author.ts';
import type { GeneratorOptions, OldFileRole, RevisedSite, SiteGenerator } from '../generator.ts';
import { applyIgnoreRules, createSlashCrossingGlobMatcher, type IgnoreRule } from '../ignore-rules.ts';
import type { PublishInfo } from '../publish-info.ts';
import { findCoverChange, findTocChange } from '../theme-features.ts';
import { expandPattern, joinAddress, toDatePlaceholders } from '../url-patterns.ts';
import { createUsedAssetMatcher } from '../used-assets.ts';
import { arrangeZolaSite } from './site.ts';
import { isAsciiSlug, toZolaSlug } from './slug.ts';

// The rules for importing a Zola site. A section is a content folder with an `_index.md`, and an address is a URL path.
// A document's `stem` is its file's name without the extension, or its folder's name for `DIR/index.md`. `changes` are
// the front-matter keys that the import sets.

export const ZOLA_CONFIG = /^(zola|config)\.toml$/;

/** Matches the date or timestamp at the start of a file name, which Zola leaves out of the slug. */
const DATE_PREFIX = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?\s?[_-](?=.)/;

/** Creates the rules for importing a Zola site. */
export function createZolaGenerator({ files, isBareFolder, permalink, problems }: GeneratorOptions): SiteGenerator {
  const config = files.readFirstDataFile(ZOLA_CONFIG);
  const { paths: slugifyMode = 'on', paths_keep_dates: keepsDates } = toRecord(config.slugify);
  const contentDir = isBareFolder ? '' : 'content/';
  const extra = toRecord(config.extra);
  const themeRoots = ['', ...toTextList(config.theme).map((name) => `themes/${name}/`)];
  const defaultLanguage = toText(config.default_language) ?? 'en';
  const otherLanguages = Object.keys(toRecord(config.languages)).filter(
    (code) => code !== defaultLanguage.toLowerCase(),
  );
  const isUsedAsset = createUsedAssetMatcher(files, [contentDir], extra);
  // `reviseSite` sets this, and runs before any body is converted.
  let hasMath = false;
  const sections = new OldSiteSections(files, (name) => contentDir + name);
  const ignoredContent = buildIgnoreRules(config, 'ignored_content');
  const ignoredStatic = buildIgnoreRules(config, 'ignored_static');

  function slugify(text: string, { file }: OldDocument): string {
    if (slugifyMode === 'off') return text;
    // The `safe` mode removes only what Windows forbids in a file name.
    if (slugifyMode === 'safe') return text.replace(/[<>:"/\\|?*]|[ .]+$/g, '');
    const slug = toZolaSlug(text);
    if (!isAsciiSlug(slug)) {
      const cause = 'Zola spelt this name in Latin letters, so its old address cannot be told.';
      problems.warn({ file }, cause, 'Copy the old address into `permalink`, and the old URL into `guid`.');
    }
    return slug;
  }

  function classifyFile(path: string): OldFileRole | undefined {
    if (path.startsWith('static/')) {
      return applyIgnoreRules({ kind: 'static', name: path.slice('static/'.length) }, path, ignoredStatic);
    }
    if (!path.startsWith(contentDir)) {
      // A theme's static file comes along only if the site uses it and has no file of its own with that name.
      const name = path.replace(`${themeRoots.at(-1)}static/`, '');
      return name !== path && !files.paths.has(`static/${name}`) && isUsedAsset(path)
        ? { kind: 'static', name }
        : undefined;
    }
    const kind = path.endsWith('.md') ? 'document' : 'resource';
    return applyIgnoreRules({ kind, name: path.slice(contentDir.length) }, path, ignoredContent);
  }

  function resolvePublishInfo(document: OldDocument): PublishInfo {
    const { data } = document;
    const lang = [...otherLanguages, defaultLanguage].flatMap((code) => {
      const written = document.stem.slice(-code.length);
      return document.stem.toLowerCase().endsWith(`.${code.toLowerCase()}`) ? written : [];
    })[0];
    const otherLanguage = lang === defaultLanguage ? undefined : lang;
    // A translation has its language in its name, as in `post.fr.md`.
    const nameWithoutLanguage = lang ? document.stem.slice(0, -`.${lang}`.length) : document.stem;
    const names = [...document.folders, nameWithoutLanguage];
    if (names.at(-1) === 'index') names.pop();
    const stem = names.pop() ?? '';
    const folder = joinAddress(otherLanguage ?? '', ...names, '');
    // A draft section hides everything below it. A section with `render = false` hides only its own page.
    const isInDraftSection = sections
      .listAncestors(document, lang ?? '')
      .some((section) => section.data.draft === true);
    const changes = {
      lang: otherLanguage,
      toc: findTocChange(data),
      cover: findCoverChange(document, files),
      draft: isInDraftSection || hasNoPage(data) || undefined,
    };
    if (isSection(document))
      return {
        kind: 'section',
        address: folder,
        changes,
        nameLanguage: lang,
        servesFiles: !isInDraftSection && data.draft !== true,
      };

    const explicitPath = toText(data.path);
    const date = findDate(document, 'date') ?? findImpliedDate(document.name, explicitPath);
    const isPost = Boolean(date ?? data.date);
    const buildDefaultAddress = (): string => {
      const slug = slugify(toText(data.slug) ?? (keepsDates ? stem : stem.replace(DATE_PREFIX, '')), document);
      return permalink && isPost
        ? expandPattern(permalink, { ...toDatePlaceholders(date), slug })
        : joinAddress(folder, slug, '');
    };
    return {
      kind: isPost ? 'post' : 'page',
      address: explicitPath ? joinAddress(explicitPath, '') : buildDefaultAddress(),
      nameLanguage: lang,
      changes,
    };
  }

  function reviseSite(entries: ImportEntry[]): RevisedSite {
    const site = arrangeZolaSite(entries, config, { files, themeRoots });
    hasMath = site.settings.plugins?.includes('math') ?? false;
    return site;
  }

  return {
    name: 'Zola',
    settings: {
      url: toText(config.base_url),
      title: toText(config.title),
      lang: toText(config.default_language),
    },
    classifyFile,
    author: findAuthor(extra, { author: config.author, description: config.description }, { social: extra.links }),
    shortcodeSyntax: createZolaSyntax(files, themeRoots),
    reviseSite,
    // The `false` says that Zola's Markdown removed backslashes inside formulas, as in any other text.
    convertMarkdown: (document) => (hasMath ? convertFormulas(document, false) : document.body),
    resolvePublishInfo,
  };
}

/**
 * Builds the rules for the config key `list`. Zola matches these globs against the absolute path, so one that does not
 * start with `*` could never match there. Such a glob is applied as its author meant it, in any folder.
 */
function buildIgnoreRules(config: LooseRecord, list: string): IgnoreRule[] {
  return toTextList(config[list]).map((pattern) => {
    const matches = createSlashCrossingGlobMatcher(pattern.startsWith('*') ? pattern : `**/${pattern}`);
    return { list, pattern, matches };
  });
}
