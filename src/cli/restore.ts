import { restore } from '../companion/backup/restore.ts';
import { nameOfStore } from '../companion/store/open.ts';
import { loadConfig } from '../config/load.ts';
import { type Command, DATA_OPTION, dataDirOf, fileOperandOf, storeOf } from './command.ts';
import { count } from './terminal.ts';

/** `tentpost restore` fills the companion's empty database from a backup file. */
export const command: Command = {
  operands: 'FILE',
  details: 'Do this before `tentpost serve` first starts. Set TENTPOST_DATABASE_URL to restore into PostgreSQL.',
  options: { data: DATA_OPTION },

  async run({ root, operands, values, problems }) {
    const file = fileOperandOf(operands);
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    const dataDir = await dataDirOf(root, values.data, config);
    const store = storeOf(dataDir);
    const { rows, followers, responses } = await restore({ file, store, dataDir });
    const carried = `${count(followers, 'follower')} and ${count(responses, 'response')}`;
    return `Restored ${count(rows, 'row')} into ${nameOfStore(store)}, with ${carried}.\nNow start \`tentpost serve\`, or restart it: it reads its keys only as it starts.`;
  },
};
