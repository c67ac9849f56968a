import { randomUUID } from 'node:crypto';
import { inspect, isDeepStrictEqual } from 'node:util';
import { type Config, configSchema } from '../../config/schema.ts';
import type { Problems } from '../../model/problem.ts';
import type { OldSiteSettings } from '../generators/generator.ts';

/** The keys of Tentpost's config that the import derives from the old site, the one that is being imported. */
export type ImportedConfig = OldSiteSettings & { permalink?: string };

/** Returns the settings that Tentpost's config schema accepts, normalized by it, and warns about the others. */
export function filterValidSettings(settings: ImportedConfig, problems: Problems): ImportedConfig {
  const validEntries = Object.entries(settings).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const parsed = configSchema.safeParse({ [key]: value }).data;
    // `feeds` is taken as it was given, because the schema would fill in the default path of every other feed.
    if (parsed) return [[key, key === 'feeds' ? value : parsed[key as keyof ImportedConfig]]];
    problems.warn({}, `The old site's ${key}, ${inspect(value)}, cannot be used.`, `Set \`${key}\` in the config.`);
    return [];
  });
  const imported: ImportedConfig = Object.fromEntries(validEntries);
  // The Atom feed is at /feed.xml by default, so it must move if the old RSS feed had that address.
  if (imported.feeds?.rss === '/feed.xml') imported.feeds = { ...imported.feeds, atom: '/atom.xml' };
  return imported;
}

/** Returns the text of a new config file with the imported settings and a new site id. */
export function formatConfigFile(imported: ImportedConfig): string {
  const lines = formatConfigLines({ ...imported, id: randomUUID() }).join('\n');
  return `/** @type {import('tentpost').UserConfig} */\nexport default {\n${lines}\n};\n`;
}

/** Returns the lines that an existing config needs in order to match the old site's settings. */
export function listMissingConfigLines(config: Config, imported: ImportedConfig): string[] {
  const differing = Object.entries(imported).filter(([key, value]) =>
    key === 'feeds'
      ? !isDeepStrictEqual({ ...config.feeds, ...imported.feeds }, config.feeds)
      : value !== config[key as keyof ImportedConfig],
  );
  return formatConfigLines(Object.fromEntries(differing));
}

function formatConfigLines(keys: object): string[] {
  return Object.entries(keys).map(([key, value]) => `  ${key}: ${inspect(value, { breakLength: Infinity })},`);
}
