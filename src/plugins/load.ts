import { openCache } from '../cache/folder.ts';
import { validate } from '../config/explain.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { BUNDLED_PLUGINS, type Config } from '../config/schema.ts';
import type { Problems } from '../model/problem.ts';
import type { Plugin } from './api.ts';
import { type Host, Instance, pluginFault, schemaToolsOf } from './instance.ts';
import { Plugins } from './plugins.ts';
import { pluginSchema } from './schema.ts';

const PLACE = { file: CONFIG_FILE };

/**
 * Loads the plugins that the config lists. A plugin that cannot be used is reported and left out. `site` gives the
 * folder and the URLs that the plugins' paths and links are based on.
 */
export async function loadPlugins(
  config: Config & { codeDigest?: string },
  site: Pick<Host, 'root' | 'url' | 'assetsUrl'>,
  problems: Problems,
): Promise<Plugins> {
  const host: Host = {
    ...site,
    lang: config.lang,
    codeDigest: config.codeDigest ?? '',
    openCache: () => openCache(site.root),
  };
  const instances: Instance[] = [];
  for (const [index, entry] of config.plugins.entries()) {
    const [named, given] = Array.isArray(entry) ? entry : [entry];
    const plugin = typeof named === 'string' ? await bundled(named, problems) : checked(named, index, problems);
    if (!plugin) continue;
    if (instances.some((other) => other.plugin.name === plugin.name)) {
      problems.error(PLACE, `Two plugins are named "${plugin.name}".`, 'Remove one, or give it another `name`.');
      continue;
    }
    const options = optionsOf(plugin, given, host, problems);
    if (options) instances.push(new Instance(plugin, options.value, host));
  }
  return new Plugins(instances);
}

/** Imports a bundled plugin on demand, through the `#plugins/*` entry of `imports` in package.json. */
async function bundled(name: string, problems: Problems): Promise<Plugin | undefined> {
  if (BUNDLED_PLUGINS.some((known) => known === name)) return (await import(`#plugins/${name}`)).default;
  const fix = `Tentpost's own are ${BUNDLED_PLUGINS.join(', ')}. Import any other in the config, and list what it exports.`;
  problems.error(PLACE, `There is no bundled plugin named "${name}".`, fix);
  return undefined;
}

function checked(candidate: unknown, index: number, problems: Problems): Plugin | undefined {
  const result = validate(pluginSchema, candidate);
  if ('value' in result) return candidate as Plugin;
  const { name } = Object(candidate);
  const fix =
    typeof candidate === 'function'
      ? 'Call it, if it makes a plugin. If it is a remark plugin, write `{ name, remarkPlugins: [it] }`.'
      : "Correct it. The manual's page on plugins lists every key, hook and slot.";
  for (const { cause } of result.complaints)
    problems.error(PLACE, `In the plugin ${name ? `"${name}"` : `at index ${index}`}: ${cause}`, fix);
  return undefined;
}

/** Parses a plugin's options with its `schema`. Reports the errors and returns undefined if they are invalid. */
function optionsOf(plugin: Plugin, given: unknown, host: Host, problems: Problems): { value: unknown } | undefined {
  try {
    const result = plugin.schema ? validate(plugin.schema(schemaToolsOf(host)), given ?? {}) : { value: given };
    if ('value' in result) return result;
    for (const { cause } of result.complaints) {
      problems.error(PLACE, `In the options of the plugin "${plugin.name}": ${cause}`, 'Correct them.');
    }
  } catch (caught) {
    problems.record(pluginFault(plugin.name, 'schema', caught));
  }
  return undefined;
}
