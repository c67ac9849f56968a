import { FIELD_LIST } from '../../model/fields.ts';
import { UserError } from '../../model/problem.ts';
import { KEY_OPTIONS, type KeyOptions, postFieldsSchema, profileFieldsSchema } from './fields.ts';
import { type FrontMatterData, isBlank } from './plain-values.ts';

// The names of the front-matter keys that Tentpost knows, in all their spellings, derived from the Zod schemas in
// `fields.ts` and from the model's `FIELD_LIST`.

const OPTIONS_BY_KEY = new Map<string, KeyOptions>([
  ...Object.entries({ ...profileFieldsSchema.shape, ...postFieldsSchema.shape }).map(
    ([key, schema]) => [key, KEY_OPTIONS.get(schema) ?? {}] as const,
  ),
  // Of the model's fields, only a license and a location keep the type that YAML gives them. The rest are text.
  ...FIELD_LIST.map(
    ({ key, kind, aliases }) => [key, { aliases, keepsYamlType: kind === 'license' || kind === 'location' }] as const,
  ),
]);

/** Maps each key that has the given option to the names which that option lists. */
function collectAliases(option: 'aliases' | 'mergedKeys'): Record<string, readonly string[]> {
  const namesByKey: Record<string, readonly string[]> = {};
  for (const [key, options] of OPTIONS_BY_KEY) {
    const names = options[option];
    if (names) namesByKey[key] = names;
  }
  return namesByKey;
}

/** For each key, other tools' names for it, such as `lastmod` for `updated`. */
export const KEY_ALIASES = collectAliases('aliases');

/** For each key that holds a list, other tools' keys whose items are added to it, such as `categories` for `tags`. */
export const LIST_KEY_ALIASES = collectAliases('mergedKeys');

/** Other tools' keys that have translation rules of their own: Jekyll's `published` and Zola's `taxonomies`. */
const SPECIAL_KEYS = ['published', 'taxonomies'];

const KNOWN_KEYS = [
  ...OPTIONS_BY_KEY.keys(),
  ...Object.values(KEY_ALIASES).flat(),
  ...Object.values(LIST_KEY_ALIASES).flat(),
  ...SPECIAL_KEYS,
];

/** The keys whose values are text as written. `excerpt` is not one, since some themes read `excerpt: false`. */
const TEXT_KEYS = new Set(KNOWN_KEYS.filter((key) => key !== 'excerpt' && !OPTIONS_BY_KEY.get(key)?.keepsYamlType));

const KEYS_BY_FOLDED_NAME = new Map(KNOWN_KEYS.map((key) => [foldKey(key), key]));

/** Removes the differences between spellings of a key: case, hyphens and underscores. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '');
}

/** Returns a known key's standard spelling: `Like-Of` and `likeOf` are `like_of`. An unknown key stays as it is. */
export function toCanonicalKey(key: string): string {
  return KEYS_BY_FOLDED_NAME.get(foldKey(key)) ?? key;
}

/** Whether `1.10`, `007` and `true` under this key are text, rather than numbers and booleans. */
export function isTextKey(key: string): boolean {
  return TEXT_KEYS.has(toCanonicalKey(key));
}

/**
 * Maps the canonical spelling of each key to the spelling that the author used. Throws if two spellings of one key have
 * different values.
 */
export function collectKeySpellings(
  written: FrontMatterData,
  findLine: (key: string) => number | undefined,
): Map<string, string> {
  const spellings = new Map<string, string>();
  for (const [key, value] of Object.entries(written)) {
    const canonical = toCanonicalKey(key);
    const earlierKey = spellings.get(canonical);
    if (earlierKey === undefined || isBlank(written[earlierKey])) spellings.set(canonical, key);
    else if (!isBlank(value) && JSON.stringify(value) !== JSON.stringify(written[earlierKey])) {
      const cause = `\`${earlierKey}\` and \`${key}\` are one key, but have different values.`;
      throw new UserError(cause, 'Keep only one of the two keys.', { line: findLine(key) });
    }
  }
  return spellings;
}
