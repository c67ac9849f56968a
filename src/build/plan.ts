import { readFileSync } from 'node:fs';
import type { FolderIndex } from '../content/files/scan-folder.ts';
import type { SiteContent } from '../content/read-site.ts';
import { listFeedDocuments } from '../feeds/documents.ts';
import type { MediaLibrary } from '../media/library.ts';
import { listAliases } from '../model/aliases.ts';
import { isCompanionRoute } from '../model/companion.ts';
import { hrefOf, urlOf } from '../model/paths.ts';
import type { Problems, SourceLocation } from '../model/problem.ts';
import { renderRedirectPage } from '../model/redirect-page.ts';
import type { Page, Site } from '../model/site.ts';
import type { PluginRunner } from '../plugins/runner.ts';
import { buildThemeAssets } from '../theme/assets.ts';
import { listPageViews, type PageView } from '../theme/views.ts';
import { warnAboutExtraFeeds, warnAboutMenuLinks } from './configured-addresses.ts';
import { createDocumentWriter } from './documents/thread.ts';
import { Fingerprinter } from './fingerprints.ts';
import { renderHeadersFile } from './host-headers.ts';
import { renderRedirectsFile } from './host-redirects.ts';
import { HTML_TYPE, type OutputFile, type OutputFiles, toOutputFilePath } from './output.ts';
import { OutputRegistry } from './output-registry.ts';
import { createPageOutputFactory } from './pages.ts';
import { listPluginOutputs } from './plugin-outputs.ts';
import { registerRobotsFile } from './robots.ts';
import type { Theme } from './theme/theme.ts';

/** The generated files that the user can replace, by putting a file of the same name in `public/`. */
const REPLACEABLE_FILES = new Set(['404.html', 'sitemap.xml']);

/**
 * The static host's config files and their renderers. Each is merged with the user's file of that name in `public/`.
 */
const HOST_FILES = new Map([
  ['_headers', renderHeadersFile],
  ['_redirects', renderRedirectsFile],
]);

/** Matches a leading byte order mark and every carriage return, which editors on Windows may write. */
const BOM_OR_CARRIAGE_RETURN = /^\ufeff|\r/g;

interface PlanInputs {
  content: SiteContent;
  media: MediaLibrary;
  /** The files that Astro has already built from the site's own `src/pages/`. */
  astroPages: FolderIndex;
  plugins: PluginRunner;
  theme: Theme;
  cacheDir: string;
}

/** Lists every file of the built site without rendering any, and reports files whose paths conflict. */
export async function planOutputs(
  { content, media, astroPages, plugins, theme, cacheDir }: PlanInputs,
  problems: Problems,
): Promise<OutputFiles> {
  const { site, files } = content;
  const { files: themeFiles, ...assets } = await buildThemeAssets(site, theme.styles);
  const registry = new OutputRegistry(problems);

  const fingerprints = new Fingerprinter(site);
  const toPageOutput = createPageOutputFactory({ site, assets, plugins, fingerprints, theme });
  // A view is the data of one HTML page.
  const views = listPageViews(site);
  const pages = views.map(
    (view): OutputFile => ({
      origin: findOrigin(view, content),
      yieldsToOtherOutputs: view.kind === 'group' || view.kind === 'index',
      ...toPageOutput(view),
    }),
  );
  // On a large site, this writer renders the feeds and JSON files on a worker thread.
  const bulkWriter = createDocumentWriter(site, cacheDir);
  const feedDocuments = listFeedDocuments(site).map(
    ({ inputs, ...document }): OutputFile => ({
      ...document,
      bulkWriter,
      fingerprint: inputs ? () => fingerprints.digest(inputs) : undefined,
    }),
  );
  // A generated file that has no source file gives way to the user's Astro page or public file at the same path.
  const isReplaced = (output: OutputFile): boolean => {
    const file = toOutputFilePath(output);
    return !output.origin && (astroPages.has(file) || (REPLACEABLE_FILES.has(file) && files.public.has(file)));
  };
  const generated = [...feedDocuments, ...pages];
  for (const output of generated) {
    if (!output.yieldsToOtherOutputs && !isReplaced(output)) registry.register(output);
  }

  // The Map removes duplicates, since two stylesheets may refer to the same file.
  const themeFilesByPath = new Map([...themeFiles, ...theme.files].map((file) => [file.path, file]));
  for (const [path, asset] of themeFilesByPath) {
    registry.register(
      'file' in asset
        ? { path, immutable: true, copyOf: asset.file }
        : { path, immutable: true, type: asset.type, render: () => asset.content },
    );
  }
  // These are the images and attachments that the content uses.
  for (const { path } of files.published.values()) {
    const copyOf = media.getDiskPath(path);
    if (copyOf) registry.register({ path, immutable: true, copyOf });
  }
  for (const [path, copyOf] of files.public) {
    if (!HOST_FILES.has(path)) registry.register({ path: `/${path}`, copyOf, origin: { file: `public/${path}` } });
  }
  for (const [path, copyOf] of astroPages)
    registry.register({ path: `/${path}`, copyOf, origin: { file: 'src/pages' } });

  // Every view has the same navigation sections, so a plugin's page takes those of the first.
  const sections = views[0]?.sections ?? [];
  const renderInTheme = (page: Page): Promise<string> =>
    toPageOutput({ kind: 'page', path: page.path, page, sections }).render().then(String);
  for (const instance of plugins.instances) {
    const outputs = await listPluginOutputs(instance, site, renderInTheme).catch(
      (error) => void problems.record(error),
    );
    for (const output of outputs ?? []) registry.register(output);
  }
  registerAliases(registry, content, problems);
  registerRobotsFile(registry, site);
  // The pages and feeds of groups come last, so that they give way to all else.
  for (const output of generated) {
    if (output.yieldsToOtherOutputs && !registry.findConflict(output)) registry.register(output);
  }
  warnAboutMenuLinks(site, registry.outputs, problems);
  warnAboutExtraFeeds(site, registry.outputs, problems);
  if (site.companionUrl) reportCompanionRouteConflicts(registry.outputs, site, problems);

  const siteOutputs = [...registry.outputs.values()];
  for (const [name, renderHostFile] of HOST_FILES) {
    const userFile = files.public.get(name);
    const readUserFile = (): string =>
      userFile ? readFileSync(userFile, 'utf8').replace(BOM_OR_CARRIAGE_RETURN, '') : '';
    registry.register({
      path: `/${name}`,
      type: 'text/plain',
      render: () => renderHostFile(site, siteOutputs, readUserFile()),
    });
  }
  return registry.outputs;
}

