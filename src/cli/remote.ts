import { hostname, userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Problems } from '../model/problem.ts';
import { formatPublishSummary, type PublishSummary } from '../publish/publish-summary.ts';
import { HOOK_NAMES, installRemote, shellQuote } from '../publish/remote/install.ts';
import { runProcReceiveProtocol } from '../publish/remote/proc-receive.ts';
import { DeployRemote } from '../publish/remote/remote.ts';
import { type CliCommand, UsageError } from './command.ts';

/**
 * `tentpost remote init` sets up a bare git repository that publishes the site on each push. The hook scripts that it
 * installs call this command again, in the internal form `tentpost remote hook NAME`.
 */
export const command: CliCommand = {
  operands: 'init BARE_DIR --deploy DIR',
  details: 'Run it on the server. DIR becomes a symbolic link to the live release: point the web server at it.',
  options: { deploy: { value: 'DIR', help: 'The folder that the web server serves' } },

  async run({ root, operands: [action, operand, ...extra], values: { deploy }, problems }) {
    if (operand && deploy && extra.length === 0) {
      if (action === 'init') return initRemote(resolve(root, operand), resolve(root, deploy), problems);
      const hook = action === 'hook' && HOOK_NAMES.find((name) => name === operand);
      if (hook) return runHook(hook, new DeployRemote(root, deploy, problems), problems);
    }
    throw new UsageError('Write `tentpost remote init BARE_DIR --deploy DIR`.');
  },
};

async function initRemote(bareDir: string, deployDir: string, problems: Problems): Promise<string> {
  await installRemote(bareDir, deployDir);
  const branch = toBranchName(await new DeployRemote(bareDir, deployDir, problems).readMainBranch());
  const sshUrl = `${userInfo().username}@${hostname()}:${bareDir}`;
  // In a crontab, an unescaped `%` stands for a line break.
  const cronCommand = shellQuote(join(bareDir, 'hooks/publish-due')).replaceAll('%', '\\%');
  return `A push to ${branch} now publishes to ${deployDir}. In your site, run:

  git remote add live ${shellQuote(sshUrl)}
  git push live ${branch}

To publish scheduled posts on time, add this line with \`crontab -e\`:

  * * * * * ${cronCommand}`;
}

/**
 * Runs one of the repository's hooks, and returns the text to show to the pusher. `pre-receive` builds the pushed
 * commit, and `proc-receive` moves the branch and deploys. `post-receive` and `publish-due` (which cron runs) deploy
 * the branch's tip if the live site is behind.
 */
async function runHook(
  hook: (typeof HOOK_NAMES)[number],
  remote: DeployRemote,
  problems: Problems,
): Promise<string | undefined> {
  if (hook === 'proc-receive') return formatReport(await runProcReceiveHook(remote));
  if (hook === 'pre-receive' || hook === 'post-receive') {
    const mainRef = await remote.readMainBranch();
    // Git gives these two hooks one line for each updated ref: `OLD-COMMIT NEW-COMMIT REF`. See githooks(5).
    const updates = (await text(process.stdin)).split('\n').map((line) => line.split(' '));
    const [previous, commit] = updates.find(([, , ref]) => ref === mainRef) ?? [];
    if (!previous || !commit) {
      return hook === 'post-receive' ? `Nothing was published: only ${toBranchName(mainRef)} is.` : undefined;
    }
    if (hook === 'pre-receive') {
      await remote.buildPushedCommit(commit, previous).catch((error) => problems.record(error));
      return problems.hasErrors ? 'The push is rejected, and the live site is as it was.' : undefined;
    }
  }
  return formatReport(await remote.deployBranchTip());
}

async function runProcReceiveHook(remote: DeployRemote): Promise<PublishSummary | undefined> {
  let published: PublishSummary | undefined;
  await runProcReceiveProtocol(async (ref, commit) => {
    const { result, news: summary } = await remote.fastForwardAndDeploy(ref, commit);
    published ??= summary;
    return result;
  });
  return published;
}

function formatReport(summary: PublishSummary | undefined): string | undefined {
  return summary && [`Live at ${summary.url}`, ...formatPublishSummary(summary)].join('\n');
}

function toBranchName(ref: string): string {
  return ref.replace('refs/heads/', '');
}
