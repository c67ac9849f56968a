import { Fault } from '../model/problem.ts';

// Limits on a Markdown file and its front matter, so that one file cannot use up a build's time or memory.
// docs/content.md states them for users.

const LONGEST_POST = 2 * 1024 * 1024;
export const DEEPEST_NESTING = 32;
/** The most YAML anchors (`&a`) and aliases (`*a`) in one file, counted together. */
export const MOST_ALIASES = 100;
/** The most characters that expanding YAML aliases may add. */
export const MOST_ADDED_BY_ALIASES = 100_000;
/** The most consecutive blank lines in front matter. */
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
