import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runGit } from '../../git/run.ts';
import { UserError } from '../../model/problem.ts';

/**
 * Checks out a commit of the bare repository in the server's working copy, keeping the cache and the installed
 * packages. If the working copy already has `baseCommit`, only the newer objects are copied.
 * The caller holds the deploy lock, so any git lock file in the working copy was left by a killed process, and is
 * removed.
 */
export async function checkOutCommit(
  bareDir: string,
  workDir: string,
  commit: string,
  baseCommit: string | undefined,
): Promise<void> {
  for (const lock of ['index', 'HEAD', 'config']) rmSync(join(workDir, `.git/${lock}.lock`), { force: true });
  if (!existsSync(join(workDir, '.git/index'))) {
    mkdirSync(workDir, { recursive: true });
    await runGit(workDir, ['init', '--quiet']);
    // A companion server that runs here pushes the posts of client apps to `origin`, whose hooks publish them.
    await runGit(workDir, ['config', 'remote.origin.url', bareDir]);
  }
  const hasObject = (id: string): Promise<boolean> =>
    runGit(workDir, ['cat-file', '-e', id]).then(
      () => true,
      () => false,
    );
  const hasBaseCommit = baseCommit && (await hasObject(baseCommit));
  // In a list of revisions, `^` excludes everything that a commit already contains.
  const revisions = hasBaseCommit ? `${commit}\n^${baseCommit}\n` : `${commit}\n`;
  await copyObjects(bareDir, workDir, revisions);
  await runGit(workDir, ['checkout', '--quiet', '--force', '--detach', commit]);
  // This quietly removes untracked files and folders. The second `f` includes nested git repositories.
  await runGit(workDir, ['clean', '-ffdq', '--exclude=/node_modules']);
}

/**
 * Copies the objects of `revisions` into the working copy as one pack, which arrives either whole or not at all.
 * `git fetch` cannot do this, because the objects of a push are quarantined until it is accepted. Only a git process
 * that inherits the hook's environment can see them (git-receive-pack(1), "Quarantine Environment").
 */
async function copyObjects(bareDir: string, workDir: string, revisions: string): Promise<void> {
  const packer = spawn('git', ['--git-dir', bareDir, 'pack-objects', '--revs', '--stdout', '--quiet'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  packer.stdin.end(revisions);
  const exited = once(packer, 'close').then(([exitCode]) => exitCode);
  const [exitCode] = await Promise.all([exited, runGit(workDir, ['index-pack', '--stdin'], packer.stdout)]);
  if (exitCode !== 0) throw new UserError('git could not read the pushed commit.', `Run \`git fsck\` in ${bareDir}.`);
}

/**
 * Lets git merge the working copy's packs once there are many, since each push adds one. It runs in the foreground, so
 * that it never overlaps with a build.
 */
export async function runGitGc(workDir: string): Promise<void> {
  await runGit(workDir, ['-c', 'gc.autoDetach=false', 'gc', '--auto', '--quiet']);
}
