import { randomUUID } from 'node:crypto';
import { inspect, isDeepStrictEqual } from 'node:util';
import { type Config, configSchema } from '../config/schema.ts';
import type { Problems } from '../model/problem.ts';
import type { Settings } from './tool.ts';

/** The keys of Tentpost's config that the import derives from the old site. */
export type Wanted = Settings & { permalink?: string };

/** Returns the settings that Tentpost's config schema accepts, normalized by it, and warns about the others. */
export function usable(settings: Wanted, problems: Problems): Wanted {
  const kept = Object.entries(settings).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const parsed = configSchema.safeParse({ [key]: value }).data;
    if (parsed) return [[key, key === 'feeds' ? value : parsed[key as keyof Wanted]]];
    problems.warn({}, `The old site's ${key}, ${inspect(value)}, cannot be used.`, `Set \`${key}\` in the config.`);
    return [];
  });
  const wanted: Wanted = Object.fromEntries(kept);
  // The Atom feed is at /feed.xml by default, so it must move if the old RSS feed had that address.
  if (wanted.feeds?.rss === '/feed.xml') wanted.feeds = { ...wanted.feeds, atom: '/atom.xml' };
  return wanted;
}

/** Returns the text of a new config file with the imported settings and a new site id. */
export function configText(wanted: Wanted): string {
  const lines = linesOf({ ...wanted, id: randomUUID() }).join('\n');
  return `/** @type {import('tentpost').UserConfig} */\nexport default {\n${lines}\n};\n`;
}

/** Returns the lines that an existing config needs in order to match the old site's settings. */
export function missingFrom(config: Config, wanted: Wanted): string[] {
  const differing = Object.entries(wanted).filter(([key, value]) =>
    key === 'feeds'
      ? !isDeepStrictEqual({ ...config.feeds, ...wanted.feeds }, config.feeds)
      : value !== config[key as keyof Wanted],
  );
  return linesOf(Object.fromEntries(differing));
}

function linesOf(keys: object): string[] {
  return Object.entries(keys).map(([key, value]) => `  ${key}: ${inspect(value, { breakLength: Infinity })},`);
}
