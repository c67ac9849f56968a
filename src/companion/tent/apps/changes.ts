import { isDeepStrictEqual } from 'node:util';
import { HTTPException } from 'hono/http-exception';

type Fields = Record<string, unknown>;

/**
 * The fields that differ, with null for those that are gone or empty. Apps send back all that they read, and Tent's
 * form of a text is poorer than the owner's Markdown, so what they did not change must not be written again.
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

/** For a strict schema, whose other keys have no place in a post's file. */
export const CANNOT_KEEP = {
  error: (issue: { code?: string; keys?: unknown }): string | undefined =>
    issue.code === 'unrecognized_keys' ? `this site cannot keep ${issue.keys}` : undefined,
};
