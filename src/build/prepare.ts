import { relative } from 'node:path';
import { ensureCacheDir } from '../cache/folder.ts';
import { CONFIG_FILE, loadConfig } from '../config/load.ts';
import { type Config, LOCAL_URL, resolveCompanionUrl } from '../config/schema.ts';
import type { FolderIndex } from '../content/files/scan-folder.ts';
import { assertContentFolder, type ReadSiteOptions, readSite, type SiteContent } from '../content/read-site.ts';
import { MediaLibrary } from '../media/library.ts';
import type { Problems } from '../model/problem.ts';
import { loadPlugins } from '../plugins/load.ts';
import type { PluginRunner } from '../plugins/runner.ts';
import { buildAstroPages } from './astro-pages.ts';
import type { OutputFiles } from './output.ts';
import { planOutputs } from './plan.ts';
import { checkPublicFiles } from './public-files.ts';
import { openTheme, type Theme } from './theme/theme.ts';

export interface PrepareOptions extends Pick<ReadSiteOptions, 'holdTexts'> {
  /** The site's folder. */
  root: string;
  /** Overrides the config's `url`. The preview passes a function, which maps the configured URL to its own. */
  url?: string | ((configured: string) => string);
  /** Whether to include drafts and scheduled posts. */
  drafts?: boolean;
  /** Whether to ignore the config's `typography` and `emoji`, so that texts read as their author typed them. */
  asTyped?: boolean;
  /** The time that decides which scheduled posts are due. Defaults to the current time. */
  now?: Date;
  /** The site's own Astro pages, if the caller is Astro and provides them. Otherwise Astro is run to build them. */
  astroPages?: FolderIndex;
  /** Whether to only check that images can be read. The outputs can then be inspected, but not written. */
  skipsEncoding?: boolean;
  /** `slowFile` is the path, relative to `root`, of a file that is taking long. */
  onProgress?: (task: string, done: number, total: number, slowFile?: string) => void;
}

/** A site that has been read and whose output files have been listed, but not rendered. */
export interface PreparedSite {
  cacheDir: string;
  config: Config;
  plugins: PluginRunner;
  theme: Theme;
  content: SiteContent;
  outputs: OutputFiles;
  /** The number of images that had to be encoded because they were not in the cache. */
  encoded: number;
}

/**
 * Runs every step of a build except rendering and writing: loads the config, plugins, content and theme, and lists the
 * outputs. The result is safe to publish only if `problems` has no errors.
 */
export async function prepareSite(options: PrepareOptions, problems: Problems): Promise<PreparedSite> {
  const { root, drafts = false, now = new Date(), onProgress } = options;
  assertContentFolder(root);
  const loaded = await loadConfig(root, problems);
  const config = options.asTyped ? { ...loaded, typography: false, emoji: false } : loaded;
  const url = resolveSiteUrl(config, options.url, problems);
  const cacheDir = ensureCacheDir(root);
  const media = new MediaLibrary({
    cacheDir,
    settings: config.images,
    dryRun: options.skipsEncoding,
    onProgress: (done, total, slowFile) => onProgress?.('Pictures', done, total, slowFile && relative(root, slowFile)),
  });

  // A preview serves its own assets and never contacts the companion server, so it ignores the URLs of both.
  const isPreview = typeof options.url === 'function';
  const externalUrls = isPreview ? {} : { assetsUrl: config.assetsUrl, companionUrl: resolveCompanionUrl(config, url) };
  const plugins = await loadPlugins(config, { root, url, ...externalUrls }, problems);
  // `holdTexts` loads every post's text into memory at once, for a site that stays in use while its files change.
  const { holdTexts } = options;
  const content = await readSite(
    { root, cacheDir, config, url, ...externalUrls, drafts, holdTexts, now, media, plugins },
    problems,
  );
  // This caches the digests of the media files, so that the next build need not read the unchanged ones.
  media.save();
  await checkPublicFiles(content.files.public, cacheDir, problems);
  const astroPages = options.astroPages ?? (await buildAstroPages(root, cacheDir, content.site, problems));
  const theme = await openTheme(root, config.theme, cacheDir, problems);
  const outputs = await planOutputs({ content, media, astroPages, plugins, theme, cacheDir }, problems);
  return { cacheDir, config, plugins, theme, content, outputs, encoded: media.encoded };
}

function resolveSiteUrl(config: Config, override: PrepareOptions['url'], problems: Problems): string {
  if (typeof override === 'function') return override(config.url ?? LOCAL_URL);
  const url = override ?? config.url;
  if (!url && !problems.hasErrors) {
    const fix = "Before you publish, set `url: 'https://example.org/'` in the config, or pass --url.";
    problems.warn({ file: CONFIG_FILE }, `The site has no \`url\`, so its feeds point at ${LOCAL_URL}.`, fix);
  }
  return url ?? LOCAL_URL;
}
