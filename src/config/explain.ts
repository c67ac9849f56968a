import type { z } from 'zod';

/** One reason why a value failed validation. */
// Validates the config, front matter and plugin options against Zod schemas, and rewords Zod's errors for authors.

export interface Complaint {
  /** The keys and indexes that lead to the value. */
  path: PropertyKey[];
  /** A sentence that starts with the key, such as: `feeds.limit` must be a number; it is "many". */
  cause: string;
  unknownKey: boolean;
}

/** How messages describe Zod's type names. */
const KINDS: Record<string, string> = {
  string: 'text',
  array: 'a list',
  object: 'a group of keys',
  record: 'a group of keys',
  boolean: 'true or false',
  int: 'a whole number',
};

/** Returns the parsed value, or else every issue, each worded for an author. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
): { value: z.output<Schema> } | { complaints: Complaint[] } {
  const result = schema.safeParse(input);
  if (result.success) return { value: result.data };
  return { complaints: result.error.issues.flatMap((issue) => complaintsAbout(issue, [], input)) };
}

function complaintsAbout(issue: z.core.$ZodIssue, parent: PropertyKey[], input: unknown): Complaint[] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      path: [...path, key],
      cause: `${nameOf([...path, key])} is not a known key.`,
      unknownKey: true,
    }));
  }
  if (issue.code === 'invalid_union') {
    // Zod reports the failure of every alternative of a union. The author meant the alternative whose outer type
    // matched, so only its issues are shown.
    const meant = issue.errors.find((issues) => !issues.every(isWrongShape));
    if (meant) return meant.flatMap((inner) => complaintsAbout(inner, path, input));
  }
  const value = path.reduce((outer, key) => (outer as Record<PropertyKey, unknown> | undefined)?.[key], input);
  const cause = value === undefined && issue.code !== 'custom' ? 'is missing' : `${demandOf(issue)}${quote(value)}`;
  return [{ path, cause: `${nameOf(path)} ${cause}.`, unknownKey: false }];
}

/** Returns whether the issue is that the value as a whole has the wrong type, rather than something inside it. */
function isWrongShape(issue: z.core.$ZodIssue): boolean {
  if (issue.path.length > 0) return false;
  return issue.code === 'invalid_union' ? issue.errors.flat().every(isWrongShape) : issue.code === 'invalid_type';
}

function demandOf(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? `a ${issue.expected}`}`;
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}`;
    case 'invalid_union':
      if ('options' in issue && issue.options) {
        return `must be one of ${issue.options.filter((option) => option !== undefined).join(', ')}`;
      }
      return [...new Set(issue.errors.flat().map(demandOf))].join(' or ').replaceAll(' or must be', ' or');
    case 'too_small':
      return issue.origin === 'number' ? `must be at least ${issue.minimum}` : 'must not be empty';
    case 'too_big':
      return `must be at most ${issue.maximum}`;
    default:
      return issue.message;
  }
}

/** Formats a path for a message, in backticks: `filters[0].name`. */
export function nameOf(path: PropertyKey[]): string {
  const name = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return path.length > 0 ? `\`${name.slice(1)}\`` : 'The value';
}

function quote(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? '; it is a list' : '';
  if (typeof value === 'object' && value !== null) return '; it is a group of keys';
  if (value === undefined || value === '' || typeof value === 'function') return '';
  return `; it is ${typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value)}`;
}
