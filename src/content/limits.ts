import { Fault } from '../model/problem.ts';

// docs/content.md states these.

const LONGEST_POST = 2 * 1024 * 1024;
export const DEEPEST_NESTING = 32;
export const MOST_ALIASES = 100;
/** In characters. */
export const MOST_ADDED_BY_ALIASES = 100_000;
export const MOST_BLANK_LINES = 100;

export function refuseLongPost(bytes: number): void {
  if (bytes <= LONGEST_POST) return;
  throw new Fault(
    `The file has ${bytes.toLocaleString('en')} bytes, and the limit for a post is 2 MB.`,
    'Split it, or move embedded pictures and data into files of their own.',
  );
}

export function nestedTooDeeply(line: number): Fault {
  const cause = `The front matter is nested deeper than the limit of ${DEEPEST_NESTING} levels.`;
  return new Fault(cause, 'Look for brackets that are never closed, or an alias inside what it names.', { line });
}

export function pastAliasLimit(limit: string, line: number): Fault {
  const cause = `The front matter's YAML aliases are past the limit of ${limit}.`;
  return new Fault(cause, 'Write out what they stand for, or move the data to a file of its own.', { line });
}
