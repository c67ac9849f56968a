import picomatch from 'picomatch';
import { foldersOf } from '../model/paths.ts';
import { Fault } from '../model/problem.ts';
import type { Role } from './tool.ts';

/** One pattern of files that the old tool passed over. */
export interface IgnoreRule {
  /** The config's key or the file that holds it. */
  list: string;
  pattern: string;
  matches(path: string): boolean;
}

/** The role as it is, or withheld if a rule matches the file or a folder above it. */
export function unlessIgnored(role: Role | undefined, path: string, rules: IgnoreRule[]): Role | undefined {
  const places = [path, ...foldersOf(path)];
  const rule = role && rules.find(({ matches }) => places.some((place) => matches(place)));
  if (!role || !rule) return role;
  const cause = `What matches ${rule.pattern} in the old site's ${rule.list} is left out.`;
  return { kind: 'withheld', name: role.name, cause, fix: 'To bring it along, remove the pattern and import again.' };
}

/** To Jekyll and Zola a `*` also stands for slashes. */
export function looseGlob(glob: string): (path: string) => boolean {
  const matches = picomatch(glob, { bash: true, dot: true, nonegate: true });
  return (path) => matches(path);
}

/** Go's regular expression as one of JavaScript's. Unicode mode refuses what the other mode would misread. */
export function goExpression(pattern: string, list: string): RegExp {
  const source = pattern
    .replace(/^\(\?i\)/, '')
    .replaceAll('(?P<', '(?<')
    .replace(/\\(.)/g, (escaped, letter: string) => {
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