/**
 * Reports an error for each of the author's pages whose address is also a route of the companion server. This applies
 * even if the companion has its own origin, so that it can later move to the site's origin without hiding a page.
 */
function reportCompanionRouteConflicts(outputs: OutputFiles, site: Site, problems: Problems): void {
  for (const { path, origin, type } of outputs.values()) {
    const isPage = type === HTML_TYPE || path.endsWith('.html');
    if (!origin || !isPage) continue;
    const pathWithoutIndex = path.replace(/\/index\.html$/, '/');
    if (!isCompanionRoute(hrefOf(site, pathWithoutIndex))) continue;
    problems.error(
      origin,
      `The address ${path} is one of the companion's routes.`,
      'Move the page, with another `slug` or `permalink`.',
    );
  }
}

/** Returns the source location of a post's or page's view. Generated pages, such as lists, have none. */
function findOrigin(view: PageView, content: SiteContent): SourceLocation | undefined {
  if (view.kind !== 'post' && view.kind !== 'page') return undefined;
  const { file } = view.kind === 'post' ? view.post : view.page;
  return file ? new PermalinkLocation(file, content) : undefined;
}

/**
 * The location of the front-matter key that sets a file's address. The line is looked up lazily, because that means
 * reading the file, and the line is needed only to report a conflict.
 */
class PermalinkLocation implements SourceLocation {
  readonly file: string;
  readonly #content: SiteContent;

  constructor(file: string, content: SiteContent) {
    this.file = file;
    this.#content = content;
  }

  get line(): number {
    const lines = ['permalink', 'path', 'slug'].map((key) => this.#content.locateKey(this.file, key).line);
    // A key that the file does not have is located at line 1.
    return lines.find((line) => line !== 1) ?? 1;
  }
}

/**
 * Registers a redirect page for each alias, which is another address of a page. Aliases are registered after the pages
 * and files, so they give way to all of those.
 * Between two aliases the oldest post's wins, so that a new post cannot take over an existing redirect. An alias that
 * differs from another address of its page only in case gets no file.
 */
function registerAliases(registry: OutputRegistry, { site, locateKey }: SiteContent, problems: Problems): void {
  // `isTwin` marks the aliases that differ only in case, which would be the same file on macOS and Windows.
  for (const { from, to, file } of listAliases(site).filter(({ isTwin }) => !isTwin)) {
    const origin = locateKey(file, 'aliases');
    const render = (): string => renderRedirectPage({ lang: site.lang, href: hrefOf(site, to), url: urlOf(site, to) });
    const output: OutputFile = { path: from, type: HTML_TYPE, origin, redirectsTo: to, render };
    const conflicting = registry.findConflict(output);
    if (!conflicting) registry.register(output);
    else if (conflicting.origin?.file !== file) {
      const cause = `The alias ${from} is left out: ${conflicting.origin?.file ?? 'Tentpost itself'} uses ${conflicting.path}.`;
      problems.warn(origin, cause, 'Remove the alias, or move what stands there.');
    }
  }
}
