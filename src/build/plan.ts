import { readFileSync } from 'node:fs';
import type { Folder } from '../content/folder.ts';
import type { Content } from '../content/site.ts';
import { documentsOf } from '../feeds/documents.ts';
import type { MediaLibrary } from '../media/library.ts';
import { aliasesOf } from '../model/aliases.ts';
import { isCompanionRoute } from '../model/companion.ts';
import { hrefOf, urlOf } from '../model/paths.ts';
import type { Place, Problems } from '../model/problem.ts';
import { redirectPage } from '../model/redirect-page.ts';
import type { Page, Site } from '../model/site.ts';
import type { Plugins } from '../plugins/plugins.ts';
import { themeAssets } from '../theme/assets.ts';
import { type View, viewsOf } from '../theme/views.ts';
import { Claims } from './claims.ts';
import { documentWriter } from './documents/thread.ts';
import { Fingerprints } from './fingerprints.ts';
import { headersFile } from './host-headers.ts';
import { redirectsFile } from './host-redirects.ts';
import { fileOf, HTML, type Output, type Outputs } from './output.ts';
import { pageMaker } from './pages.ts';
import { outputsOfPlugin } from './plugin-outputs.ts';
import type { Theme } from './theme/theme.ts';

/** The generated files that the user can replace, by putting a file of the same name in `public/`. */
const REPLACEABLE = new Set(['404.html', 'sitemap.xml']);

/**
 * The static host's config files and their renderers. Each is merged with the user's file of that name in `public/`.
 */
const HOST_FILES = new Map([
  ['_headers', headersFile],
  ['_redirects', redirectsFile],
]);

interface Makings {
  content: Content;
  media: MediaLibrary;
  /** The files that Astro has already built from the site's own `src/pages/`. */
  astroPages: Folder;
  plugins: Plugins;
  theme: Theme;
  cacheDir: string;
}

/** Lists every file of the built site without rendering any, and reports files whose paths conflict. */
export async function planOutputs(
  { content, media, astroPages, plugins, theme, cacheDir }: Makings,
  problems: Problems,
): Promise<Outputs> {
  const { site, files } = content;
  const { stylesheet, script, files: themeFiles } = await themeAssets(site, theme.styles);
  const claims = new Claims(problems);

  const fingerprints = new Fingerprints(site);
  const pageOf = pageMaker({ site, assets: { stylesheet, script }, plugins, fingerprints, theme });
  const views = viewsOf(site);
  const pages = views.map((view): Output => ({ origin: originOf(view, content), ...pageOf(view) }));
  const bulk = documentWriter(site, cacheDir);
  const documents = documentsOf(site).map(
    ({ path, type, render, inputs }): Output => ({
      path,
      type,
      render,
      bulk,
      fingerprint: inputs ? () => fingerprints.of(inputs) : undefined,
    }),
  );
  // A generated file that has no source file gives way to the user's Astro page or public file at the same path.
  const isReplaced = (output: Output): boolean => {
    const file = fileOf(output);
    return !output.origin && (astroPages.has(file) || (REPLACEABLE.has(file) && files.public.has(file)));
  };
  for (const output of [...documents, ...pages]) {
    if (!isReplaced(output)) claims.claim(output);
  }
  // The Map removes duplicates, since two stylesheets may refer to the same file.
  for (const [path, asset] of new Map([...themeFiles, ...theme.files].map((file) => [file.path, file]))) {
    claims.claim(
      'file' in asset
        ? { path, immutable: true, copyOf: asset.file }
        : { path, immutable: true, type: asset.type, render: () => asset.content },
    );
  }
  for (const { path } of files.published.values()) {
    const copyOf = media.sourceOf(path);
    if (copyOf) claims.claim({ path, immutable: true, copyOf });
  }
  for (const [path, copyOf] of files.public) {
    if (!HOST_FILES.has(path)) claims.claim({ path: `/${path}`, copyOf, origin: { file: `public/${path}` } });
  }
  for (const [path, copyOf] of astroPages) claims.claim({ path: `/${path}`, copyOf, origin: { file: 'src/pages' } });
  const inTheme = (page: Page): Promise<string> =>
    pageOf({ kind: 'page', path: page.path, page, sections: views[0]?.sections ?? [] })
      .render()
      .then(String);
  for (const instance of plugins.instances) {
    const outputs = await outputsOfPlugin(instance, site, inTheme).catch((caught) => void problems.record(caught));
    for (const output of outputs ?? []) claims.claim(output);
  }
  claimAliases(claims, content, problems);
  if (site.companionUrl) reportCompanionRoutes(claims.outputs, site, problems);

  const served = [...claims.outputs.values()];
  for (const [name, write] of HOST_FILES) {
    const own = files.public.get(name);
    const ownText = (): string => (own ? readFileSync(own, 'utf8').replace(/^\ufeff|\r/g, '') : '');
    claims.claim({ path: `/${name}`, type: 'text/plain', render: () => write(site, served, ownText()) });
  }
  return claims.outputs;
}

/**
 * Reports an error for each of the author's pages whose address is also a route of the companion server. This applies
 * even if the companion has its own origin, so that it can later move to the site's origin without hiding a page.
 */
function reportCompanionRoutes(outputs: Outputs, site: Site, problems: Problems): void {
  for (const { path, origin, type } of outputs.values()) {
    const isPage = type === HTML || path.endsWith('.html');
    if (!origin || !isPage || !isCompanionRoute(hrefOf(site, path.replace(/\/index\.html$/, '/')))) continue;
    problems.error(
      origin,
      `The address ${path} is one of the companion's routes.`,
      'Move the page, with another `slug` or `permalink`.',
    );
  }
}

/** Returns the source location of a post's or page's view. Generated pages, such as lists, have none. */
function originOf(view: View, content: Content): Place | undefined {
  const file = 'post' in view ? view.post.file : view.kind === 'page' ? view.page.file : undefined;
  return file ? new AddressPlace(file, content) : undefined;
}

/**
 * The location of the front-matter key that sets a file's address. The line is looked up lazily, because that means
 * reading the file, and the line is needed only to report a conflict.
 */
class AddressPlace implements Place {
  readonly file: string;
  readonly #content: Content;

  constructor(file: string, content: Content) {
    this.file = file;
    this.#content = content;
  }

  get line(): number {
    const lines = ['permalink', 'path', 'slug'].map((key) => this.#content.placeOfKey(this.file, key).line);
    // A key that the file does not have is located at line 1.
    return lines.find((line) => line !== 1) ?? 1;
  }
}

/**
 * Registers a redirect page for each alias. Aliases are registered last, so they give way to every other file.
 * Between two aliases the oldest post's wins, so that a new post cannot take over an existing redirect. An alias that
 * differs from another address of its page only in case gets no file.
 */
function claimAliases(claims: Claims, { site, placeOfKey }: Content, problems: Problems): void {
  for (const { from, to, file } of aliasesOf(site).filter(({ isTwin }) => !isTwin)) {
    const origin = placeOfKey(file, 'aliases');
    const render = (): string => redirectPage({ lang: site.lang, href: hrefOf(site, to), url: urlOf(site, to) });
    const output: Output = { path: from, type: HTML, origin, redirectsTo: to, render };
    const rival = claims.rivalOf(output);
    if (!rival) claims.claim(output);
    else if (rival.origin?.file !== file) {
      const cause = `The alias ${from} is left out: ${rival.origin?.file ?? 'Tentpost itself'} uses ${rival.path}.`;
      problems.warn(origin, cause, 'Remove the alias, or move what stands there.');
    }
  }
}
