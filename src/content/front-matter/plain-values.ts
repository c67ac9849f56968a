// Checks on the plain values that parsing YAML, TOML or JSON front matter yields.

/** Front matter, or a group of keys in it, before it is validated. */
export type FrontMatterData = Record<string, unknown>;

/** Whether a key was written without a value. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === '';
}

/** Whether the value is a group of keys, rather than a list or a single value. */
export function isMapping(value: unknown): value is FrontMatterData {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Reads a yes or no as other tools write it, such as `true`, `"yes"`, `On` or `1`. Returns undefined for anything else.
 */
export function parseBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'object') return undefined;
  if (/^(true|yes|y|on|1)$/i.test(String(value).trim())) return true;
  return /^(false|no|n|off|0)$/i.test(String(value).trim()) ? false : undefined;
}
