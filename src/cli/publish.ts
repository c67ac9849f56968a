import { publish } from '../publish/publish.ts';
import { formatPublishSummary } from '../publish/publish-summary.ts';
import type { CliCommand } from './command.ts';
import { createProgressPrinter, formatCount } from './terminal.ts';

/** `tentpost publish` builds and deploys the site, then lists the posts that were added, updated and removed. */
export const command: CliCommand = {
  details: "It deploys to the config's `deploy`, or without one to dist/. The config needs a `url`.",
  options: { 'dry-run': { help: 'Say what would change, and change nothing' } },

  async run({ root, switches, problems }) {
    const dryRun = switches.has('dry-run');
    const published = await publish({ root, dryRun, onProgress: createProgressPrinter() }, problems);
    if (!published) return 'Nothing was published.';
    const { news: summary, changed, removed } = published;
    const fileCounts = `${formatCount(changed.length, 'file')} written, ${removed.length} deleted`;
    if (!dryRun) return [`Live at ${summary.url} (${fileCounts})`, ...formatPublishSummary(summary)].join('\n');
    return [
      ...changed.map((file) => `write   ${file}`),
      ...removed.map((file) => `delete  ${file}`),
      `A dry run: publishing ${summary.url} would leave ${fileCounts}.`,
      ...formatPublishSummary(summary),
    ].join('\n');
  },
};
