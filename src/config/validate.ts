import type { z } from 'zod';

// Validates the config, front matter and plugin options against Zod schemas, and rewords Zod's errors for authors.

/** One reason why a value failed validation. */
export interface ValidationIssue {
  /** The keys and indexes that lead to the value. */
  path: PropertyKey[];
  /** A sentence that starts with the key, such as: `feeds.limit` must be a number; it is "many". */
  cause: string;
  unknownKey: boolean;
}

/** The most characters of an invalid value that a message quotes. */
const MAX_QUOTED_LENGTH = 80;

/** How messages describe Zod's type names. */
const TYPE_DESCRIPTIONS: Record<string, string> = {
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
): { value: z.output<Schema> } | { issues: ValidationIssue[] } {
  const result = schema.safeParse(input);
  if (result.success) return { value: result.data };
  return { issues: result.error.issues.flatMap((issue) => explainIssue(issue, [], input)) };
}

function explainIssue(issue: z.core.$ZodIssue, parent: PropertyKey[], input: unknown): ValidationIssue[] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      path: [...path, key],
      cause: `${formatKeyPath([...path, key])} is not a known key.`,
      unknownKey: true,
    }));
  }
  if (issue.code === 'invalid_union') {
    // Zod reports the failure of every alternative of a union. The author meant the alternative whose outer type
    // matched, so only its issues are shown.
    const intendedIssues = issue.errors.find((issues) => !issues.every(isWrongShape));
    if (intendedIssues) return intendedIssues.flatMap((inner) => explainIssue(inner, path, input));
  }
  const value = path.reduce((outer, key) => (outer as Record<PropertyKey, unknown> | undefined)?.[key], input);
  const cause =
    value === undefined && issue.code !== 'custom'
      ? 'is missing'
      : `${describeRequirement(issue)}${describeActualValue(value)}`;
  return [{ path, cause: `${formatKeyPath(path)} ${cause}.`, unknownKey: false }];
}

/** Returns whether the issue is that the value as a whole has the wrong type, rather than something inside it. */
function isWrongShape(issue: z.core.$ZodIssue): boolean {
  if (issue.path.length > 0) return false;
  return issue.code === 'invalid_union' ? issue.errors.flat().every(isWrongShape) : issue.code === 'invalid_type';
}

function describeRequirement(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_DESCRIPTIONS[issue.expected] ?? `a ${issue.expected}`}`;
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}`;
    case 'invalid_union':
      if ('options' in issue && issue.options) {
        return `must be one of ${issue.options.filter((option) => option !== undefined).join(', ')}`;
      }
      // Joins the alternatives into one requirement, such as "must be text or a list".
      return [...new Set(issue.errors.flat().map(describeRequirement))].join(' or ').replaceAll(' or must be', ' or');
    case 'too_small':
      return issue.origin === 'number' ? `must be at least ${issue.minimum}` : 'must not be empty';
    case 'too_big':
      return `must be at most ${issue.maximum}`;
    default:
      return issue.message;
  }
}

/** Formats a path for a message, in backticks: `filters[0].name`. */
export function formatKeyPath(path: PropertyKey[]): string {
  const name = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  return path.length > 0 ? `\`${name.slice('.'.length)}\`` : 'The value';
}

function describeActualValue(value: unknown): string {
  if (Array.isArray(value)) return value.length > 0 ? '; it is a list' : '';
  if (typeof value === 'object' && value !== null) return '; it is a group of keys';
  if (value === undefined || value === '' || typeof value === 'function') return '';
  return `; it is ${typeof value === 'string' ? JSON.stringify(value.slice(0, MAX_QUOTED_LENGTH)) : String(value)}`;
}
