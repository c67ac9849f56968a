import { resolve } from 'node:path';
import { CONFIG_FILE } from '../config/load.ts';
import { configSchema } from '../config/schema.ts';
import { importSite } from '../import/import.ts';
import { type Command, UsageError } from './command.ts';
import { count } from './terminal.ts';

/** `tentpost import` converts the content of a Jekyll, Hugo, Eleventy or Zola site into this site's files. */
export const command: Command = {
  operands: 'SOURCE',
  details: "SOURCE is the old site's root, or a folder of posts. It is never changed, and nothing is overwritten.",
  options: { permalink: { value: 'PATTERN', help: "The posts' old addresses, such as /:year/:month/:day/:slug/" } },

  async run({ root, operands: [source, ...others], values: { permalink }, problems }) {
    if (!source || others.length > 0) throw new UsageError('import takes one folder: the old site.');
    const [issue] = configSchema.shape.permalink.safeParse(permalink).error?.issues ?? [];
    if (issue) throw new UsageError(`--permalink ${issue.message}.`);

    const { tool, counts, toAdd } = await importSite({ source: resolve(source), root, permalink }, problems);
    const written = `${count(counts.post, 'post')}, ${count(counts.page, 'page')} and ${count(counts.file, 'other file')}`;
    return [
      `Imported ${written} by ${tool}'s rules.`,
      counts.kept > 0 && `Kept ${count(counts.kept, 'file')} that the site already had.`,
      toAdd.length > 0 && `${CONFIG_FILE} is unchanged. To match the old site, set:\n${toAdd.join('\n')}`,
      'Next: npx tentpost check',
    ]
      .filter(Boolean)
      .join('\n');
  },
};
