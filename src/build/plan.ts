import type { Folder } from '../content/folder.ts';
import type { Content } from '../content/site.ts';
import { documentsOf } from '../feeds/documents.ts';
import type { MediaLibrary } from '../media/library.ts';
import type { Place, Problems } from '../model/problem.ts';
import { themeAssets } from '../theme/assets.ts';
import { type View, viewsOf } from '../theme/views.ts';
import { Claims } from './claims.ts';
import { fileOf, HTML, type Output, type Outputs } from './output.ts';
import { redirectPage } from './redirect-page.ts';
import { renderPage } from './theme/render.ts';

/** A file of this name in `public/` stands in for ours. */
const REPLACEABLE = new Set(['404.html', 'sitemap.xml']);

/** Lists every file of the built site. Nothing is rendered yet. `astroPages` are the site's own, already built. */
export async function planOutputs(
  content: Content,
  media: MediaLibrary,
  astroPages: Folder,
  problems: Problems,
): Promise<Outputs> {
  const { site, files } = content;
  const { stylesheet, files: themeFiles } = await themeAssets();
  const claims = new Claims(problems);

  const pages = viewsOf(site).map(
    (view): Output => ({
      path: view.path,
      type: HTML,
      origin: originOf(view, content),
      render: () => renderPage({ site, view, stylesheet }),
    }),
  );
  const isReplaced = (output: Output): boolean => {
    const file = fileOf(output);
    return !output.origin && (astroPages.has(file) || (REPLACEABLE.has(file) && files.public.has(file)));
  };
  for (const output of [...documentsOf(site), ...pages]) {
    if (!isReplaced(output)) claims.claim(output);
  }
  for (const asset of themeFiles) {
    const { path } = asset;
    claims.claim(
      'file' in asset ? { path, copyOf: asset.file } : { path, type: 'text/css', render: () => asset.content },
    );
  }
  for (const { path } of files.published.values()) {
    const copyOf = media.sourceOf(path);
    if (copyOf) claims.claim({ path, copyOf });
  }
  for (const [path, copyOf] of files.public)
    claims.claim({ path: `/${path}`, copyOf, origin: { file: `public/${path}` } });
  for (const [path, copyOf] of astroPages) claims.claim({ path: `/${path}`, copyOf, origin: { file: 'src/pages' } });
  claimAliases(claims, content, problems);
  return claims.outputs;
}

function originOf(view: View, { placeOfKey }: Content): Place | undefined {
  const file = 'post' in view ? view.post.file : view.kind === 'page' ? view.page.file : undefined;
  if (!file) return undefined;
  const places = ['permalink', 'path', 'slug'].map((key) => placeOfKey(file, key));
  return places.find(({ line }) => line !== 1) ?? places[0];
}

/** Aliases come last, and give way. Among themselves the oldest post wins, so that a new one takes nothing away. */
function claimAliases(claims: Claims, { site, placeOfKey }: Content, problems: Problems): void {
  for (const { file, path, aliases } of [...site.pages, ...site.unlisted, ...site.posts].reverse()) {
    for (const alias of aliases) {
      const origin = placeOfKey(file, 'aliases');
      const output: Output = { path: alias, type: HTML, origin, render: () => redirectPage(site, path) };
      const rival = claims.rivalOf(output);
      if (!rival) claims.claim(output);
      else if (rival.origin?.file !== file) {
        const cause = `The alias ${alias} is left out: ${rival.origin?.file ?? 'Tentpost itself'} uses ${rival.path}.`;
        problems.warn(origin, cause, 'Remove the alias, or move what stands there.');
      }
    }
  }
}
