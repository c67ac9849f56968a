import { toPlainData } from '../../script/values.ts';
import { toRecord, toText } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { findAuthor } from '../author.ts';
import type { OldSiteAuthor, OldSiteSettings } from '../generator.ts';
import {
  addMathMacros,
  detectFeatures,
  findMenuInData,
  findMenuInMarkup,
  findSetting,
  findSiteSettings,
  isPublicUrl,
  type OldMenuLink,
  readCnameUrl,
  readLayoutSettings,
  readPackageFile,
} from '../site-data.ts';
import type { EleventyConfig } from './config.ts';
import { listFeedPluginOptions } from './lists.ts';
import type { EleventyPages } from './pages.ts';
import type { EleventyTemplates } from './templates.ts';

// Collects an Eleventy site's settings, author and menu from its global data, feeds, layouts and packages.

/** The names of the global data in which sites describe themselves, most telling first. */
const SITE_DATA_NAMES = [
  'metadata',
  'site',
  'meta',
  'sitemeta',
  'sitedata',
  'siteconfig',
  'config',
  'settings',
  'global',
  'globals',
  'seo',
];

export function readEleventySettings(
  files: OldSiteFiles,
  config: EleventyConfig,
  templates: EleventyTemplates,
  pages: EleventyPages,
): { settings: OldSiteSettings; author: OldSiteAuthor; menuLinks: OldMenuLink[] } {
  const globalData = toRecord(templates.globalData);
  const siteData = SITE_DATA_NAMES.map((name) => toPlainData(globalData[name]));
  const groups = [...siteData, ...listFeedPluginOptions(config).map(({ metadata }) => toPlainData(metadata))];
  const { dependencies, homepage } = readPackageFile(files);
  const layoutPaths = [...files.paths].filter(
    (path) =>
      [config.includesDir, config.layoutsDir].some((folder) => path.startsWith(folder)) &&
      /\.(njk|liquid|html|webc)$/.test(path),
  );
  const layouts = layoutPaths.map((path) => files.readText(path));

  const inLayouts = readLayoutSettings(layouts);
  // A layout's front matter or a folder's data may name the site too, but their `title` and `url` are a page's.
  const loose = [templates.globalData, ...pages.documents.slice(0, 1).map(({ inherited }) => inherited)];
  const siteTitle = findSetting(loose, ['sitetitle', 'sitename']);
  const found = findSiteSettings([
    ...groups,
    { siteUrl: findSetting(loose, ['siteurl']), siteTitle },
    inLayouts.settings,
  ]);
  const [feed] = pages.feeds;
  const feedOrigin = pages.documents
    .values()
    .map((post) => URL.parse(feed?.findId(post) ?? '')?.origin)
    .find(Boolean);
  const url = [
    found.url,
    feedOrigin,
    readCnameUrl(files),
    // A package's `homepage` on github.com is the repository, not the site.
    homepage?.includes('github.com') ? undefined : homepage,
  ].find((text) => text && isPublicUrl(text));
  const features = detectFeatures(dependencies, layouts);
  const authorData = toPlainData({ author: globalData.author, social: globalData.social ?? globalData.socials });
  const folderAuthor = pages.documents.map(({ inherited }) => toText(inherited.author)).find(Boolean);
  const author = findAuthor(...groups, authorData, { author: inLayouts.author }, { author: folderAuthor });
  const settings: OldSiteSettings = {
    ...found,
    url: url && config.basePath ? new URL(`${config.basePath}/`, url).href : url,
    title: found.title ?? author.name,
    typography: config.hasMarkdownOption('typographer'),
    ...features,
    plugins: addMathMacros(
      [...new Set([...features.plugins, ...(pages.hasSearchPage ? ['search'] : [])])],
      // TeX macros are looked for in the options that the config gives to plugins.
      config.listArguments(/\.(use|addPlugin)$/),
    ),
  };
  const dataMenu = findMenuInData(toPlainData(templates.globalData));
  const headers = layouts.filter((_, index) => !/footer|pagina|toc|crumb/i.test(layoutPaths[index] ?? ''));
  const menuLinks = [pages.navigation, dataMenu, findMenuInMarkup(headers)].find((links) => links.length > 0) ?? [];
  return { settings, author, menuLinks };
}
