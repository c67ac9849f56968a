import { AS2_PUBLIC, type As2Object } from '../../../feeds/as2.ts';
import { isUrlWithinLimit } from '../../core/storage-limits.ts';

// Reads values from other servers' ActivityStreams documents, treating them as plain JSON, as Mastodon does. Expanding
// them as JSON-LD would mean fetching contexts that the sender chose, and losing a reply whenever one of those is down.

/** The three spellings of the public collection (ActivityPub, section 5.6). */
const PUBLIC_ADDRESSES = new Set([AS2_PUBLIC, 'as:Public', 'Public']);

export function isObject(value: unknown): value is As2Object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseJsonObject(text: string): As2Object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Returns a property's values as an array, since any ActivityStreams property may hold one value or a list. */
export function toArray(value: unknown): unknown[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

export function asNonEmptyString(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/**
 * Returns the http(s) URLs in a property, whose values may be strings, Links with an `href`, or objects with an `id`.
 */
export function extractIds(value: unknown): string[] {
  return toArray(value)
    .map((item) => (isObject(item) ? (item.href ?? item.id) : item))
    .filter((id) => typeof id === 'string')
    .filter((id) => isUrlWithinLimit(id) && /^https?:\/\//.test(id) && URL.canParse(id));
}

export function extractId(value: unknown): string | undefined {
  return extractIds(value)[0];
}

export function hasType(value: unknown, ...types: string[]): boolean {
  return isObject(value) && toArray(value.type).some((type) => types.includes(asNonEmptyString(type) ?? ''));
}

export function isAddressedToPublic({ to, cc }: As2Object): boolean {
  return [...toArray(to), ...toArray(cc)].some((recipient) =>
    PUBLIC_ADDRESSES.has(asNonEmptyString(isObject(recipient) ? recipient.id : recipient) ?? ''),
  );
}

/** Parses a date to milliseconds. Returns undefined if it is missing or invalid. */
export function parseTimestamp(value: unknown): number | undefined {
  return Date.parse(asNonEmptyString(value) ?? '') || undefined;
}

export function haveSameOrigin(first: string, second: string): boolean {
  return URL.parse(first)?.origin === new URL(second).origin;
}
