import type { Place, Problems } from '../model/problem.ts';
import { flagOf } from './yaml-values.ts';

/** The parts of a source file that are searched for typos. */
interface Written {
  /** The front-matter keys that Tentpost does not know. */
  extra: Record<string, unknown>;
  body: string;
  placeOfKey(key: string): Place;
  placeOfLine(line: number): Place;
}

/** The keys that hide a post, each with the largest edit distance at which another key counts as a typo of it. */
const HIDING_KEYS = { draft: 1, unlisted: 2, published: 2 };
/** Matches a line such as `draft: true` or `published = false`. */
const HIDING_LINE =
  /^ {0,3}(?:(?:draft|unlisted) *[:=] *["']?(?:true|yes)|published *[:=] *["']?(?:false|no))["']?\s*$/i;
const MOST_WARNINGS = 5;

/**
 * Warns if the author seems to have meant to hide a post that will be published: a key such as `draft` is misspelled,
 * or is outside the front matter.
 */
export function warnOfFailedHiding(source: Written, problems: Problems): void {
  const misses = Object.entries(source.extra).flatMap(([key, value]): { key: string; meant: string }[] => {
    const meant = flagOf(value) === undefined ? undefined : hidingKeyLike(key);
    return meant ? [{ key, meant }] : [];
  });
  for (const { key, meant } of misses.slice(0, MOST_WARNINGS)) {
    const cause = `\`${key}\` is not a known key, so it hides nothing.`;
    problems.warn(source.placeOfKey(key), cause, `If you meant \`${meant}\`, correct its spelling.`);
  }

  const line = strayLine(source.body);
  if (line) {
    const cause = 'This line is not in the front matter, so it hides nothing and is shown as text.';
    problems.warn(source.placeOfLine(line), cause, 'Put it between two --- lines at the very top of the file.');
  }
}

function hidingKeyLike(key: string): string | undefined {
  if (Object.hasOwn(HIDING_KEYS, key)) return undefined;
  return Object.entries(HIDING_KEYS).find(([name, slips]) => isWithin(slips, key.toLowerCase(), name))?.[0];
}

/**
 * Returns whether at most `maxEdits` edits turn `a` into `b`. An edit adds, removes or changes a letter, or swaps two
 * adjacent ones (Damerau-Levenshtein distance).
 */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (Math.abs(a.length - b.length) > slips) return false;
  if (a[0] === b[0]) return isWithin(slips, a.slice(1), b.slice(1));
  if (slips === 0) return false;
  const skips = (ofA: number, ofB: number): boolean => isWithin(slips - 1, a.slice(ofA), b.slice(ofB));
  return skips(1, 0) || skips(0, 1) || skips(1, 1) || (a[0] === b[1] && a[1] === b[0] && skips(2, 2));
}

/**
 * Returns the number of the first line of the body, outside fenced code, that would hide the post if it were in the
 * front matter.
 */
function strayLine(body: string): number | undefined {
  if (!/draft|unlisted|published/i.test(body)) return undefined;
  let open: string | undefined;
  for (const [index, line] of body.split('\n').entries()) {
    const fence = /^\s*(`{3,}|~{3,})/.exec(line)?.[1];
    if (open) open = fence?.startsWith(open) ? undefined : open;
    else if (fence) open = fence;
    else if (HIDING_LINE.test(line)) return index + 1;
  }
  return undefined;
}
