import { hostname, userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Problems } from '../model/problem.ts';
import { describeNews, type News } from '../publish/news.ts';
import { HOOKS, installRemote, quoted } from '../publish/remote/install.ts';
import { answerGit } from '../publish/remote/proc-receive.ts';
import { Remote } from '../publish/remote/remote.ts';
import { type Command, UsageError } from './command.ts';

/**
 * `tentpost remote init` sets up a bare git repository that publishes the site on each push. The hook scripts that it
 * installs call this command again, in the internal form `tentpost remote hook NAME`.
 */
export const command: Command = {
  operands: 'init BARE_DIR --deploy DIR',
  details: 'Run it on the server. DIR becomes a symbolic link to the live release: point the web server at it.',
  options: { deploy: { value: 'DIR', help: 'The folder that the web server serves' } },

  async run({ root, operands: [action, operand, ...extra], values: { deploy }, problems }) {
    if (operand && deploy && extra.length === 0) {
      if (action === 'init') return init(resolve(root, operand), resolve(root, deploy), problems);
      const hook = action === 'hook' && HOOKS.find((name) => name === operand);
      if (hook) return runHook(hook, new Remote(root, deploy, problems), problems);
    }
    throw new UsageError('Write `tentpost remote init BARE_DIR --deploy DIR`.');
  },
};

async function init(bareDir: string, deployDir: string, problems: Problems): Promise<string> {
  await installRemote(bareDir, deployDir);
  const branch = shortName(await new Remote(bareDir, deployDir, problems).mainBranch());
  return `A push to ${branch} now publishes to ${deployDir}. In your site, run:

  git remote add live ${quoted(`${userInfo().username}@${hostname()}:${bareDir}`)}
  git push live ${branch}

To publish scheduled posts on time, add this line with \`crontab -e\`:

  * * * * * ${quoted(join(bareDir, 'hooks/publish-due')).replaceAll('%', '\\%')}`;
}

/**
 * Runs one of the repository's hooks, and returns the text to show to the pusher. `pre-receive` builds the pushed
 * commit, and `proc-receive` moves the branch and deploys. `post-receive` and `publish-due` deploy the branch's tip if
 * the live site is behind.
 */
async function runHook(hook: (typeof HOOKS)[number], remote: Remote, problems: Problems): Promise<string | undefined> {
  if (hook === 'proc-receive') return report(await advance(remote));
  if (hook !== 'publish-due') {
    const main = await remote.mainBranch();
    // Git gives these two hooks one line for each updated ref: `OLD-COMMIT NEW-COMMIT REF`. See githooks(5).
    const updates = (await text(process.stdin)).split('\n').map((line) => line.split(' '));
    const [previous, commit] = updates.find(([, , ref]) => ref === main) ?? [];
    if (!previous || !commit) {
      return hook === 'post-receive' ? `Nothing was published: only ${shortName(main)} is.` : undefined;
    }
    if (hook === 'pre-receive') {
      await remote.receive(commit, previous).catch((caught) => problems.record(caught));
      return problems.hasErrors ? 'The push is rejected, and the live site is as it was.' : undefined;
    }
  }
  return report(await remote.catchUp());
}

async function advance(remote: Remote): Promise<News | undefined> {
  let published: News | undefined;
  await answerGit(async (ref, commit) => {
    const { verdict, news } = await remote.advance(ref, commit);
    published ??= news;
    return verdict;
  });
  return published;
}

function report(news: News | undefined): string | undefined {
  return news && [`Live at ${news.url}`, ...describeNews(news)].join('\n');
}

function shortName(ref: string): string {
  return ref.replace('refs/heads/', '');
}
