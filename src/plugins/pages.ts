import type { Site } from '../model/site.ts';
import { listShownBodies } from '../theme/teaser.ts';
import { type PageContext, type PageView, SLOT_NAMES } from '../theme/views.ts';
import type { PageSubject, PluginPageData } from './api.ts';
import type { PluginRunner } from './runner.ts';

/**
 * Creates a function that collects what plugins add to a page: data from the `context:` hooks, and HTML for the theme's
 * slots. The `context:global` hook runs only once, for the first page.
 */
export function createPageExtender(
  plugins: PluginRunner,
  site: Site,
): (view: PageView) => Promise<Pick<PageContext, 'data' | 'slots'>> {
  let globalData: Promise<PluginPageData> | undefined;

  return async (view) => {
    if (plugins.instances.length === 0) return { data: {}, slots: {} };
    const subject: PageSubject = {
      site,
      view,
      bodies: listShownBodies(site, view),
      ...('post' in view && { post: view.post }),
      ...('page' in view && { page: view.page }),
    };
    const file = (subject.post ?? subject.page)?.file;
    const location = file ? { file } : undefined;
    // The global hook concerns no single file, so it has no location, and it starts from empty data.
    globalData ??= plugins.runChain('context:global', undefined, {}, site);
    const viewData = await plugins.runChain(`context:${view.kind}`, location, { ...(await globalData) }, subject);
    const data = await plugins.runChain('context:render', location, viewData, subject);

    const slots: PageContext['slots'] = {};
    for (const instance of plugins.instances) {
      for (const name of SLOT_NAMES) {
        const renderSlot = instance.plugin.slots?.[name];
        if (!renderSlot) continue;
        if (name.startsWith('post:') && !subject.post) continue;
        if (name.startsWith('page:') && !subject.page) continue;
        const html = await instance.run(`the slot ${name}`, location, async () =>
          validateSlotHtml(await renderSlot({ ...subject, data }, instance.tools)),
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
function validateSlotHtml(html: string | undefined): string | undefined {
  if (!html || typeof html === 'string') return html;
  throw `It gave ${typeof html}. It must give a string of HTML, or nothing.`;
}
