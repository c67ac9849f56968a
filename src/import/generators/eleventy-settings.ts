import { toPlainData } from '../script/values.ts';
import { toRecord } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { findAuthor } from './author.ts';
import type { EleventyConfig } from './eleventy-config.ts';
import { listFeedPluginOptions } from './eleventy-lists.ts';
import type { EleventyPages } from './eleventy-pages.ts';
import type { EleventyTemplates } from './eleventy-templates.ts';
import type { OldSiteAuthor, OldSiteSettings } from './generator.ts';
import {
  detectFeatures,
  findMenuInData,
  findMenuInMarkup,
  findSiteSettings,
  isPublicUrl,
  type OldMenuLink,
  readCnameUrl,
  readPackageFile,
} from './site-data.ts';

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

  const found = findSiteSettings([...groups, { siteUrl: globalData.siteurl, siteTitle: globalData.sitetitle }]);
  const [feed] = pages.feeds;
  const feedOrigin = pages.documents
    .values()
    .map((post) => URL.parse(feed?.findId(post) ?? '')?.origin)
    .find(Boolean);
  const url = [
    found.url,
    feedOrigin,
    readCnameUrl(files),
    homepage?.includes('github.com') ? undefined : homepage,
  ].find((text) => text && isPublicUrl(text));
  const features = detectFeatures(dependencies, layouts);
  const settings: OldSiteSettings = {
    ...found,
    url: url && config.basePath ? new URL(`${config.basePath}/`, url).href : url,
    lang: found.lang ?? layouts.map((layout) => /<html\b[^<>]*\blang=["']([\w-]+)["']/.exec(layout)?.[1]).find(Boolean),
    typography: config.hasMarkdownOption('typographer'),
    ...features,
    plugins: [...new Set([...(features.plugins ?? []), ...(pages.hasSearchPage ? ['search'] : [])])],
  };
  const authorData = toPlainData({ author: globalData.author, social: globalData.social ?? globalData.socials });
  const dataMenu = findMenuInData(toPlainData(templates.globalData));
  const headers = layouts.filter((_, index) => !/footer|pagina|toc|crumb/i.test(layoutPaths[index] ?? ''));
  const menuLinks = [pages.navigation, dataMenu, findMenuInMarkup(headers)].find((links) => links.length > 0) ?? [];
  return { settings, author: findAuthor(...groups, authorData), menuLinks };
}
