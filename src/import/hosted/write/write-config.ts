// Writes the config of an imported site, or lists what a config that already exists lacks. That one is never changed.

import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { inspect, isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import { CONFIG_FILE } from '../../../config/load.ts';
import { type Config, configSchema } from '../../../config/schema.ts';
import type { Problems } from '../../../model/problem.ts';
import { createTextFile } from './new-files.ts';

/** The keys of the config that an export gives values for. */
export type ExportedSettings = Pick<
  z.input<typeof configSchema>,
  'url' | 'title' | 'lang' | 'timezone' | 'permalink' | 'menu' | 'feeds'
>;

/** Returns the lines that the user should add to the config, which are none if it was written now. */
export async function writeConfig(
  root: string,
  settings: ExportedSettings,
  config: Config,
  problems: Problems,
): Promise<string[]> {
  const valid = Object.entries(settings).filter(([key, value]) => {
    if (value === undefined || configSchema.safeParse({ [key]: value }).success) return value !== undefined;
    problems.warn({}, `The old site's ${key} cannot be used.`, `Set \`${key}\` in the config.`);
    return false;
  });
  const lines = [...valid, ['id', randomUUID()] as const].map(formatSetting).join('\n');
  const text = `/** @type {import('tentpost').UserConfig} */\nexport default {\n${lines}\n};\n`;
  if (await createTextFile(join(root, CONFIG_FILE), text)) return [];

  const wanted = configSchema.parse(Object.fromEntries(valid));
  const hasFeeds = wanted.feeds.extra?.every(({ path }) => config.feeds.extra?.some((feed) => feed.path === path));
  const isSet = (key: keyof Config): boolean =>
    key === 'feeds' ? hasFeeds === true : isDeepStrictEqual(wanted[key], config[key]);
  return valid.filter(([key]) => !isSet(key as keyof Config)).map(formatSetting);
}

function formatSetting([key, value]: readonly [string, unknown]): string {
  const source = inspect(value, { depth: null, maxArrayLength: null, breakLength: 110 });
  return `  ${key}: ${source.replaceAll('\n', '\n  ')},`;
}
