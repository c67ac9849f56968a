import type { OldDocument } from '../source/document.ts';
import { createCodeDetector } from './template-tags.ts';

// Rewrites the formulas of a Hugo or Zola post for the math plugin, which knows only dollars as delimiters.

/** Matches a formula between dollars, or between brackets that have one backslash or, for Markdown's sake, two. */
const FORMULA =
  /\$\$(?<display>[^$]{1,5000})\$\$|(?<!\\)(?<slashes>\\\\?)(?:\((?<inline>.{1,1000}?)\k<slashes>\)|\[(?<bracketed>[\s\S]{1,5000}?)\k<slashes>\])|\$(?<single>[^\s$][^$\n]{0,1000})\$/g;

/**
 * Returns the body with dollars around each formula. `isPassedThrough` is true if the old Markdown left formulas
 * alone. Otherwise it removed a backslash before punctuation, so authors wrote `\\(`, `\_` and `\\\\`.
 */
export function convertFormulas(document: OldDocument, isPassedThrough: boolean): string {
  const isCode = createCodeDetector(document);
  // Only escapes that TeX itself would hardly have are removed, since many authors never added any.
  const removeEscapes = (tex: string): string =>
    isPassedThrough || tex.includes('\\text')
      ? tex
      : tex.replace(/\\\\\\\\?(?=\s)|\\(\\[{},;!|]|[_*])/g, (_, kept = '\\\\') => kept);
  // The last three arguments of the callback are the match's offset, the whole text and the named groups.
  return document.body.replace(FORMULA, (match: string, ...rest: unknown[]) => {
    const { display, slashes, inline, bracketed, single } = rest.at(-1) as Record<string, string | undefined>;
    if (isCode(rest.at(-3) as number) || (slashes === '\\' && !isPassedThrough)) return match;
    // Dollars with a space before the second one, as in "$5 or $6", enclose no formula.
    if (single !== undefined) return /\s$/.test(single) ? match : `$${removeEscapes(single)}$`;
    return inline ? `$${removeEscapes(inline).trim()}$` : `$$${removeEscapes(display ?? bracketed ?? '')}$$`;
  });
}
