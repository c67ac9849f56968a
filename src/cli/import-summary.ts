import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { ensureCacheDir } from '../cache/folder.ts';
import { CONFIG_FILE } from '../config/load.ts';
import { formatProblem, type Problem, Problems } from '../model/problem.ts';
import { formatCount, toDisplayPath } from './terminal.ts';

// An import can find hundreds of problems that have a few causes. This module reduces them to one message for each
// cause, and writes all of them to a file. That file can name drafts and private posts, so it is in the cache folder,
// which git ignores and a build does not publish.

/** How many different wordings of one cause a message quotes. */
const MAX_EXAMPLES = 3;

/**
 * Runs an import with a list of problems of its own, and adds their summary to `problems`. Returns the import's result
 * and, if the summary leaves something out, a line that names the file with the details. `source` is the imported
 * folder or file, from which the summary gives paths.
 */
export async function runWithSummary<Result>(
  { root, source, problems }: { root: string; source: string; problems: Problems },
  runImport: (details: Problems) => Promise<Result>,
): Promise<{ result: Result; detailsLine?: string }> {
  const details = new Problems();
  let result: Result;
  try {
    result = await runImport(details);
  } finally {
    for (const group of groupByCause(details.list())) addSummary(group, source, problems);
  }
  if (details.count <= problems.count) return { result };
  const file = toDisplayPath(writeReport(root, details.list()));
  return {
    result,
    detailsLine: `All ${formatCount(details.count, 'message')} are in ${file}, which is neither published nor committed.`,
  };
}

/** Returns the lines that end the output of any import: what became of the config, and what to do next. */
export function formatClosingLines(
  { missingConfigLines, starterFiles }: { missingConfigLines: string[]; starterFiles: string[] },
  detailsLine: string | undefined,
): string[] {
  return [
    missingConfigLines.length > 0 &&
      `${CONFIG_FILE} is unchanged. To match the old site, set:\n${missingConfigLines.join('\n')}`,
    starterFiles.length > 0 && `Replaced or removed what \`init\` wrote: ${starterFiles.join(', ')}.`,
    detailsLine,
    'Next: npx tentpost check',
  ].filter((line) => typeof line === 'string');
}

/** Problems are taken to have one cause if they have the same fix. The wording of a cause often names a value. */
function groupByCause(problems: Problem[]): Problem[][] {
  return [...Map.groupBy(problems, ({ severity, fix }) => `${severity} ${fix}`).values()];
}

function addSummary(group: Problem[], source: string, problems: Problems): void {
  const [first] = group;
  if (!first) return;
  const shorten = (file: string): string => (isAbsolute(file) && relative(source, file)) || file;
  const wordings = [...Map.groupBy(group, ({ cause }) => cause).values()].sort((a, b) => b.length - a.length);
  const examples = wordings.slice(0, MAX_EXAMPLES).map(([example = first, ...others]) => {
    const place = example.file && shorten(example.file) + (example.line ? `:${example.line}` : '');
    const more = others.length > 0 ? ` and ${others.length.toLocaleString('en')} more` : '';
    return place ? `${example.cause} (${place}${more})` : example.cause;
  });
  const unquotedCount = wordings.slice(MAX_EXAMPLES).flat().length;
  if (unquotedCount > 0) examples.push(`And ${unquotedCount.toLocaleString('en')} more like these.`);
  if (first.severity === 'error') problems.error({}, examples.join('\n  '), first.fix);
  else problems.warn({}, examples.join('\n  '), first.fix);
}

/** Writes the report under the first name that is free or already holds the same text, and returns its path. */
function writeReport(root: string, problems: Problem[]): string {
  const text = `${groupByCause(problems)
    .map((group) => group.map(formatProblem).join('\n'))
    .join('\n\n')}\n`;
  const folder = ensureCacheDir(root);
  for (let number = 1; ; number++) {
    const file = join(folder, number === 1 ? 'import-report.txt' : `import-report-${number}.txt`);
    if (!existsSync(file)) writeFileSync(file, text, { flag: 'wx' });
    if (readFileSync(file, 'utf8') === text) return file;
  }
}
