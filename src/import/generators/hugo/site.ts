import { encodePath } from '../../../model/paths.ts';
import type { ImportEntry } from '../../plan/entry.ts';
import type { OldDocument } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../../source/loose-values.ts';
import type { GeneratorOptions, OldSiteSettings, RevisedSite } from '../generator.ts';
import { arrangeLists, type ListRules } from '../post-lists.ts';
import { detectPlugins } from '../theme-features.ts';
import { convertMenu, findThemeMenu } from '../theme-menus.ts';
import { listHugoFeeds, listHugoTaxonomies, listThemeRoots } from './config.ts';
import type { HugoLanguage } from './languages.ts';

// Works out what a Hugo site had around its documents: its lists and feeds, its menu, and the features of its theme.
// `config` is the site's config with the default language's settings merged in.

/** The names that themes give to the menu in their header. */
const HEADER_MENUS = ['main', 'header', 'nav', 'navbar', 'primary', 'top'];
/** Matches the customary names of pages that are not posts. */
const PAGE_NAME =
  /^(about([-_]?(me|us))?|contacts?|now|uses|cv|resume|projects|portfolio|links|friends|search|archives?|subscribe|colophon|privacy([-_]policy)?|terms|disclaimer|imprint|impressum|datenschutz|acerca|404)$/;

export function arrangeHugoSite(
  entries: ImportEntry[],
  config: LooseRecord,
  {
    files,
    languages,
    slugifyTerm,
  }: Pick<GeneratorOptions, 'files'> &
    Pick<ListRules, 'slugifyTerm'> & { languages: [HugoLanguage, ...HugoLanguage[]] },
): RevisedSite {
  const arrangement = arrangeLists(entries, {
    languages: [languages[0], ...languages.slice(1).filter(({ isDisabled }) => !isDisabled)],
    slugifyTerm,
    homeFeeds: listHugoFeeds(config, 'home'),
    taxonomies: listHugoTaxonomies(config, slugifyTerm),
    listSectionFeeds: ({ document }) => listHugoFeeds(config, 'section', document.data.outputs),
    hasUglyUrls: config.uglyurls === true,
  });
  // A multilingual site redirects from the default language's code to its root.
  if (languages.length > 1) arrangement.redirects.set(`/${languages[0].code}/`, languages[0].root);
  const layoutDirs = listThemeRoots(config).map((root) => `${root}layouts/`);
  const templatePaths = [...files.paths].filter((path) => layoutDirs.some((folder) => path.startsWith(folder)));
  const extensions = readMarkdownExtensions(config);
  const typographer = toRecord(extensions.typographer);
  const hasOwnQuotes = !/^(&ldquo;|“)$/.test(toText(typographer.leftdoublequote) ?? '“');
  // A site that passes formulas through has mathematics, so it gets a switch that `detectPlugins` recognizes.
  const parameters = { ...(hasPassthrough(config) && { usemath: true }), ...toRecord(config.params) };
  const settings: OldSiteSettings = {
    ...arrangement.settings,
    // True stands for English quotation marks, and a language tag for those of that language.
    typography:
      extensions.typographer !== false && typographer.disable !== true && (hasOwnQuotes ? languages[0].tag : true),
    emoji: config.enableemoji === true,
    plugins: detectPlugins(entries, parameters, { files, templatePaths }),
    menu: convertMenu(listMenuItems(config, entries), arrangement, toText(config.baseurl)),
  };
  return { ...arrangement, settings };
}

function readMarkdownExtensions(config: LooseRecord): LooseRecord {
  return toRecord(toRecord(toRecord(config.markup).goldmark).extensions);
}

/** Returns whether Hugo's Markdown left the text of formulas alone. */
export function hasPassthrough(config: LooseRecord): boolean {
  return toRecord(readMarkdownExtensions(config).passthrough).enable === true;
}

/**
 * Returns a function that tells whether a dated document was meant as a page. Hugo makes no such difference, and its
 * templates give every new file a date. `names` are the document's folders and name, and `address` is its own `url`.
 */
export function createStandalonePageMatcher(
  config: LooseRecord,
): (document: OldDocument, names: string[], address?: string) => boolean {
  const toName = (path = ''): string | undefined =>
    path
      .toLowerCase()
      .replace(/\.\w+$/, '')
      .split('/')
      .findLast(Boolean);
  const menuItems = [...readConfigMenus(config).values(), findThemeMenu(toRecord(config.params))].flat().map(toRecord);
  const namesInMenus = new Set(menuItems.map(({ pageref, url, link }) => toName(toText(pageref ?? url ?? link))));
  return ({ data }, names, address) => {
    const [top = ''] = names;
    if (data.type === 'page' || (names.length > 1 && /^pages?$/.test(top))) return true;
    if (names.length > 1 || /^posts?$/.test(toText(data.type) ?? '')) return false;
    const name = toName(address ?? toText(data.slug) ?? top) ?? '';
    return Boolean(data.menu ?? data.menus) || data.layout === 'page' || namesInMenus.has(name) || PAGE_NAME.test(name);
  };
}

/** Returns the items of each menu in the config, by the menu's name. */
export function readConfigMenus(config: LooseRecord): Map<string, unknown[]> {
  const menus = Object.entries({ ...toRecord(config.menu), ...toRecord(config.menus) });
  return new Map(menus.map(([name, items]) => [name, [items].flat()]));
}

/** Lists the items of the header's menu: those of the config, of the documents' front matter and of the sections. */
function listMenuItems(config: LooseRecord, entries: ImportEntry[]): unknown[] {
  const menus = readConfigMenus(config);
  const addItem = (name: string, { address, document }: ImportEntry, item: unknown): void => {
    const { linktitle, title, weight } = document.data;
    const defaults = { name: linktitle ?? title, weight, url: encodePath(address) };
    menus.set(name, [...(menus.get(name) ?? []), { ...defaults, ...toRecord(item) }]);
  };
  const sectionMenu = toText(config.sectionpagesmenu);
  // The import sets `lang` on translations, which stay out of the menu.
  for (const entry of entries.filter(({ changes }) => !changes.lang)) {
    const { data, folders } = entry.document;
    const value = data.menus ?? data.menu;
    const names = toTextList(value);
    const items = names.length > 0 ? names.map((name) => [name, {}] as const) : Object.entries(toRecord(value));
    for (const [name, item] of items) addItem(name.toLowerCase(), entry, item);
    if (sectionMenu && entry.kind === 'section' && folders.length === 1) addItem(sectionMenu, entry, {});
  }
  const otherNames = [...menus.keys()].filter((name) => !/footer|social|icon|shortcut/.test(name));
  const name = [...HEADER_MENUS, ...otherNames].find((candidate) => menus.has(candidate));
  return menus.get(name ?? '') ?? findThemeMenu(toRecord(config.params));
}
