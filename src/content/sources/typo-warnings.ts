import type { Problems, SourceLocation } from '../../model/problem.ts';
import { parseBoolean } from '../front-matter/plain-values.ts';
import { isVisibilityKey } from '../front-matter/visibility.ts';

/** The parts of a source file that are searched for typos. */
interface InspectedSource {
  /** The front-matter keys that Tentpost does not know. */
  extra: Record<string, unknown>;
  body: string;
  locateKey(key: string): SourceLocation;
  locateLine(line: number): SourceLocation;
}

/** The keys that hide a post, each with the largest edit distance at which another key counts as a typo of it. */
const HIDING_KEYS = { draft: 1, unlisted: 2, published: 2, private: 1 };
/** Matches a line such as `draft: true` or `published = false`. */
const HIDING_LINE =
  /^ {0,3}(?:(?:draft|unlisted) *[:=] *["']?(?:true|yes)|published *[:=] *["']?(?:false|no))["']?\s*$/i;
const MAX_WARNINGS = 5;

/**
 * Warns if the author seems to have meant to hide a post that will be published: a key such as `draft` is misspelled,
 * or is outside the front matter.
 */
export function warnAboutHidingTypos(source: InspectedSource, problems: Problems): void {
  const typos = Object.entries(source.extra).flatMap(([key, value]): { key: string; intendedKey: string }[] => {
    const intendedKey = parseBoolean(value) === undefined ? undefined : findSimilarHidingKey(key);
    return intendedKey ? [{ key, intendedKey }] : [];
  });
  for (const { key, intendedKey } of typos.slice(0, MAX_WARNINGS)) {
    const cause = `\`${key}\` is not a known key, so it hides nothing.`;
    problems.warn(source.locateKey(key), cause, `If you meant \`${intendedKey}\`, correct its spelling.`);
  }

  const line = findStrayHidingLine(source.body);
  if (line) {
    const cause = 'This line is not in the front matter, so it hides nothing and is shown as text.';
    problems.warn(source.locateLine(line), cause, 'Put it between two --- lines at the very top of the file.');
  }
}

function findSimilarHidingKey(key: string): string | undefined {
  if (isVisibilityKey(key)) return undefined;
  return Object.entries(HIDING_KEYS).find(([name, maxEdits]) =>
    isWithinEditDistance(maxEdits, key.toLowerCase(), name),
  )?.[0];
}

/**
 * Returns whether at most `maxEdits` edits turn `a` into `b`. An edit adds, removes or changes a letter, or swaps two
 * adjacent ones (Damerau-Levenshtein distance).
 */
function isWithinEditDistance(maxEdits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (Math.abs(a.length - b.length) > maxEdits) return false;
  if (a[0] === b[0]) return isWithinEditDistance(maxEdits, a.slice(1), b.slice(1));
  if (maxEdits === 0) return false;
  const matchesAfterEdit = (skipA: number, skipB: number): boolean =>
    isWithinEditDistance(maxEdits - 1, a.slice(skipA), b.slice(skipB));
  const isSwapped = a[0] === b[1] && a[1] === b[0];
  return (
    matchesAfterEdit(1, 0) || // A letter is removed.
    matchesAfterEdit(0, 1) || // A letter is added.
    matchesAfterEdit(1, 1) || // A letter is changed.
    (isSwapped && matchesAfterEdit(2, 2))
  );
}

/**
 * Returns the number of the first line of the body, outside fenced code, that would hide the post if it were in the
 * front matter.
 */
function findStrayHidingLine(body: string): number | undefined {
  if (!/draft|unlisted|published/i.test(body)) return undefined;
  let openFence: string | undefined;
  for (const [index, line] of body.split('\n').entries()) {
    const fence = /^\s*(`{3,}|~{3,})/.exec(line)?.[1];
    if (openFence) {
      if (fence?.startsWith(openFence)) openFence = undefined;
    } else if (fence) openFence = fence;
    else if (HIDING_LINE.test(line)) return index + 1;
  }
  return undefined;
}
