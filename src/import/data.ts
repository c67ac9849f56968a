// Other tools' configs and front matter follow no schema of ours, so a value of the wrong kind counts as absent.

export type Data = Record<string, unknown>;

/** A group of keys, each in lower case. */
export function groupOf(value: unknown): Data {
  if (typeof value !== 'object' || value === null) return {};
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key.toLowerCase(), member]));
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

export function listOf(value: unknown): string[] {
  return [value].flat().flatMap((item) => textOf(item) ?? []);
}
