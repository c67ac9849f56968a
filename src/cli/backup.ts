import { backUp } from '../companion/backup/back-up.ts';
import { loadConfig } from '../config/load.ts';
import { type CliCommand, DATA_OPTION, parseFileOperand, resolveDataDir, resolveStoreLocation } from './command.ts';
import { resolvePrivateFile } from './private-paths.ts';
import { formatCount, toDisplayPath } from './terminal.ts';

/**
 * `tentpost backup` writes the companion server's data to one file. The file holds private keys, so the command refuses
 * a path that could be published or committed.
 */
export const command: CliCommand = {
  operands: 'FILE',
  details: 'The companion may be running. Set TENTPOST_DATABASE_URL if its data is in PostgreSQL.',
  options: { data: DATA_OPTION },

  async run({ root, operands, values, problems }) {
    const givenPath = parseFileOperand(operands);
    const config = await loadConfig(root, problems);
    if (problems.hasErrors) return undefined;
    const file = await resolvePrivateFile(givenPath, { root, config });
    const dataDir = resolveDataDir(root, values.data);
    const { rows, followers, responses, missingUploads } = await backUp({
      file,
      store: resolveStoreLocation(dataDir),
      dataDir,
    });
    if (missingUploads > 0) {
      const cause = `The backup lacks ${formatCount(missingUploads, 'upload')} that ${toDisplayPath(dataDir)} does not hold.`;
      problems.warn({}, cause, 'Give the --data that `tentpost serve` runs with, or have the app upload again.');
    }
    const contents = `${formatCount(followers, 'follower')} and ${formatCount(responses, 'response')}`;
    return `Wrote ${formatCount(rows, 'row')} to ${toDisplayPath(givenPath)}, with ${contents}.\nIt holds the blog's keys: keep it private.`;
  },
};
