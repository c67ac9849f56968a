import { loadConfig } from '../config/load.ts';
import { runDoctor } from '../doctor/index.ts';
import type { CliCommand } from './command.ts';

/** `tentpost doctor` checks over the network that other servers can follow the live site. */
export const command: CliCommand = {
  details: 'It asks as another server would, and changes nothing. An error is something that breaks following.',
  options: {},

  async run({ root, problems }) {
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    // The handle is the site's fediverse address.
    const handle = await runDoctor(config, problems);
    return problems.hasErrors
      ? 'Mend the errors above, then run this again: one can hide another.'
      : `${handle} can be followed from the fediverse, and ${config.url} from Tent.`;
  },
};
