// The `--against` option of `tentpost check`. It has a file of its own so that a plain check does not load it.

import type { PreparedSite } from '../build/prepare.ts';
import { compareSites } from '../compare/compare-sites.ts';
import { formatComparison } from '../compare/findings.ts';
import type { Problems } from '../model/problem.ts';
import { createProgressPrinter } from './terminal.ts';

/** Returns the report on what the site lacks of the old site in `oldFolder`, and records an error if it lacks anything. */
export async function reportLosses(
  prepared: Pick<PreparedSite, 'content' | 'outputs'>,
  oldFolder: string,
  problems: Problems,
): Promise<string> {
  const comparison = await compareSites(prepared, oldFolder, createProgressPrinter());
  if (comparison.losses.length > 0) {
    const fix = 'Restore what the report lists, with `aliases`, `guid` or the text itself, before you publish.';
    problems.error({}, `The site lacks some of what ${oldFolder} has.`, fix);
  }
  return formatComparison(comparison);
}
