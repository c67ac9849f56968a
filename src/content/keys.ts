import { Fault } from '../model/problem.ts';

export type Data = Record<string, unknown>;

/** Other tools' names for a key of one value. Ours counts first, and then these in order. */
export const SYNONYMS: Record<string, string[]> = {
  summary: ['description', 'excerpt'],
  updated: ['lastmod', 'last_modified_at'],
  author: ['authors'],
  reply_to: ['in_reply_to'],
  repost: ['repost_of'],
};

/** Other tools' lists, which join one of ours. */
export const JOINED: Record<string, string[]> = {
  tags: ['tag', 'categories', 'category'],
  aliases: ['redirect_from'],
};

/** Under these keys `1.10`, `007` and `true` are words, not numbers and booleans. */
const TEXT_KEYS = new Set(
  `id guid title summary description tags tag categories category taxonomies slug permalink path aliases redirect_from
   content_warning author authors alt photo photos cover attachments mentions reply_to in_reply_to repost repost_of
   like_of bookmark_of name username date updated lastmod last_modified_at published type`.split(/\s+/),
);

const OTHER_KEYS = `excerpt lang draft unlisted flavor content license location annotations
  avatar links app_data also_known_as moved_to`.split(/\s+/);

const KNOWN = new Map([...TEXT_KEYS, ...OTHER_KEYS].map((key) => [fold(key), key]));

function fold(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '');
}

/** `Like-Of` and `likeOf` are `like_of`. A key that Tentpost does not know stays as it is. */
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

/** `true`, `"yes"`, `On` and `1` all say yes. Undefined for what says neither. */
export function flagOf(value: unknown): boolean | undefined {
  if (typeof value === 'object') return undefined;
  if (/^(true|yes|y|on|1)$/i.test(String(value).trim())) return true;
  return /^(false|no|n|off|0)$/i.test(String(value).trim()) ? false : undefined;
}

/** The key that the author wrote, by its usual spelling. */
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
