// Lenient conversions for values in other generators' configs and front matter. Those follow no schema of Tentpost's,
// so a value of the wrong type counts as absent instead of being an error.

export type LooseRecord = Record<string, unknown>;

/** Returns an object with its keys in lower case, or an empty object for any other value. */
export function toRecord(value: unknown): LooseRecord {
  if (typeof value !== 'object' || value === null) return {};
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key.toLowerCase(), member]));
}

/** Returns a string or a number as trimmed text. Returns undefined for blank text and any other value. */
export function toText(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

/** Returns the texts in a list. A single value counts as a list of one. */
export function toTextList(value: unknown): string[] {
  return [value].flat().flatMap((item) => toText(item) ?? []);
}

/** Returns front matter with the booleans that other generators saw. Tentpost's parser keeps those of its keys as text. */
export function restoreBooleans(data: LooseRecord): LooseRecord {
  const restore = (value: unknown): unknown => (value === 'true' || value === 'false' ? value === 'true' : value);
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [key, key === 'title' ? value : restore(value)]),
  );
}
