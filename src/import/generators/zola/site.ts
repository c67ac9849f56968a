import { posix } from 'node:path';
import type { ImportEntry } from '../../plan/entry.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { GeneratorOptions, OldSiteSettings, RevisedSite } from '../generator.ts';
import { arrangeLists, type ListFeed, type ListRules } from '../post-lists.ts';
import { detectPlugins } from '../theme-features.ts';
import { convertMenu, findThemeMenu } from '../theme-menus.ts';
import { addTranslationKeys } from '../translations.ts';
import { joinAddress } from '../url-patterns.ts';
import { toZolaSlug } from './slug.ts';

// Works out what a Zola site had around its documents: its lists and feeds, its menu, and the features of its theme
// (https://www.getzola.org/documentation/getting-started/configuration/).

/** `themeRoots` are the site's root and its theme's folder. */
export function arrangeZolaSite(
  documents: ImportEntry[],
  config: LooseRecord,
  { files, themeRoots }: Pick<GeneratorOptions, 'files'> & { themeRoots: string[] },
): RevisedSite {
  // Translations share a name once the language and extension are removed, as `post.md` and `post.fr.md` do.
  const entries = addTranslationKeys(documents, ({ document, nameLanguage }) =>
    document.name.replace(nameLanguage ? `.${nameLanguage}.md` : '.md', ''),
  );
  const feeds = toTextList(config.feed_filenames ?? config.feed_filename ?? 'atom.xml').map(toFeed);
  // The switch for feeds has different names for sections and taxonomies, and in different versions of Zola.
  const hasFeed = (settings: LooseRecord): boolean =>
    [settings.generate_feeds, settings.generate_feed, settings.feed, settings.rss].includes(true);
  // `changes` holds the front-matter keys that the import sets, with `lang` for all but the default language.
  const codes = new Set(entries.flatMap(({ changes }) => toText(changes.lang) ?? []));
  const { taxonomies: slugifyMode = 'on' } = toRecord(config.slugify);
  const slugifyTerm = (name: string): string => (slugifyMode === 'on' ? toZolaSlug(name) : name);
  const rules: ListRules = {
    languages: [
      { tag: toText(config.default_language) ?? 'en', root: '/' },
      ...codes.values().map((tag) => ({ tag, root: `/${tag}/` })),
    ],
    homeFeeds: feeds,
    taxonomies: [config.taxonomies ?? []]
      .flat()
      .map(toRecord)
      .flatMap((taxonomy) => {
        const name = toText(taxonomy.name);
        if (!name || taxonomy.render === false) return [];
        const pattern = joinAddress(toText(config.taxonomy_root) ?? '', slugifyTerm(name), ':slug', '');
        return { key: name.toLowerCase(), pattern, feeds: hasFeed(taxonomy) ? feeds : [] };
      }),
    listSectionFeeds: ({ document }) => (hasFeed(document.data) ? feeds : []),
    slugifyTerm,
  };
  // A section with `redirect_to` has no page of its own.
  const findRedirect = ({ kind, document }: ImportEntry): string | undefined =>
    kind === 'section' && document.folders.length > 0 ? toText(document.data.redirect_to) : undefined;
  const site = arrangeLists(
    entries.filter((entry) => !findRedirect(entry)),
    rules,
  );
  for (const entry of entries) {
    const target = findRedirect(entry);
    if (target) site.redirects.set(entry.address, /^https?:/.test(target) ? target : joinAddress(target, ''));
  }

  const themeFile = `${themeRoots.at(-1)}theme.toml`;
  const themeDefaults = themeRoots.length > 1 && files.paths.has(themeFile) ? files.readDataFile(themeFile).extra : {};
  const extra = toRecord(config.extra);
  const markdown = toRecord(config.markdown);
  const templatePaths = [...files.paths].filter((path) =>
    themeRoots.some((root) => path.startsWith(`${root}templates/`)),
  );
  const settings: OldSiteSettings = {
    ...site.settings,
    typography: markdown.smart_punctuation === true,
    emoji: markdown.render_emoji === true,
    plugins: detectPlugins(entries, { search: config.build_search_index, ...extra }, { files, templatePaths }),
    // `extra` is spread first so that its keys are searched first, and last so that its values win.
    menu: convertMenu(findThemeMenu({ ...extra, ...toRecord(themeDefaults), ...extra }), site, toText(config.base_url)),
  };
  return { ...site, settings };
}

function toFeed(name: string): ListFeed {
  if (posix.extname(name) === '.json') return { name, format: 'json' };
  return { name, format: name.includes('rss') ? 'rss' : 'atom' };
}
