import { resolve } from 'node:path';
import { configSchema } from '../config/schema.ts';
import { isPlatformExport } from '../import/hosted/detect.ts';
import { importSite } from '../import/import.ts';
import { type CliCommand, UsageError } from './command.ts';
import { EXPORT_OPTIONS, runExportImport } from './import-export.ts';
import { formatClosingLines, runWithSummary } from './import-summary.ts';
import { formatCount } from './terminal.ts';

/**
 * `tentpost import` converts the content of a Jekyll, Hugo, Eleventy, Zola or Astro site (the "old site" of the
 * messages) into files of the Tentpost site at `root`.
 */
export const command: CliCommand = {
  operands: 'SOURCE',
  details:
    "SOURCE is the old site's root, a folder of posts, or an export of WordPress, Ghost, Mastodon, Substack or Medium. It is never changed, and nothing is overwritten.",
  options: {
    ...EXPORT_OPTIONS,
    permalink: { value: 'PATTERN', help: "The posts' old addresses, such as /:year/:month/:day/:slug/" },
  },

  async run(invocation) {
    const {
      root,
      operands: [source, ...others],
      values: { permalink },
      problems,
    } = invocation;
    if (!source || others.length > 0)
      throw new UsageError('import takes one folder or file: the old site, or its export.');
    if (isPlatformExport(resolve(source))) return runExportImport(resolve(source), invocation);
    // The option must pass the same validation as the config's `permalink`.
    const [issue] = configSchema.shape.permalink.safeParse(permalink).error?.issues ?? [];
    if (issue) throw new UsageError(`--permalink ${issue.message}.`);

    const sourcePath = resolve(source);
    const { result, detailsLine } = await runWithSummary({ root, source: sourcePath, problems }, (details) =>
      importSite({ source: sourcePath, root, permalink }, details),
    );
    const { tool: generatorName, counts } = result;
    const written = `${formatCount(counts.post, 'post')}, ${formatCount(counts.page, 'page')} and ${formatCount(counts.file, 'other file')}`;
    return [
      `Imported ${written} by ${generatorName}'s rules.`,
      counts.kept > 0 && `Kept ${formatCount(counts.kept, 'file')} that the site already had.`,
      ...formatClosingLines(result, detailsLine),
    ]
      .filter(Boolean)
      .join('\n');
  },
};
