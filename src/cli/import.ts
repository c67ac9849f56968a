import { resolve } from 'node:path';
import { CONFIG_FILE } from '../config/load.ts';
import { configSchema } from '../config/schema.ts';
import { importSite } from '../import/import.ts';
import { type CliCommand, UsageError } from './command.ts';
import { runWithSummary } from './import-summary.ts';
import { formatCount } from './terminal.ts';

/**
 * `tentpost import` converts the content of a Jekyll, Hugo, Eleventy, Zola or Astro site (the "old site" of the
 * messages) into files of the Tentpost site at `root`.
 */
export const command: CliCommand = {
  operands: 'SOURCE',
  details: "SOURCE is the old site's root, or a folder of posts. It is never changed, and nothing is overwritten.",
  options: { permalink: { value: 'PATTERN', help: "The posts' old addresses, such as /:year/:month/:day/:slug/" } },

  async run({ root, operands: [source, ...others], values: { permalink }, problems }) {
    if (!source || others.length > 0) throw new UsageError('import takes one folder: the old site.');
    // The option must pass the same validation as the config's `permalink`.
    const [issue] = configSchema.shape.permalink.safeParse(permalink).error?.issues ?? [];
    if (issue) throw new UsageError(`--permalink ${issue.message}.`);

    const sourcePath = resolve(source);
    const { result, detailsLine } = await runWithSummary({ root, source: sourcePath, problems }, (details) =>
      importSite({ source: sourcePath, root, permalink }, details),
    );
    const { tool: generatorName, counts, missingConfigLines, starterFiles } = result;
    const written = `${formatCount(counts.post, 'post')}, ${formatCount(counts.page, 'page')} and ${formatCount(counts.file, 'other file')}`;
    return [
      `Imported ${written} by ${generatorName}'s rules.`,
      counts.kept > 0 && `Kept ${formatCount(counts.kept, 'file')} that the site already had.`,
      missingConfigLines.length > 0 &&
        `${CONFIG_FILE} is unchanged. To match the old site, set:\n${missingConfigLines.join('\n')}`,
      starterFiles.length > 0 && `Replaced or removed what \`init\` wrote: ${starterFiles.join(', ')}.`,
      detailsLine,
      'Next: npx tentpost check',
    ]
      .filter(Boolean)
      .join('\n');
  },
};
