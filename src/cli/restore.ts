import { restore } from '../companion/backup/restore.ts';
import { describeStore } from '../companion/store/open.ts';
import { loadConfig } from '../config/load.ts';
import { type CliCommand, DATA_OPTION, parseFileOperand, prepareDataDir, resolveStoreLocation } from './command.ts';
import { formatCount } from './terminal.ts';

/** `tentpost restore` fills the companion server's empty database from a backup file. */
export const command: CliCommand = {
  operands: 'FILE',
  details: 'Do this before `tentpost serve` first starts. Set TENTPOST_DATABASE_URL to restore into PostgreSQL.',
  options: { data: DATA_OPTION },

  async run({ root, operands, values, problems }) {
    const file = parseFileOperand(operands);
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    const dataDir = await prepareDataDir(root, values.data, config);
    const store = resolveStoreLocation(dataDir);
    const { rows, followers, responses } = await restore({ file, store, dataDir });
    const contents = `${formatCount(followers, 'follower')} and ${formatCount(responses, 'response')}`;
    return `Restored ${formatCount(rows, 'row')} into ${describeStore(store)}, with ${contents}.\nNow start \`tentpost serve\`, or restart it: it reads its keys only as it starts.`;
  },
};
