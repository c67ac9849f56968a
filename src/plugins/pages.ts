import type { Body } from '../model/body.ts';
import type { Site } from '../model/site.ts';
import { isShownInFull } from '../theme/teaser.ts';
import { type PageContext, SLOTS, type View } from '../theme/views.ts';
import type { Data, Subject } from './api.ts';
import type { Plugins } from './plugins.ts';

/**
 * Creates a function that collects what plugins add to a page: data from the `context:` hooks, and HTML for the theme's
 * slots. The `context:global` hook runs only once, for the first page.
 */
export function additionsOf(
  plugins: Plugins,
  site: Site,
): (view: View) => Promise<Pick<PageContext, 'data' | 'slots'>> {
  let global: Promise<Data> | undefined;

  return async (view) => {
    if (plugins.instances.length === 0) return { data: {}, slots: {} };
    const subject: Subject = {
      site,
      view,
      bodies: bodiesOf(site, view),
      ...('post' in view && { post: view.post }),
      ...('page' in view && { page: view.page }),
    };
    const file = (subject.post ?? subject.page)?.file;
    const place = file ? { file } : undefined;
    global ??= plugins.chain('context:global', undefined, {}, site);
    const forView = await plugins.chain(`context:${view.kind}`, place, { ...(await global) }, subject);
    const data = await plugins.chain('context:render', place, forView, subject);

    const slots: PageContext['slots'] = {};
    for (const instance of plugins.instances) {
      for (const name of SLOTS) {
        const fill = instance.plugin.slots?.[name];
        if (!fill || (name.startsWith('post:') && !subject.post) || (name.startsWith('page:') && !subject.page))
          continue;
        const html = await instance.attempt(`the slot ${name}`, place, async () =>
          checked(await fill({ ...subject, data }, instance.tools)),
        );
        if (html) slots[name] = (slots[name] ?? '') + html;
      }
    }
    return { data, slots };
  };
}

/**
 * Throws a plain message if a slot returned something other than a string. `PluginInstance.run` adds the plugin's name.
 */
function checked(html: string | undefined): string | undefined {
  if (!html || typeof html === 'string') return html;
  throw `It gave ${typeof html}. It must give a string of HTML, or nothing.`;
}

/** Lists the texts that a page shows in full. */
function bodiesOf({ profile }: Site, view: View): Body[] {
  if (view.kind === 'post') return [view.post.body];
  if (view.kind === 'page') return [view.page.body];
  if (!('listPath' in view) || view.kind === 'photos') return [];
  const bodies = view.posts.filter(isShownInFull).map((post) => post.body);
  return view.kind === 'home' ? [profile.bio, ...bodies] : bodies;
}
