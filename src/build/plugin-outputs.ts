import mime from 'mime';
import { CONFIG_FILE } from '../config/load.ts';
import { createPlainBody } from '../content/assemble/album.ts';
import type { Page, Site } from '../model/site.ts';
import type { RouteContent } from '../plugins/api.ts';
import type { PluginInstance } from '../plugins/instance.ts';
import { isRoutePath } from '../plugins/schema.ts';
import { HTML_TYPE, type OutputFile } from './output.ts';

/**
 * Returns the outputs for a plugin's assets and routes. When a route returns `{ title, html }`, `renderInTheme` renders
 * that content as a page of the site's theme.
 */
export async function listPluginOutputs(
  instance: PluginInstance,
  site: Site,
  renderInTheme: (page: Page) => Promise<string>,
): Promise<OutputFile[]> {
  const { plugin, tools } = instance;
  // `instance.run` turns whatever is thrown, even a string, into an error that names the plugin. No source file is
  // involved here, so the error gets no location.
  const noLocation = undefined;
  const assets = await instance.run('assets', noLocation, () => [...instance.assets.values()]);
  const routes = await instance.run('routes', noLocation, async () => {
    const routesByPath = typeof plugin.routes === 'function' ? await plugin.routes(site, tools) : plugin.routes;
    const entries = Object.entries(routesByPath ?? {});
    const [invalidPath] = entries.find(([path]) => !isRoutePath(path)) ?? [];
    if (invalidPath !== undefined) throw `${invalidPath} is not a path inside the site, such as /count.txt.`;
    return entries;
  });

  return [
    ...assets.map(({ path, file }): OutputFile => ({ path, immutable: true, copyOf: file })),
    ...routes.map(
      ([path, renderRoute]): OutputFile => ({
        path,
        type: path.endsWith('/') ? HTML_TYPE : (mime.getType(path) ?? 'application/octet-stream'),
        // Paths under `/media/` hold a digest of the content, so browsers may cache them forever.
        immutable: path.startsWith('/media/'),
        origin: { file: `${CONFIG_FILE} (the plugin "${plugin.name}")` },
        async render() {
          const content = await instance.run(`the route ${path}`, noLocation, async () =>
            validateRouteContent(await renderRoute(site, tools)),
          );
          return typeof content === 'string' || content instanceof Uint8Array
            ? content
            : renderInTheme(toPage(site, path, content));
        },
      }),
    ),
  ];
}

/** Checks at run time what a route returned, since a plugin may be untyped JavaScript. */
function validateRouteContent(content: RouteContent): RouteContent {
  if (typeof content === 'string' || content instanceof Uint8Array) return content;
  if (typeof content?.title === 'string' && typeof content.html === 'string') return content;
  throw `It gave ${typeof content}. It must give a string, bytes, or { title, html }.`;
}

/** Wraps a route's title and HTML as an undated page, which is the form that the theme renders. */
function toPage({ lang }: Site, path: string, { title, html }: { title: string; html: string }): Page {
  const body = { ...createPlainBody(''), html };
  return { file: '', path, aliases: [], title, excerpt: '', body, lang, draft: false, unlisted: false, extra: {} };
}
