import { encodePath } from '../../model/paths.ts';
import type { ImportEntry } from '../plan/entry.ts';
import { type LooseRecord, toRecord, toText, toTextList } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import type { OldSiteSettings, SiteArrangement } from './generator.ts';
import { listHugoFeeds, listHugoTaxonomies, listThemeRoots } from './hugo-config.ts';
import { arrangeLists, type ListRules } from './post-lists.ts';
import { detectPlugins } from './theme-features.ts';
import { convertMenu, findThemeMenu } from './theme-menus.ts';

// Works out what a Hugo site had around its documents: its lists and feeds, its menu, and the features of its theme.
// `config` is the site's config with the default language's settings merged in.

/** The names that themes give to the menu in their header. */
const HEADER_MENUS = ['main', 'header', 'nav', 'navbar', 'primary', 'top'];

export function arrangeHugoSite(
  entries: ImportEntry[],
  config: LooseRecord,
  { files, languages, slugifyTerm }: { files: OldSiteFiles } & Pick<ListRules, 'languages' | 'slugifyTerm'>,
): SiteArrangement {
  const arrangement = arrangeLists(entries, {
    languages,
    slugifyTerm,
    homeFeeds: listHugoFeeds(config, 'home'),
    taxonomies: listHugoTaxonomies(config, slugifyTerm),
    listSectionFeeds: ({ document }) => listHugoFeeds(config, 'section', document.data.outputs),
    hasUglyUrls: config.uglyurls === true,
  });
  const layoutDirs = listThemeRoots(config).map((root) => `${root}layouts/`);
  const templatePaths = [...files.paths].filter((path) => layoutDirs.some((folder) => path.startsWith(folder)));
  const extensions = toRecord(toRecord(toRecord(config.markup).goldmark).extensions);
  const hasPassthrough = toRecord(extensions.passthrough).enable === true;
  const parameters = { ...(hasPassthrough && { usemath: true }), ...toRecord(config.params) };
  const settings: OldSiteSettings = {
    ...arrangement.settings,
    typography: extensions.typographer !== false && toRecord(extensions.typographer).disable !== true,
    emoji: config.enableemoji === true,
    plugins: detectPlugins(entries, parameters, { files, templatePaths }),
    menu: convertMenu(listMenuItems(config, entries), arrangement, toText(config.baseurl)),
  };
  return { ...arrangement, settings };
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
