import { checkLinks } from '../build/links.ts';
import { prepare } from '../build/prepare.ts';
import type { Command } from './command.ts';
import { count, progressPrinter } from './terminal.ts';

export const command: Command = {
  details: 'It writes no site. A broken link is an error here, though it does not stop a build.',
  options: {},

  async run({ root, problems }) {
    const { content, outputs } = await prepare({ root, onProgress: progressPrinter() }, problems);
    checkLinks(content, outputs, problems);
    const { error = [], warning = [] } = Object.groupBy(problems.list(), ({ severity }) => severity);
    const { posts, unlisted } = content.site;
    const checked = `${count(posts.length + unlisted.length, 'post')} and ${count(content.links.length, 'internal link')}`;
    return `Checked ${checked}: ${count(error.length, 'error')}, ${count(warning.length, 'warning')}.`;
  },
};
