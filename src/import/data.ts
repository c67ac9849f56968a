// Lenient conversions for values in other generators' configs and front matter. Those follow no schema of Tentpost's,
// so a value of the wrong type counts as absent instead of being an error.

export type Data = Record<string, unknown>;

/** Returns an object with its keys in lower case, or an empty object for any other value. */
export function groupOf(value: unknown): Data {
  if (typeof value !== 'object' || value === null) return {};
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key.toLowerCase(), member]));
}

/** Returns a string or a number as trimmed text. Returns undefined for blank text and any other value. */
export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

/** Returns the texts in a list. A single value counts as a list of one. */
export function listOf(value: unknown): string[] {
  return [value].flat().flatMap((item) => textOf(item) ?? []);
}
