import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { git } from '../../git/run.ts';
import { Fault } from '../../model/problem.ts';

/**
 * Brings the server's own clone to a commit, leaving the cache and the installed packages in place.
 * The caller holds the lock, so any lock file of git's was left by a process that was killed.
 */
export async function checkOut(
  bareDir: string,
  workDir: string,
  commit: string,
  known: string | undefined,
): Promise<void> {
  for (const lock of ['index', 'HEAD', 'config']) rmSync(join(workDir, `.git/${lock}.lock`), { force: true });
  if (!existsSync(join(workDir, '.git/index'))) {
    mkdirSync(workDir, { recursive: true });
    await git(workDir, ['init', '--quiet']);
    // A companion that runs here pushes what apps write back through the hook.
    await git(workDir, ['config', 'remote.origin.url', bareDir]);
  }
  const has = (id: string): Promise<boolean> =>
    git(workDir, ['cat-file', '-e', id]).then(
      () => true,
      () => false,
    );
  await copyObjects(bareDir, workDir, known && (await has(known)) ? `${commit}\n^${known}\n` : `${commit}\n`);
  await git(workDir, ['checkout', '--quiet', '--force', '--detach', commit]);
  await git(workDir, ['clean', '-ffdq', '--exclude=/node_modules']);
}

/**
 * Until a push is accepted its objects are in quarantine: `git fetch` cannot see them, but a git that inherits the
 * hook's environment can. They arrive as one pack, which is either all there or not at all.
 */
async function copyObjects(bareDir: string, workDir: string, revisions: string): Promise<void> {
  const packer = spawn('git', ['--git-dir', bareDir, 'pack-objects', '--revs', '--stdout', '--quiet'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  packer.stdin.end(revisions);
  const [[status]] = await Promise.all([once(packer, 'close'), git(workDir, ['index-pack', '--stdin'], packer.stdout)]);
  if (status !== 0) throw new Fault('git could not read the pushed commit.', `Run \`git fsck\` in ${bareDir}.`);
}

/** Each push adds a pack. Git joins them once there are many, and is waited for so that it never runs beside a build. */
export async function tidy(workDir: string): Promise<void> {
  await git(workDir, ['-c', 'gc.autoDetach=false', 'gc', '--auto', '--quiet']);
}
