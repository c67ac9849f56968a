import type { MarkupExtension } from '../tfm/compile.ts';
import { toPluginError } from './instance.ts';
import type { PluginRunner } from './runner.ts';

/**
 * Collects the remark and rehype plugins of all the site's plugins. Each comes with a `wrapError` function that turns
 * an error into one that names the plugin that supplied it.
 */
export async function loadSyntaxExtensions({ instances }: PluginRunner): Promise<MarkupExtension[]> {
  const extensions: MarkupExtension[] = [];
  for (const instance of instances) {
    for (const stage of ['remark', 'rehype'] as const) {
      const part = `${stage}Plugins` as const;
      const declared = instance.plugin[part];
      if (!declared) continue;
      const plugins = await instance.run(part, undefined, () =>
        Array.isArray(declared) ? declared : declared(instance.tools),
      );
      // The location is left empty, to be filled in with the file that was being compiled.
      extensions.push({ stage, plugins, wrapError: (error) => toPluginError(instance.plugin.name, part, error, {}) });
    }
  }
  return extensions;
}
