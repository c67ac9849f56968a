// The part of `tentpost import` that takes the export of a hosted platform: its options, and what it prints.

import { setFlagsFromString } from 'node:v8';
import { isWebUrl } from '../config/values.ts';
import { type CliCommand, type CliOption, UsageError } from './command.ts';
import { formatClosingLines, runWithSummary } from './import-summary.ts';
import { createProgressPrinter, formatCount } from './terminal.ts';

export const EXPORT_OPTIONS: Record<string, CliOption> = {
  download: { help: "Fetch the old site's own pictures and files, which an export only names" },
  private: { help: "Also write an export's private, protected and paid posts, as drafts" },
  url: { value: 'URL', help: "The old site's address, which a Ghost or Substack export does not name" },
  'post-types': { value: 'A,B', help: 'WordPress post types to import beside posts and pages' },
  'allow-private-network': { help: 'Let --download contact this machine and its network' },
};

export async function runExportImport(
  source: string,
  { root, values, switches, problems }: Parameters<CliCommand['run']>[0],
): Promise<string> {
  const { url, permalink } = values;
  if (permalink)
    throw new UsageError("--permalink is for the folder of a static site. An export has each post's address.");
  if (url !== undefined && !isWebUrl(url))
    throw new UsageError('--url must be a full URL, such as https://example.org/.');
  // A large export makes gigabytes of short-lived garbage. With memory to spare, V8 would let the heap grow to four
  // times what is in use before it collects, and its young generation by over 100 MB more.
  setFlagsFromString('--heap-growing-percent=30 --semi-space-growth-factor=1');
  const { importExport } = await import('../import/hosted/import-export.ts');
  const options = {
    source,
    root,
    siteUrl: url && new URL(url).href.replace(/\/*$/, '/'),
    includesPrivate: switches.has('private'),
    postTypes: values['post-types']?.split(',').map((type) => type.trim()),
    downloads: switches.has('download'),
    allowsPrivateNetwork: switches.has('allow-private-network'),
    onProgress: createProgressPrinter(),
  };
  const { result, detailsLine } = await runWithSummary({ root, source, problems }, (details) =>
    importExport(options, details),
  );
  const { platform, counts, withheld } = result;
  const written = (['post', 'page', 'draft', 'comment'] as const).map((noun) => formatCount(counts[noun], noun));
  return [
    `Imported ${written.join(', ')} and ${formatCount(counts.file, 'other file')} from ${platform}.`,
    counts.kept > 0 && `Kept ${formatCount(counts.kept, 'file')} that the site already had.`,
    counts.relinked > 0 && `Pointed ${formatCount(counts.relinked, 'unedited post')} at the new copies of their media.`,
    ...Array.from(withheld, ([restriction, count]) => `Not written, as ${restriction}: ${formatCount(count, 'post')}.`),
    withheld.size > 0 && 'To get those as drafts, import again with --private, but only if your repository is private.',
    counts.remote > 0 &&
      `Still on the old host: ${formatCount(counts.remote, 'media file')}. ${switches.has('download') ? 'Run this command again to retry.' : 'Before that closes, import again with --download.'}`,
    ...formatClosingLines(result, detailsLine),
  ]
    .filter(Boolean)
    .join('\n');
}
