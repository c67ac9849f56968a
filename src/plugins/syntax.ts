import type { Extension } from '../tfm/compile.ts';
import { pluginFault } from './instance.ts';
import type { Plugins } from './plugins.ts';

/**
 * Collects the remark and rehype plugins of all the site's plugins. Each comes with a `blame` function that turns an
 * error into one that names the plugin that supplied it.
 */
export async function extensionsOf({ instances }: Plugins): Promise<Extension[]> {
  const extensions: Extension[] = [];
  for (const instance of instances) {
    for (const stage of ['remark', 'rehype'] as const) {
      const part = `${stage}Plugins` as const;
      const given = instance.plugin[part];
      if (!given) continue;
      const plugins = await instance.attempt(part, undefined, () =>
        Array.isArray(given) ? given : given(instance.tools),
      );
      extensions.push({ stage, plugins, blame: (caught) => pluginFault(instance.plugin.name, part, caught, {}) });
    }
  }
  return extensions;
}
