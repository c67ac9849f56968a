import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join, sep } from 'node:path';
import { git } from '../../git/run.ts';
import { Fault } from '../../model/problem.ts';
import { packageFile } from '../../package.ts';
import { Releases } from '../releases.ts';
import { ANSWER_FD } from './proc-receive.ts';

/** The scripts that are installed in `hooks/`. Git runs the first three, and cron runs `publish-due`. */
export const HOOKS = ['pre-receive', 'proc-receive', 'post-receive', 'publish-due'] as const;

/** The line that marks a hook as Tentpost's, and so as safe to overwrite. */
const SIGNATURE = '# Written by `tentpost remote init`. Run that again after moving Node or Tentpost.';

/**
 * Sets up a bare repository that publishes each push to `deployDir`: creates the repository if needed, and writes its
 * hooks. Running it again only rewrites the hooks and their settings.
 */
export async function installRemote(bareDir: string, deployDir: string): Promise<void> {
  if (`${bareDir}${sep}`.startsWith(deployDir + sep)) {
    throw new Fault('The repository would lie inside the published folder.', 'Choose two folders that are apart.');
  }
  if (!new Releases(deployDir).isUsable) throw unusableFolder(deployDir);
  mkdirSync(dirname(deployDir), { recursive: true });
  accessSync(dirname(deployDir), constants.W_OK);
  await openRepository(bareDir);

  const hooksDir = join(bareDir, 'hooks');
  const foreign = HOOKS.map((name) => join(hooksDir, name)).find(
    (file) => existsSync(file) && !readFileSync(file, 'utf8').includes(SIGNATURE),
  );
  if (foreign) throw new Fault(`${foreign} is a hook of your own.`, 'Move it away, or choose another folder.');
  mkdirSync(hooksDir, { recursive: true });
  for (const name of HOOKS) {
    writeFileSync(join(hooksDir, name), hookScript(name, bareDir, deployDir));
    chmodSync(join(hooksDir, name), 0o755);
  }
  // The user's global git config may point `core.hooksPath` somewhere else, so the repository sets its own.
  await git(bareDir, ['--git-dir=.', 'config', 'core.hooksPath', 'hooks']);
  // This setting hands pushes to the main branch to the proc-receive hook. Git before 2.29 ignores it, and the
  // post-receive hook then deploys instead.
  const main = (await git(bareDir, ['--git-dir=.', 'symbolic-ref', 'HEAD'])).toString().trim();
  await git(bareDir, ['--git-dir=.', 'config', 'receive.procReceiveRefs', main]);
}

export function unusableFolder(deployDir: string): Fault {
  const cause = `${deployDir} already holds something. It is to become a link to the live release.`;
  return new Fault(cause, 'Move it away, or name a folder that is empty or does not exist yet.');
}

async function openRepository(bareDir: string): Promise<void> {
  mkdirSync(bareDir, { recursive: true });
  if (readdirSync(bareDir).length === 0) await git(bareDir, ['init', '--quiet', '--bare', '--initial-branch=main']);
  if (!['HEAD', 'objects', 'refs'].every((name) => existsSync(join(bareDir, name)))) {
    throw new Fault(`${bareDir} is neither empty nor a bare git repository.`, 'Name a new folder, such as blog.git.');
  }
}

/**
 * Returns the shell script of one hook. The script sets PATH itself, because SSH commands and cron jobs have no login
 * shell to set it.
 */
function hookScript(name: string, bareDir: string, deployDir: string): string {
  const searched = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder.startsWith(sep));
  const homes = ['npm', 'git'].flatMap((program) => searched.find((folder) => existsSync(join(folder, program))) ?? []);
  const path = [...new Set([dirname(process.execPath), ...homes, '/usr/bin', '/bin'])].join(delimiter);
  const command = [
    'node',
    // This caps V8's young generation. A larger one is mostly memory that a short run touches only once.
    '--max-semi-space-size=16',
    packageFile('bin/tentpost.js'),
    'remote',
    'hook',
    name,
    '--root',
    bareDir,
    '--deploy',
    deployDir,
  ];
  // For proc-receive, git's protocol moves to its own descriptor, and ordinary output goes to the pusher on stderr.
  const streams = name === 'proc-receive' ? ` ${ANSWER_FD}>&1 >&2` : '';
  return `#!/bin/sh\n${SIGNATURE}\nexport PATH=${quoted(path)}\nexec ${command.map(quoted).join(' ')}${streams}\n`;
}

/** Quotes a string as one word for a POSIX shell, unless it needs no quoting. */
export function quoted(word: string): string {
  return /^[\w@:./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
