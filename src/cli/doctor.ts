import { loadConfig } from '../config/load.ts';
import { runDoctor } from '../doctor/index.ts';
import type { CliCommand } from './command.ts';

/** `tentpost doctor` checks over the network that other servers can follow the live site. */
export const command: CliCommand = {
  details:
    'It makes the requests that another server would, and changes nothing. An error means that people cannot follow the site.',
  options: {},

  async run({ root, problems }) {
    const config = await loadConfig(root, problems);
    // The caller prints the config's errors.
    if (problems.hasErrors) return undefined;
    const fediverseHandle = await runDoctor(config, problems);
    return problems.hasErrors
      ? 'Fix the errors above, then run this again: one error can hide another.'
      : `${fediverseHandle} can be followed from the fediverse, and ${config.url} from Tent.`;
  },
};
