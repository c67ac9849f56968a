import { describeNews } from '../publish/news.ts';
import { publish } from '../publish/publish.ts';
import type { Command } from './command.ts';
import { count, progressPrinter } from './terminal.ts';

/** `tentpost publish` builds and deploys the site, then lists the posts that were added, updated and removed. */
export const command: Command = {
  details: "It deploys to the config's `deploy`, or without one to dist/. The config needs a `url`.",
  options: { 'dry-run': { help: 'Say what would change, and change nothing' } },

  async run({ root, switches, problems }) {
    const dryRun = switches.has('dry-run');
    const published = await publish({ root, dryRun, onProgress: progressPrinter() }, problems);
    if (!published) return 'Nothing was published.';
    const { news, changed, removed } = published;
    const files = `${count(changed.length, 'file')} written, ${removed.length} deleted`;
    if (!dryRun) return [`Live at ${news.url} (${files})`, ...describeNews(news)].join('\n');
    return [
      ...changed.map((file) => `write   ${file}`),
      ...removed.map((file) => `delete  ${file}`),
      `A dry run: publishing ${news.url} would leave ${files}.`,
      ...describeNews(news),
    ].join('\n');
  },
};
