import { Fault } from '../model/problem.ts';

// The front-matter keys that Tentpost knows, their other names and spellings, and tests for their values.

export type Data = Record<string, unknown>;

/** Other tools' names for keys that hold one value. Tentpost's name takes precedence, and then these in order. */
export const SYNONYMS: Record<string, string[]> = {
  summary: ['description', 'excerpt'],
  updated: ['lastmod', 'last_modified_at'],
  author: ['authors'],
  reply_to: ['in_reply_to'],
  repost: ['repost_of'],
};

/** Other tools' names for lists, whose items are appended to Tentpost's list. */
export const JOINED: Record<string, string[]> = {
  tags: ['tag', 'categories', 'category'],
  aliases: ['redirect_from'],
};

/** The keys whose values are always read as text, so that `1.10`, `007` and `true` keep their spelling. */
const TEXT_KEYS = new Set(
  `id guid title summary description tags tag categories category taxonomies slug permalink path aliases redirect_from
   content_warning author authors alt photo photos cover attachments mentions reply_to in_reply_to repost repost_of
   like_of bookmark_of name username date updated lastmod last_modified_at published type`.split(/\s+/),
);

const OTHER_KEYS = `excerpt lang draft unlisted flavor content license location annotations
  avatar links app_data also_known_as moved_to`.split(/\s+/);

/** Every known key, by its folded form: in lower case and without hyphens or underscores. */
const KNOWN = new Map([...TEXT_KEYS, ...OTHER_KEYS].map((key) => [fold(key), key]));

function fold(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '');
}

/**
 * Returns Tentpost's spelling of a key, such as `like_of` for `Like-Of` or `likeOf`. An unknown key is returned
 * unchanged.
 */
export function usualSpelling(key: string): string {
  return KNOWN.get(fold(key)) ?? key;
}

export function holdsText(key: string): boolean {
  return TEXT_KEYS.has(usualSpelling(key));
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === '';
}

export function isGroup(value: unknown): value is Data {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Reads values such as `true`, `"yes"`, `On` and `1` as true, and their opposites as false. Returns undefined for
 * anything else.
 */
export function flagOf(value: unknown): boolean | undefined {
  if (typeof value === 'object') return undefined;
  if (/^(true|yes|y|on|1)$/i.test(String(value).trim())) return true;
  return /^(false|no|n|off|0)$/i.test(String(value).trim()) ? false : undefined;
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
