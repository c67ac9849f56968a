import mime from 'mime';
import { CONFIG_FILE } from '../config/load.ts';
import { plainBody } from '../content/album.ts';
import type { Page, Site } from '../model/site.ts';
import type { RouteContent } from '../plugins/api.ts';
import type { Instance } from '../plugins/instance.ts';
import { isRoutePath } from '../plugins/schema.ts';
import { HTML, type Output } from './output.ts';

/**
 * Returns the outputs for a plugin's assets and routes. When a route returns `{ title, html }`, `renderInTheme` renders
 * that content as a page of the site's theme.
 */
export async function outputsOfPlugin(
  instance: Instance,
  site: Site,
  inTheme: (page: Page) => Promise<string>,
): Promise<Output[]> {
  const { plugin, tools } = instance;
  const assets = await instance.attempt('assets', undefined, () => [...instance.assets.values()]);
  const routes = await instance.attempt('routes', undefined, async () => {
    const table = Object.entries(
      (typeof plugin.routes === 'function' ? await plugin.routes(site, tools) : plugin.routes) ?? {},
    );
    const [stray] = table.find(([path]) => !isRoutePath(path)) ?? [];
    // `attempt` turns a thrown string into an error that names the plugin.
    if (stray !== undefined) throw `${stray} is not a path inside the site, such as /count.txt.`;
    return table;
  });

  return [
    ...assets.map(({ path, file }): Output => ({ path, immutable: true, copyOf: file })),
    ...routes.map(
      ([path, make]): Output => ({
        path,
        type: path.endsWith('/') ? HTML : (mime.getType(path) ?? 'application/octet-stream'),
        immutable: path.startsWith('/media/'),
        origin: { file: `${CONFIG_FILE} (the plugin "${plugin.name}")` },
        async render() {
          const content = await instance.attempt(`the route ${path}`, undefined, async () =>
            checked(await make(site, tools)),
          );
          return typeof content === 'string' || content instanceof Uint8Array
            ? content
            : inTheme(pageOf(site, path, content));
        },
      }),
    ),
  ];
}

/** Checks at run time what a route returned, since a plugin may be untyped JavaScript. */
function checked(content: RouteContent): RouteContent {
  if (typeof content === 'string' || content instanceof Uint8Array) return content;
  if (typeof content?.title === 'string' && typeof content.html === 'string') return content;
  throw `It gave ${typeof content}. It must give a string, bytes, or { title, html }.`;
}

/** Wraps a route's title and HTML as an undated page, which is the form that the theme renders. */
function pageOf({ lang }: Site, path: string, { title, html }: { title: string; html: string }): Page {
  const body = { ...plainBody(''), html };
  return { file: '', path, aliases: [], title, excerpt: '', body, lang, draft: false, unlisted: false, extra: {} };
}
