import type { Extension } from '../tfm/compile.ts';
import { pluginFault } from './instance.ts';
import type { Plugins } from './plugins.ts';

/** The remark and rehype plugins of all plugins, each with a way to blame its owner. */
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
