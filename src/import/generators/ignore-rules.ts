import picomatch from 'picomatch';
import { listParentFolders } from '../../model/paths.ts';
import { UserError } from '../../model/problem.ts';
import type { OldFileRole } from './generator.ts';

/** One pattern of files that were ignored by the generator of the old site, the one that is being imported. */
export interface IgnoreRule {
  /** The config key or ignore file that the pattern comes from, for messages. */
  list: string;
  pattern: string;
  matches(path: string): boolean;
}

/** Returns `role` unchanged, or a `withheld` (not imported) role if a rule matches the file or a folder above it. */
export function applyIgnoreRules(
  role: OldFileRole | undefined,
  path: string,
  rules: IgnoreRule[],
): OldFileRole | undefined {
  const candidates = [path, ...listParentFolders(path)];
  const rule = role && rules.find(({ matches }) => candidates.some((candidate) => matches(candidate)));
  if (!role || !rule) return role;
  const cause = `What matches ${rule.pattern} in the old site's ${rule.list} is left out.`;
  return { kind: 'withheld', name: role.name, cause, fix: 'To bring it along, remove the pattern and import again.' };
}

/** Returns a matcher for a glob in which `*` also matches slashes, as it does in Jekyll and Zola. */
export function createSlashCrossingGlobMatcher(glob: string): (path: string) => boolean {
  const matches = picomatch(glob, { bash: true, dot: true, nonegate: true });
  // Only the path is passed on, because picomatch reads a second argument, such as an array index, as an option.
  return (path) => matches(path);
}

const ASCII_PUNCTUATION_OR_SPACE = /[ -/:-@[-`{-~]/;

/**
 * Converts a regular expression from Go's syntax, which Hugo uses, to JavaScript's. The `u` flag makes unsupported
 * syntax an error, where it would otherwise be misread. `list` names the config key for that error.
 */
export function convertGoRegExp(pattern: string, list: string): RegExp {
  // Go writes the `i` flag as `(?i)`, a named group as `(?P<name>…)`, and the text's start and end as `\A` and `\z`.
  const source = pattern
    .replace(/^\(\?i\)/, '')
    .replaceAll('(?P<', '(?<')
    .replace(/\\(.)/g, (escaped, character: string) => {
      // The `u` flag rejects most escaped punctuation, so such a character is written by its code.
      if (ASCII_PUNCTUATION_OR_SPACE.test(character)) return `\\x${character.charCodeAt(0).toString(16)}`;
      return { A: '^', z: '$' }[character] ?? escaped;
    });
  try {
    return new RegExp(source, pattern.startsWith('(?i)') ? 'iu' : 'u');
  } catch {
    const cause = `${pattern} in the old site's ${list} cannot be read, so what it hid cannot be told.`;
    throw new UserError(cause, 'Write it as a regular expression that JavaScript reads too, then import again.');
  }
}
