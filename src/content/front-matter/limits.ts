import { UserError } from '../../model/problem.ts';

// Limits on a Markdown file and its front matter, so that one file cannot use up a build's time or memory.
// docs/content.md states them for users.

const MAX_POST_BYTES = 2 * 1024 * 1024;
export const MAX_NESTING_DEPTH = 32;
/** The most YAML anchors (`&a`) and aliases (`*a`) in one file, counted together. */
export const MAX_YAML_ALIASES = 100;
/** The most characters that expanding YAML aliases may add. */
export const MAX_ALIAS_EXPANSION = 100_000;
/** The most consecutive blank lines in front matter. */
export const MAX_BLANK_LINES = 100;

export function assertPostSizeLimit(bytes: number): void {
  if (bytes <= MAX_POST_BYTES) return;
  throw new UserError(
    `The file has ${bytes.toLocaleString('en')} bytes, and the limit for a post is 2 MB.`,
    'Split it, or move embedded pictures and data into files of their own.',
  );
}

export function createNestingError(line: number): UserError {
  const cause = `The front matter is nested deeper than the limit of ${MAX_NESTING_DEPTH} levels.`;
  return new UserError(cause, 'Look for brackets that are never closed, or an alias inside what it names.', { line });
}

export function createAliasLimitError(limit: string, line: number): UserError {
  const cause = `The front matter's YAML aliases are past the limit of ${limit}.`;
  return new UserError(cause, 'Write out what they stand for, or move the data to a file of its own.', { line });
}
