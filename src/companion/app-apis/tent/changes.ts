import { isDeepStrictEqual } from 'node:util';
import { HTTPException } from 'hono/http-exception';

// Helpers for edits by Tent apps: finding the fields that changed, and reporting those that cannot be saved.

type Fields = Record<string, unknown>;

/**
 * Returns the fields that differ, with null for those that were removed or emptied. Apps send back everything that they
 * read, and Tent's version of a text loses the owner's Markdown, so unchanged fields must not be written again.
 */
export function diffFields(before: Fields, after: Fields): Fields {
  const names = new Set([...Object.keys(before), ...Object.keys(after)]);
  const changed = [...names].filter((name) => !isDeepStrictEqual(emptyToNull(before[name]), emptyToNull(after[name])));
  return Object.fromEntries(changed.map((name) => [name, emptyToNull(after[name])]));
}

/** Returns null for a missing value or an empty string, list or object, and otherwise the value as JSON keeps it. */
function emptyToNull(value: unknown): unknown {
  const json = JSON.stringify(value ?? null);
  return ['""', '[]', '{}'].includes(json) ? null : JSON.parse(json);
}

export function invalidFieldError(message: string): HTTPException {
  return new HTTPException(422, { message });
}

/** Options for a strict Zod object, which report unknown keys as fields that the site's files have no place for. */
export const UNKNOWN_KEYS_ERROR = {
  error: (issue: { code?: string; keys?: unknown }): string | undefined =>
    issue.code === 'unrecognized_keys' ? `this site cannot keep ${issue.keys}` : undefined,
};
