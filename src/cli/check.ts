import { checkLinks } from '../build/links.ts';
import { prepare } from '../build/prepare.ts';
import type { Command } from './command.ts';
import { count, progressPrinter } from './terminal.ts';

/** `tentpost check` reports the problems of a build and every broken internal link, without writing the site. */
export const command: Command = {
  details: 'It writes no site. A broken link is an error here, though it does not stop a build.',
  options: {},

  async run({ root, problems }) {
    const options = { root, onProgress: progressPrinter() };
    const { content, outputs, plugins } = await prepare(options, problems);
    const links = checkLinks(content, outputs, problems);
    // The outputs are rendered only if the site has plugins, because only a plugin can fail at that step.
    for (const output of plugins.instances.length > 0 ? outputs.values() : []) {
      if ('render' in output) await Promise.resolve(output.render()).catch((caught) => problems.record(caught));
    }

    // The site is checked again as it will be when the last scheduled post is due. Otherwise an error in a scheduled
    // post would surface only on its publication day, when nobody is watching.
    const lastDue = content.scheduled
      .map(({ published }) => published.utc)
      .sort()
      .at(-1);
    if (lastDue) {
      const later = await prepare({ ...options, now: new Date(lastDue) }, problems);
      checkLinks(later.content, later.outputs, problems);
    }

    const { error = [], warning = [] } = Object.groupBy(problems.list(), ({ severity }) => severity);
    const { posts, unlisted } = content.site;
    const checked = `${count(posts.length + unlisted.length, 'post')} and ${count(links, 'internal link')}`;
    return `Checked ${checked}: ${count(error.length, 'error')}, ${count(warning.length, 'warning')}.`;
  },
};
