import { AS2_PUBLIC, type As2 } from '../../feeds/as2.ts';
import { isShortUrl } from '../core/bounds.ts';

// Reads values from other servers' ActivityStreams documents, treating them as plain JSON, as Mastodon does. Expanding
// them as JSON-LD would mean fetching contexts that the sender chose, and losing a reply whenever one of those is down.

/** The three spellings of the public collection (ActivityPub, section 5.6). */
const PUBLIC = new Set([AS2_PUBLIC, 'as:Public', 'Public']);

export function isObject(value: unknown): value is As2 {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseObject(text: string): As2 | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Returns a property's values as an array, since any ActivityStreams property may hold one value or a list. */
export function valuesOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value ?? []].flat();
}

export function stringOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/**
 * Returns the http(s) URLs in a property, whose values may be strings, Links with an `href`, or objects with an `id`.
 */
export function idsOf(value: unknown): string[] {
  return valuesOf(value)
    .flatMap((one) => stringOf(isObject(one) ? (one.href ?? one.id) : one) ?? [])
    .filter((id) => isShortUrl(id) && /^https?:\/\//.test(id) && URL.canParse(id));
}

export function idOf(value: unknown): string | undefined {
  return idsOf(value)[0];
}

export function hasType(value: unknown, ...types: string[]): boolean {
  return isObject(value) && valuesOf(value.type).some((type) => types.includes(stringOf(type) ?? ''));
}

export function isPublic({ to, cc }: As2): boolean {
  return [...valuesOf(to), ...valuesOf(cc)].some((one) => PUBLIC.has(stringOf(isObject(one) ? one.id : one) ?? ''));
}

/** Parses a date to milliseconds. Returns undefined if it is missing or invalid. */
export function timeOf(value: unknown): number | undefined {
  return Date.parse(stringOf(value) ?? '') || undefined;
}

export function haveSameOrigin(one: string, other: string): boolean {
  return URL.parse(one)?.origin === new URL(other).origin;
}
