import { backUp } from '../companion/backup/back-up.ts';
import { loadConfig } from '../config/load.ts';
import { type Command, DATA_OPTION, fileOperandOf, namedDataDir, storeOf } from './command.ts';
import { privateFile } from './private-places.ts';
import { count, shown } from './terminal.ts';

/**
 * `tentpost backup` writes the companion's data to one file. It refuses a path that could be published or committed.
 */
export const command: Command = {
  operands: 'FILE',
  details: 'The companion may be running. Set TENTPOST_DATABASE_URL if its data is in PostgreSQL.',
  options: { data: DATA_OPTION },

  async run({ root, operands, values, problems }) {
    const named = fileOperandOf(operands);
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    const file = await privateFile(named, { root, config });
    const dataDir = namedDataDir(root, values.data);
    const { rows, followers, responses, missingUploads } = await backUp({ file, store: storeOf(dataDir), dataDir });
    if (missingUploads > 0) {
      const cause = `The backup lacks ${count(missingUploads, 'upload')} that ${shown(dataDir)} does not hold.`;
      problems.warn({}, cause, 'Give the --data that `tentpost serve` runs with, or have the app upload again.');
    }
    const carried = `${count(followers, 'follower')} and ${count(responses, 'response')}`;
    return `Wrote ${count(rows, 'row')} to ${shown(named)}, with ${carried}.\nIt holds the blog's keys: keep it private.`;
  },
};
