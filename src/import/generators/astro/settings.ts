import type { OldSiteScripts } from '../../script/modules.ts';
import { isPlainObject, toPlainData } from '../../script/values.ts';
import { toRecord } from '../../source/loose-values.ts';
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
  type OldMenuLink,
  readCnameUrl,
  readLayoutSettings,
  readPackageFile,
} from '../site-data.ts';
import { ASTRO_CONFIG, type AstroConfig } from './config.ts';
import type { AstroRoutes } from './routes.ts';

// Collects an Astro site's settings, author and menu from the constants that its theme keeps in files such as
// `src/consts.ts`, and from its layouts and packages.

/** Matches a file of settings, such as `consts.ts`, `site.config.ts` or `data/site.json`. */
const CONSTANTS_FILE =
  /^(data\/|config\/|lib\/|utils\/)?([\w-]+[.-])?(consts?|constants|config|site|settings|site-?(config|data|meta\w*))(\/index)?\.(m?[jt]s|json|ya?ml)$/i;
/** Matches the names of the constants that describe the site itself. */
const SITE_CONSTANT = /^(default|(site|theme|blog)?_?(config|meta(data)?|info|data|settings)?)$/i;

export function readAstroSettings(
  files: OldSiteFiles,
  scripts: OldSiteScripts,
  config: AstroConfig,
  routes: AstroRoutes,
): { settings: OldSiteSettings; author: OldSiteAuthor; menuLinks: OldMenuLink[] } {
  const paths = [...files.paths];
  // The configs of tools and of the content collections have such names too, and are left out.
  const constantFiles = paths.filter(
    (path) =>
      CONSTANTS_FILE.test(path.replace(config.srcDir, '')) &&
      !/(^|\/)(content|astro|tailwind|postcss|eslint|prettier|svelte|vite\w*|ec|uno|playwright)\./.test(path),
  );
  const constants = Object.fromEntries(
    constantFiles.flatMap((path) => Object.entries(Object(toPlainData(scripts.readExports(path))))),
  );
  const siteGroups = Object.entries(constants).flatMap(([name, value]) =>
    SITE_CONSTANT.test(name) && isPlainObject(value) ? [toRecord(value).site, value] : [],
  );
  const groups = [...siteGroups, constants];
  const layoutPaths = paths.filter((path) => path.startsWith(config.srcDir) && path.endsWith('.astro'));
  const layouts = layoutPaths.map((path) => files.readText(path));

  const inLayouts = readLayoutSettings(layouts);
  const found = findSiteSettings([...groups, inLayouts.settings]);
  const url = config.site ?? found.url ?? readCnameUrl(files);
  const features = detectFeatures(readPackageFile(files).dependencies, layouts);
  // A theme's own table of contents is a component. remark-toc only fills in a heading that asks for one.
  const hasToc = layoutPaths.some((path) => /\/(toc|table-?of-?contents)\.astro$/i.test(path));
  const plugins = [
    ...features.plugins.filter((name) => name !== 'toc'),
    ...(hasToc ? ['toc'] : []),
    ...(routes.hasSearchPage ? ['search'] : []),
  ];
  const configCalls = paths.filter((path) => ASTRO_CONFIG.test(path)).flatMap((path) => scripts.listCalls(path));
  const configArguments = configCalls.map((call) => call.readArguments());
  const settings: OldSiteSettings = {
    ...found,
    title: found.title ?? routes.homeTitle,
    url: url && config.basePath ? new URL(`${config.basePath}/`, url).href : url,
    lang: found.lang ?? config.defaultLocale,
    typography: config.hasSmartPunctuation,
    emoji: features.emoji,
    plugins: addMathMacros([...new Set(plugins)], configArguments),
  };

  // `toRecord` puts keys in lower case, so this reads a theme's `profileConfig`.
  const profile = toRecord(constants).profileconfig;
  const author = findAuthor({ author: profile }, ...groups.map(omitInactiveLinks), { author: inLayouts.author });
  const bio = author.bio ?? findSetting(groups, ['sitedescription', 'desc']);
  const headers = layouts.filter((_, index) => /header|nav|layout/i.test(layoutPaths[index] ?? ''));
  const menuLinks = [findMenuInData(constants), findMenuInMarkup(headers)].find((links) => links.length > 0) ?? [];
  return { settings, author: { ...author, bio }, menuLinks };
}

/** Removes the items with `active: false` from a group's lists, as AstroPaper does with its links. */
function omitInactiveLinks(group: unknown): unknown {
  const members = Object.entries(toRecord(group));
  return Object.fromEntries(
    members.map(([key, value]) => [
      key,
      Array.isArray(value) ? value.filter((item) => toRecord(item).active !== false) : value,
    ]),
  );
}
