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
import { runGit } from '../../git/run.ts';
import { UserError } from '../../model/problem.ts';
import { packageFile } from '../../runtime/package.ts';
import { ReleaseFolders } from '../releases.ts';
import { PROTOCOL_FD } from './proc-receive.ts';

/** The scripts that are installed in `hooks/`. Git runs the first three, and cron runs `publish-due`. */
export const HOOK_NAMES = ['pre-receive', 'proc-receive', 'post-receive', 'publish-due'] as const;

/** The line that marks a hook as Tentpost's, and so as safe to overwrite. */
const HOOK_MARKER = '# Written by `tentpost remote init`. Run that again after moving Node or Tentpost.';
const EXECUTABLE_MODE = 0o755;

/**
 * Sets up a bare repository that publishes each push to `deployDir`: creates the repository if needed, and writes its
 * hooks. Running it again only rewrites the hooks and their settings.
 */
export async function installRemote(bareDir: string, deployDir: string): Promise<void> {
  if (`${bareDir}${sep}`.startsWith(deployDir + sep)) {
    throw new UserError('The repository would lie inside the published folder.', 'Choose two folders that are apart.');
  }
  if (!new ReleaseFolders(deployDir).isUsable) throw createUnusableFolderError(deployDir);
  mkdirSync(dirname(deployDir), { recursive: true });
  accessSync(dirname(deployDir), constants.W_OK);
  await ensureBareRepository(bareDir);

  const hooksDir = join(bareDir, 'hooks');
  const foreignHook = HOOK_NAMES.map((name) => join(hooksDir, name)).find(
    (file) => existsSync(file) && !readFileSync(file, 'utf8').includes(HOOK_MARKER),
  );
  if (foreignHook)
    throw new UserError(`${foreignHook} is a hook of your own.`, 'Move it away, or choose another folder.');
  mkdirSync(hooksDir, { recursive: true });
  for (const name of HOOK_NAMES) {
    writeFileSync(join(hooksDir, name), renderHookScript(name, bareDir, deployDir));
    chmodSync(join(hooksDir, name), EXECUTABLE_MODE);
  }
  // The user's global git config may point `core.hooksPath` somewhere else, so the repository sets its own.
  await runGit(bareDir, ['--git-dir=.', 'config', 'core.hooksPath', 'hooks']);
  // This setting hands pushes to the main branch to the proc-receive hook. Git before 2.29 ignores it, and the
  // post-receive hook then deploys instead.
  const mainRef = (await runGit(bareDir, ['--git-dir=.', 'symbolic-ref', 'HEAD'])).toString().trim();
  await runGit(bareDir, ['--git-dir=.', 'config', 'receive.procReceiveRefs', mainRef]);
}

export function createUnusableFolderError(deployDir: string): UserError {
  const cause = `${deployDir} already holds something. It is to become a link to the live release.`;
  return new UserError(cause, 'Move it away, or name a folder that is empty or does not exist yet.');
}

async function ensureBareRepository(bareDir: string): Promise<void> {
  mkdirSync(bareDir, { recursive: true });
  if (readdirSync(bareDir).length === 0) await runGit(bareDir, ['init', '--quiet', '--bare', '--initial-branch=main']);
  if (!['HEAD', 'objects', 'refs'].every((name) => existsSync(join(bareDir, name)))) {
    throw new UserError(
      `${bareDir} is neither empty nor a bare git repository.`,
      'Name a new folder, such as blog.git.',
    );
  }
}

/**
 * Returns the shell script of one hook. The script sets PATH itself, because SSH commands and cron jobs have no login
 * shell to set it.
 */
function renderHookScript(name: string, bareDir: string, deployDir: string): string {
  const pathFolders = (process.env.PATH ?? '').split(delimiter).filter((folder) => folder.startsWith(sep));
  const programFolders = ['npm', 'git'].flatMap(
    (program) => pathFolders.find((folder) => existsSync(join(folder, program))) ?? [],
  );
  const searchPath = [...new Set([dirname(process.execPath), ...programFolders, '/usr/bin', '/bin'])].join(delimiter);
  const command = [
    'node',
    // This limits V8's heap space for new objects, in MB. A short run would gain little from more memory.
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
  const redirections = name === 'proc-receive' ? ` ${PROTOCOL_FD}>&1 >&2` : '';
  return `#!/bin/sh
${HOOK_MARKER}
export PATH=${shellQuote(searchPath)}
exec ${command.map(shellQuote).join(' ')}${redirections}
`;
}

/** Quotes a string as one word for a POSIX shell, unless it needs no quoting. */
export function shellQuote(word: string): string {
  const hasOnlySafeCharacters = /^[\w@:./-]+$/.test(word);
  if (hasOnlySafeCharacters) return word;
  // A single quote cannot be escaped inside single quotes, so each one closes them, is escaped, and reopens them.
  return `'${word.replaceAll("'", "'\\''")}'`;
}
