import { loadConfig } from '../config/load.ts';
import { examine } from '../doctor/index.ts';
import type { Command } from './command.ts';

/** `tentpost doctor` checks over the network that other servers can follow the live site. */
export const command: Command = {
  details: 'It asks as another server would, and changes nothing. An error is something that breaks following.',
  options: {},

  async run({ root, problems }) {
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    const handle = await examine(config, problems);
    return problems.hasErrors
      ? 'Mend the errors above, then run this again: one can hide another.'
      : `${handle} can be followed from the fediverse, and ${config.url} from Tent.`;
  },
};
