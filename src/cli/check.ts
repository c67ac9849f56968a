import { checkLinks } from '../build/links.ts';
import { prepareSite } from '../build/prepare.ts';
import type { CliCommand } from './command.ts';
import { createProgressPrinter, formatCount } from './terminal.ts';

/** `tentpost check` reports the problems of a build and every broken internal link, without writing the site. */
export const command: CliCommand = {
  details: 'It writes no site and encodes no picture. A broken link is an error here, though it does not stop a build.',
  options: {
    against: { value: 'DIR', help: 'Also report what was lost since the site that another tool built in DIR' },
  },

  async run({ root, values, problems }) {
    const options = { root, skipsEncoding: true, onProgress: createProgressPrinter() };
    const { content, outputs, plugins } = await prepareSite(options, problems);
    const linkCount = checkLinks(content, outputs, problems);
    // The outputs are rendered only if the site has plugins, because only a plugin can fail at that step.
    if (plugins.instances.length > 0) {
      for (const output of outputs.values()) {
        // The images that plugins draw under /media/, such as share images, are left out like all other images.
        if (output.immutable && output.type?.startsWith('image/')) continue;
        if ('render' in output) await Promise.resolve(output.render()).catch((error) => problems.record(error));
      }
    }

    // The site is checked again as it will be when the last scheduled post is due. Otherwise an error in a scheduled
    // post would surface only on its publication day, when nobody is watching.
    const lastDue = content.lastDue;
    if (lastDue) {
      const later = await prepareSite({ ...options, now: new Date(lastDue) }, problems);
      checkLinks(later.content, later.outputs, problems);
    }

    const { error: errors = [], warning: warnings = [] } = Object.groupBy(problems.list(), ({ severity }) => severity);
    const { posts, unlisted } = content.site;
    const checked = `${formatCount(posts.length + unlisted.length, 'post')} and ${formatCount(linkCount, 'internal link')}`;
    const summary = `Checked ${checked}: ${formatCount(errors.length, 'error')}, ${formatCount(warnings.length, 'warning')}.`;
    if (values.against === undefined) return summary;
    const { reportLosses } = await import('./check-against.ts');
    return `${summary}\n\n${await reportLosses({ content, outputs }, values.against, problems)}`;
  },
};
