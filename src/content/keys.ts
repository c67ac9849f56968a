import { FIELD_LIST } from '../model/fields.ts';
import { Fault } from '../model/problem.ts';
import { KEY_OPTIONS, type KeyOptions, postFields, profileFields } from './fields.ts';
import { type Data, isBlank } from './yaml-values.ts';

// The names of the front-matter keys that Tentpost knows, in all their spellings, derived from their declarations.

const OPTIONS_BY_KEY = new Map<string, KeyOptions>([
  ...Object.entries({ ...profileFields.shape, ...postFields.shape }).map(
    ([key, schema]) => [key, KEY_OPTIONS.get(schema) ?? {}] as const,
  ),
  ...FIELD_LIST.map(
    ({ key, kind, aliases }) => [key, { aliases, isTyped: kind === 'license' || kind === 'location' }] as const,
  ),
]);

function listOtherNames(option: 'aliases' | 'merges'): Record<string, readonly string[]> {
  return Object.fromEntries(
    OPTIONS_BY_KEY.entries().flatMap(([key, { [option]: names }]) => (names ? [[key, names]] : [])),
  );
}

/** For each key, other tools' names for it, such as `lastmod` for `updated`. */
export const SYNONYMS = listOtherNames('aliases');

/** For each list, other tools' lists whose items are added to it, such as `categories` for `tags`. */
export const JOINED = listOtherNames('merges');

/** Other tools' keys that have translation rules of their own: Jekyll's `published` and Zola's `taxonomies`. */
const SPECIAL_KEYS = ['published', 'taxonomies'];

const KNOWN_KEYS = [
  ...OPTIONS_BY_KEY.keys(),
  ...Object.values(SYNONYMS).flat(),
  ...Object.values(JOINED).flat(),
  ...SPECIAL_KEYS,
];

/** The keys whose values are text as written. `excerpt` is not one, since some themes use it as a switch. */
const TEXT_KEYS = new Set(KNOWN_KEYS.filter((key) => key !== 'excerpt' && !OPTIONS_BY_KEY.get(key)?.isTyped));

const KEYS_BY_FOLDED_NAME = new Map(KNOWN_KEYS.map((key) => [foldKey(key), key]));

function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '');
}

/** Returns a known key's standard spelling: `Like-Of` and `likeOf` are `like_of`. An unknown key stays as it is. */
export function usualSpelling(key: string): string {
  return KEYS_BY_FOLDED_NAME.get(foldKey(key)) ?? key;
}

/** Whether `1.10`, `007` and `true` under this key are text, rather than numbers and booleans. */
export function holdsText(key: string): boolean {
  return TEXT_KEYS.has(usualSpelling(key));
}

/**
 * Maps the canonical spelling of each key to the spelling that the author used. Throws if two spellings of one key have
 * different values.
 */
export function spellingsOf(written: Data, lineOf: (key: string) => number | undefined): Map<string, string> {
  const spellings = new Map<string, string>();
  for (const [key, value] of Object.entries(written)) {
    const usual = usualSpelling(key);
    const twin = spellings.get(usual);
    if (twin === undefined || isBlank(written[twin])) spellings.set(usual, key);
    else if (!isBlank(value) && JSON.stringify(value) !== JSON.stringify(written[twin])) {
      const cause = `\`${twin}\` and \`${key}\` are one key, but have different values.`;
      throw new Fault(cause, 'Keep only one of the two keys.', { line: lineOf(key) });
    }
  }
  return spellings;
}
