import { isDeepStrictEqual } from 'node:util';
import { HTTPException } from 'hono/http-exception';

// Helpers for edits by Tent apps: finding the fields that changed, and reporting those that cannot be saved.

type Fields = Record<string, unknown>;

/**
 * Returns the fields that differ, with null for those that were removed or emptied. Apps send back everything that they
 * read, and Tent's version of a text loses the owner's Markdown, so unchanged fields must not be written again.
 */
export function changesBetween(before: Fields, after: Fields): Fields {
  const names = new Set([...Object.keys(before), ...Object.keys(after)]);
  const changed = [...names].filter((name) => !isDeepStrictEqual(orNull(before[name]), orNull(after[name])));
  return Object.fromEntries(changed.map((name) => [name, orNull(after[name])]));
}

function orNull(value: unknown): unknown {
  const json = JSON.stringify(value ?? null);
  return ['""', '[]', '{}'].includes(json) ? null : JSON.parse(json);
}

export function invalid(message: string): HTTPException {
  return new HTTPException(422, { message });
}

/** Options for a strict Zod object, which report unknown keys as fields that the site's files have no place for. */
export const CANNOT_KEEP = {
  error: (issue: { code?: string; keys?: unknown }): string | undefined =>
    issue.code === 'unrecognized_keys' ? `this site cannot keep ${issue.keys}` : undefined,
};
