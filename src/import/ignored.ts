import picomatch from 'picomatch';
import { foldersOf } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import type { Role } from './tool.ts';

/** One pattern of files that the old site's generator ignored. */
export interface IgnoreRule {
  /** The config key or ignore file that the pattern comes from, for messages. */
  list: string;
  pattern: string;
  matches(path: string): boolean;
}

/** Returns `role` unchanged, or a `withheld` role if a rule matches the file or one of its parent folders. */
export function unlessIgnored(role: Role | undefined, path: string, rules: IgnoreRule[]): Role | undefined {
  const places = [path, ...foldersOf(path)];
  const rule = role && rules.find(({ matches }) => places.some((place) => matches(place)));
  if (!role || !rule) return role;
  const cause = `What matches ${rule.pattern} in the old site's ${rule.list} is left out.`;
  return { kind: 'withheld', name: role.name, cause, fix: 'To bring it along, remove the pattern and import again.' };
}

/** Returns a matcher for a glob in which `*` also matches slashes, as it does in Jekyll and Zola. */
export function looseGlob(glob: string): (path: string) => boolean {
  const matches = picomatch(glob, { bash: true, dot: true, nonegate: true });
  return (path) => matches(path);
}

/**
 * Converts a regular expression from Go's syntax, which Hugo uses, to JavaScript's. The `u` flag makes unsupported
 * syntax an error, where it would otherwise be misread. `list` names the config key for that error.
 */
export function goExpression(pattern: string, list: string): RegExp {
  const source = pattern
    .replace(/^\(\?i\)/, '')
    .replaceAll('(?P<', '(?<')
    .replace(/\\(.)/g, (escaped, letter: string) => {
      // The `u` flag rejects most escaped punctuation, so such a character is written by its code.
      if (/[ -/:-@[-`{-~]/.test(letter)) return `\\x${letter.charCodeAt(0).toString(16)}`;
      return { A: '^', z: '$' }[letter] ?? escaped;
    });
  try {
    return new RegExp(source, pattern.startsWith('(?i)') ? 'iu' : 'u');
  } catch {
    const cause = `${pattern} in the old site's ${list} cannot be read, so what it hid cannot be told.`;
    throw new Fault(cause, 'Write it as a regular expression that JavaScript reads too, then import again.');
  }
}
