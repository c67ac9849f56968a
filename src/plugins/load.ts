import { ensureCacheDir } from '../cache/folder.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { BUNDLED_PLUGINS, type Config } from '../config/schema.ts';
import { validate } from '../config/validate.ts';
import type { Problems } from '../model/problem.ts';
import type { Plugin } from './api.ts';
import { createSchemaTools, type PluginHost, PluginInstance, toPluginError } from './instance.ts';
import { PluginRunner } from './runner.ts';
import { pluginSchema } from './schema.ts';

const CONFIG_LOCATION = { file: CONFIG_FILE };

/**
 * Loads the plugins that the config lists. A plugin that cannot be used is reported and left out. `site` gives the
 * folder and the URLs that the plugins' paths and links are based on.
 */
export async function loadPlugins(
  config: Config & { codeDigest?: string },
  site: Pick<PluginHost, 'root' | 'url' | 'assetsUrl'>,
  problems: Problems,
): Promise<PluginRunner> {
  const host: PluginHost = {
    ...site,
    lang: config.lang,
    codeDigest: config.codeDigest ?? '',
    ensureCacheDir: () => ensureCacheDir(site.root),
  };
  const instances: PluginInstance[] = [];
  for (const [index, entry] of config.plugins.entries()) {
    // An entry is a plugin, the name of a bundled one, or a pair of either and its options.
    const [pluginOrName, rawOptions] = Array.isArray(entry) ? entry : [entry];
    const plugin =
      typeof pluginOrName === 'string'
        ? await importBundledPlugin(pluginOrName, problems)
        : validatePlugin(pluginOrName, index, problems);
    if (!plugin) continue;
    if (instances.some((other) => other.plugin.name === plugin.name)) {
      problems.error(
        CONFIG_LOCATION,
        `Two plugins are named "${plugin.name}".`,
        'Remove one, or give it another `name`.',
      );
      continue;
    }
    const options = validateOptions(plugin, rawOptions, host, problems);
    if (options) instances.push(new PluginInstance(plugin, options.value, host));
  }
  return new PluginRunner(instances);
}

/** Imports a bundled plugin on demand, through the `#plugins/*` entry of `imports` in package.json. */
async function importBundledPlugin(name: string, problems: Problems): Promise<Plugin | undefined> {
  if (BUNDLED_PLUGINS.some((known) => known === name)) return (await import(`#plugins/${name}`)).default;
  const fix = `Tentpost's own are ${BUNDLED_PLUGINS.join(', ')}. Import any other in the config, and list what it exports.`;
  problems.error(CONFIG_LOCATION, `There is no bundled plugin named "${name}".`, fix);
  return undefined;
}

function validatePlugin(candidate: unknown, index: number, problems: Problems): Plugin | undefined {
  const result = validate(pluginSchema, candidate);
  if ('value' in result) return candidate as Plugin;
  // `Object` makes it safe to read `name` even from null or undefined.
  const { name } = Object(candidate);
  const fix =
    typeof candidate === 'function'
      ? 'Call it, if it makes a plugin. If it is a remark plugin, write `{ name, remarkPlugins: [it] }`.'
      : "Correct it. The manual's page on plugins lists every key, hook and slot.";
  for (const { cause } of result.issues)
    problems.error(CONFIG_LOCATION, `In the plugin ${name ? `"${name}"` : `at index ${index}`}: ${cause}`, fix);
  return undefined;
}

/** Parses a plugin's options with its `schema`. Reports the errors and returns undefined if they are invalid. */
function validateOptions(
  plugin: Plugin,
  rawOptions: unknown,
  host: PluginHost,
  problems: Problems,
): { value: unknown } | undefined {
  try {
    const result = plugin.schema
      ? validate(plugin.schema(createSchemaTools(host)), rawOptions ?? {})
      : { value: rawOptions };
    if ('value' in result) return result;
    for (const { cause } of result.issues) {
      problems.error(CONFIG_LOCATION, `In the options of the plugin "${plugin.name}": ${cause}`, 'Correct them.');
    }
  } catch (error) {
    problems.record(toPluginError(plugin.name, 'schema', error));
  }
  return undefined;
}
