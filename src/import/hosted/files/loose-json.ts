// Reads values from an export's JSON, whose shape differs between versions of a platform and is never trusted.

export type JsonRecord = Record<string, unknown>;

export function readRecord(value: unknown): JsonRecord {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as JsonRecord) : {};
}

/** Returns a list as it is, and any other value as a list of one, or of none if it is absent. */
export function readList(value: unknown): unknown[] {
  return value === undefined || value === null ? [] : [value].flat();
}

export function readRecords(value: unknown): JsonRecord[] {
  return readList(value).map(readRecord);
}

/** Returns a string or a number as trimmed text, and undefined for a blank or any other value. */
export function readString(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

/** Reads a boolean in any of the spellings that databases and spreadsheets give it. */
export function readFlag(value: unknown): boolean {
  return /^(true|1|t|yes)$/i.test(String(value).trim());
}

/** Parses JSON that is embedded in a string. Returns undefined if it is not valid. */
export function parseEmbeddedJson(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return undefined;
  }
}
