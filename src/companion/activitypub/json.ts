import { AS2_PUBLIC, type As2 } from '../../feeds/as2.ts';
import { isShortUrl } from '../core/bounds.ts';

// Other servers' documents are read as plain JSON, as Mastodon reads them. Expanding them as JSON-LD would mean
// fetching contexts of a stranger's choice, and losing a reply whenever one of those is down.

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

/** Any property may hold one value or a list. */
export function valuesOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value ?? []].flat();
}

export function stringOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** The web addresses in a property, whether they stand alone, as links or as the ids of objects. */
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

export function timeOf(value: unknown): number | undefined {
  return Date.parse(stringOf(value) ?? '') || undefined;
}

export function haveSameOrigin(one: string, other: string): boolean {
  return URL.parse(one)?.origin === new URL(other).origin;
}
