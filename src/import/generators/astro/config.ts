import { posix } from 'node:path';
import { BUILD_ENVIRONMENT } from '../../script/built-ins.ts';
import type { OldSiteScripts } from '../../script/modules.ts';
import { readPath, readProperty, toPlainData } from '../../script/values.ts';
import { toText } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { OldRedirect } from '../old-lists.ts';
import { isPublicUrl } from '../site-data.ts';
import { joinAddress, toFolderPrefix } from '../url-patterns.ts';

// Reads an Astro config (https://docs.astro.build/en/reference/configuration-reference/) from its syntax.

export const ASTRO_CONFIG = /^astro\.config\.[cm]?[jt]s$/;

export interface AstroConfig {
  site?: string;
  /** The path below which the site was served, such as `/blog`. Empty at the root of a host. */
  basePath: string;
  /** The folders, from the old site's root, each with a trailing slash. */
  srcDir: string;
  pagesDir: string;
  publicDir: string;
  hasSmartPunctuation: boolean;
  defaultLocale?: string;
  /** A redirect may have a parameter, as `/old/[...slug]` does. */
  redirects: OldRedirect[];
  /** Returns the address of the page at a route, such as `blog/index`. */
  toAddress(route: string): string;
}

/** Afterwards, `import.meta.env` has the site's URL and base path in the site's scripts. */
export function readAstroConfig(files: OldSiteFiles, scripts: OldSiteScripts): AstroConfig {
  const environment: Record<string, unknown> = { ...BUILD_ENVIRONMENT };
  scripts.globals.set('import.meta', { env: environment });
  // Packages are never loaded. These stand-ins return their argument, so that the options given to them can be read.
  scripts.standIns.set('astro/config', { defineConfig: (options: unknown) => options });
  scripts.standIns.set('@astrojs/rss', { default: (options: unknown) => options });
  const file = files.find(ASTRO_CONFIG);
  const options = file && toPlainData(scripts.readData(file));
  const readText = (path: string): string | undefined => toText(readPath(options, path));
  const readFolder = (key: string, fallback: string): string =>
    toFolderPrefix(posix.join('.', readText(key) ?? fallback).replace(/^\.\/?$/, ''));

  const site = [readText('site')].find((url) => url && isPublicUrl(url));
  const basePath = posix.join('/', readText('base') ?? '').replace(/\/$/, '');
  Object.assign(environment, {
    SITE: site,
    BASE_URL: readText('trailingSlash') === 'always' || !basePath ? `${basePath}/` : readText('base'),
  });
  const format = readText('build.format');
  const srcDir = readFolder('srcDir', 'src');
  const redirects = Object.entries(Object(readProperty(options, 'redirects'))).flatMap(([from, target]) => {
    const to = toText(target) ?? toText(readProperty(target, 'destination'));
    return to ? { from, to: basePath && to.startsWith(`${basePath}/`) ? to.slice(basePath.length) : to } : [];
  });
  return {
    site,
    basePath,
    srcDir,
    pagesDir: `${srcDir}pages/`,
    publicDir: readFolder('publicDir', 'public'),
    hasSmartPunctuation: readPath(options, 'markdown.smartypants') !== false,
    defaultLocale: readText('i18n.defaultLocale'),
    redirects,
    toAddress(route) {
      const isIndex = /(^|\/)index$/.test(route);
      const path = joinAddress(route.replace(/(^|\/)index$/, '')).replace(/\/$/, '');
      // Whatever `trailingSlash` says, the default format writes `DIR/index.html`.
      return path && (format === 'file' || (format === 'preserve' && !isIndex)) ? `${path}.html` : `${path}/`;
    },
  };
}
