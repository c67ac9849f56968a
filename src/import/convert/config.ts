import { randomUUID } from 'node:crypto';
import { inspect, isDeepStrictEqual } from 'node:util';
import { type Config, configSchema } from '../../config/schema.ts';
import type { Problems } from '../../model/problem.ts';
import type { OldSiteSettings } from '../generators/generator.ts';
import { SHORTCODES_FILE } from './shortcode-stubs.ts';

// Turns the settings of the old site, the one that is being imported, into the text of a Tentpost config.

/** The keys of Tentpost's config that the import derives from the old site. */
export type ImportedConfig = OldSiteSettings & { permalink?: string };

const SHORTCODES_IMPORT = `import shortcodes from './${SHORTCODES_FILE}';`;
/** A list that is longer than this, as text, gets a line for each item. */
const MAX_INLINE_LENGTH = 80;

/** Merges settings. A later value replaces an earlier one, except that lists and `feeds` are joined. */
export function mergeSettings(earlier: ImportedConfig, later: ImportedConfig = {}): ImportedConfig {
  const defined = Object.fromEntries(Object.entries(later).filter(([, value]) => value !== undefined));
  const extra = joinLists(earlier.feeds?.extra, later.feeds?.extra);
  return {
    ...earlier,
    ...defined,
    plugins: joinLists(earlier.plugins, later.plugins),
    menu: joinLists(earlier.menu, later.menu),
    groups: joinLists(earlier.groups, later.groups),
    feeds: (earlier.feeds || later.feeds) && { ...earlier.feeds, ...later.feeds, ...(extra && { extra }) },
  };
}

/** Joins two lists without repeating an item. Returns undefined in place of an empty list. */
function joinLists<Item>(first: Item[] = [], second: Item[] = []): Item[] | undefined {
  const byText = new Map([...first, ...second].map((item) => [JSON.stringify(item), item]));
  return byText.size > 0 ? [...byText.values()] : undefined;
}

/** Returns the settings that Tentpost's config schema accepts, and warns about the others. */
export function filterValidSettings(settings: ImportedConfig, problems: Problems): ImportedConfig {
  function isValid(key: string, value: unknown, shown = value): boolean {
    if (configSchema.safeParse({ [key]: value }).success) return true;
    const cause = `The old site's ${key}, ${formatValue(shown)}, cannot be used.`;
    problems.warn({}, cause, `Set \`${key}\` in the config.`);
    return false;
  }

  // `feeds.extra` lists further feeds. Each is checked alone, so that a faulty one does not drop the others.
  const { extra = [], ...mainFeeds } = settings.feeds ?? {};
  const validExtra = extra.filter((feed) => isValid('feeds', { extra: [feed] }, feed));
  const feeds = { ...(isValid('feeds', mainFeeds) && mainFeeds), ...(validExtra.length > 0 && { extra: validExtra }) };
  // The Atom feed is at /feed.xml and the RSS feed at /rss.xml by default, so each must move if the other was there.
  if (feeds.rss === '/feed.xml') feeds.atom ??= '/atom.xml';
  if (feeds.atom === '/rss.xml') feeds.rss ??= '/rss2.xml';

  const validEntries = Object.entries({ ...settings, feeds }).flatMap(([key, value]): [string, unknown][] => {
    if (value === undefined || value === false) return [];
    if (typeof value === 'object') {
      // Lists and `feeds` are taken as they were given, because the schema would fill in every default.
      const valid = Array.isArray(value) ? value.filter((item) => isValid(key, [item], item)) : value;
      return Object.keys(valid).length > 0 ? [[key, valid]] : [];
    }
    return isValid(key, value) ? [[key, configSchema.parse({ [key]: value })[key as keyof ImportedConfig]]] : [];
  });
  return Object.fromEntries(validEntries);
}

/** Returns the text of a new config file. Without an `id`, the site gets a new one. */
export function formatConfigFile(
  imported: ImportedConfig,
  { id = randomUUID(), hasShortcodes = false }: { id?: string; hasShortcodes?: boolean } = {},
): string {
  const lines = [...formatConfigLines({ ...imported, id }), ...(hasShortcodes ? ['  shortcodes,'] : [])];
  const imports = hasShortcodes ? `${SHORTCODES_IMPORT}\n\n` : '';
  return `${imports}/** @type {import('tentpost').UserConfig} */\nexport default {\n${lines.join('\n')}\n};\n`;
}

/** Returns the lines that an existing config needs in order to match the old site's settings. */
export function listMissingConfigLines(config: Config, imported: ImportedConfig, needsShortcodes = false): string[] {
  // A key whose value is undefined is not written, so it must not count as a difference.
  const parsed = configSchema.parse(JSON.parse(JSON.stringify(imported)));
  const differing = Object.entries(imported).filter(([key]) => {
    const name = key as keyof ImportedConfig;
    return !includesValue(config[name], name === 'feeds' ? pickKeys(parsed.feeds, imported.feeds) : parsed[name]);
  });
  const shortcodeLines = needsShortcodes ? [`  shortcodes, // and at the top: ${SHORTCODES_IMPORT}`] : [];
  return [...formatConfigLines(Object.fromEntries(differing)), ...shortcodeLines];
}

function pickKeys(values: object, keys: object = {}): object {
  return Object.fromEntries(Object.entries(values).filter(([key]) => key in keys));
}

/** Returns whether a config's value has all that is wanted. It may have further keys or items. */
function includesValue(actual: unknown, wanted: unknown): boolean {
  if (Array.isArray(wanted)) {
    return Array.isArray(actual) && wanted.every((item) => actual.some((other) => isDeepStrictEqual(other, item)));
  }
  if (typeof wanted !== 'object' || !wanted || typeof actual !== 'object' || !actual) return actual === wanted;
  return Object.entries(wanted).every(([key, value]) => includesValue(Reflect.get(actual, key), value));
}

function formatConfigLines(keys: object): string[] {
  return Object.entries(keys).map(([key, value]) => `  ${key}: ${formatIndented(value, '  ')},`);
}

function formatValue(value: unknown): string {
  // Converting to JSON and back drops the keys whose value is undefined.
  const options = { breakLength: Infinity, compact: true, depth: null, maxArrayLength: null, maxStringLength: null };
  return inspect(JSON.parse(JSON.stringify(value)), options);
}

/** Formats a value as JavaScript. A long list, and an object that holds one, has a line for each member. */
function formatIndented(value: unknown, indent: string): string {
  const inline = formatValue(value);
  if (inline.length <= MAX_INLINE_LENGTH || typeof value !== 'object' || !value) return inline;
  const inner = `${indent}  `;
  if (Array.isArray(value)) return `[\n${value.map((item) => `${inner}${formatValue(item)},\n`).join('')}${indent}]`;
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{\n${members.map(([key, member]) => `${inner}${key}: ${formatIndented(member, inner)},\n`).join('')}${indent}}`;
}
