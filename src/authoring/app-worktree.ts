import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ensureCacheDir } from '../cache/folder.ts';
import { GitError, runGit } from '../git/run.ts';
import { withLock } from '../runtime/lock.ts';
import { AuthoringError } from './input.ts';

/** The branch that commits go to. It is on `remote`, or in the owner's checkout if that has no remote. */
interface Upstream {
  remote?: string;
  /** The branch's full name, such as `refs/heads/main`. */
  ref: string;
}

/** Turns off automatic maintenance, and the owner's hooks and signing, which are for the owner's own commits. */
const UNATTENDED_GIT_OPTIONS = [
  'core.hooksPath=/dev/null',
  'commit.gpgSign=false',
  'gc.auto=0',
  'maintenance.auto=false',
].flatMap((setting) => ['-c', setting]);

/** The files and folders that exist in the git directory during an unfinished merge, cherry-pick, revert or rebase. */
const IN_PROGRESS_MARKERS = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'rebase-merge', 'rebase-apply'];

const MAX_APP_NAME_LENGTH = 100;

/**
 * A separate git worktree of the owner's checkout in which apps' writes are committed, so that they never mix with the
 * owner's uncommitted work. The worktree can live in the cache folder, because a write is acknowledged only once it is
 * upstream, so losing the worktree loses nothing.
 */
export class AppWorktree {
  readonly #checkoutDir: string;
  readonly #worktreeDir: string;
  /** The site's folder within the repository, with a trailing slash. Empty if the site is at the top. */
  #sitePrefix = '';
  #upstream: Upstream = { ref: '' };
  /** The upstream commit that the last `refresh` started from. */
  #baseCommit = '';

  constructor(root: string) {
    this.#checkoutDir = root;
    this.#worktreeDir = join(ensureCacheDir(root), 'apps');
  }

  /** The site's root folder within the worktree. */
  get siteDir(): string {
    return join(this.#worktreeDir, this.#sitePrefix);
  }

  get hasRemote(): boolean {
    return this.#upstream.remote !== undefined;
  }

  /** Runs `work` while holding the lock on the worktree, which also keeps out other processes. */
  runExclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    return withLock(join(ensureCacheDir(this.#checkoutDir), 'apps-lock'), work);
  }

  /** Resets the worktree to the newest upstream commit, and returns that commit's hash. */
  async refresh(): Promise<string> {
    try {
      await this.#ensureWorktree();
      this.#upstream = await this.#findUpstream();
      this.#baseCommit = await this.#fetchUpstreamTip();
      await this.resetTo(this.#baseCommit);
      return this.#baseCommit;
    } catch (error) {
      throw toUnavailableError(
        error,
        'The site must be a git repository with a commit, pushed once if it has a remote.',
      );
    }
  }

  /**
   * Throws if the site has a submodule. The worktree lacks a submodule's files, so a site that is published from it
   * would lose them.
   */
  async assertNoSubmodules(): Promise<void> {
    const folders = await runGit(this.siteDir, ['ls-tree', '-r', '-d', '-z', 'HEAD']);
    // Each entry is `MODE TYPE HASH<tab>PATH` and ends in NUL. 160000 is the mode that git gives a submodule.
    const path = /(?:^|\0)160000 [^\t]+\t([^\0]+)/.exec(folders.toString())?.[1];
    if (!path) return;
    const fix = 'Make it a plain folder, or give the checkout a remote whose pipeline fetches submodules.';
    throw new AuthoringError(409, `${path} is a submodule, and the companion would publish the site without it.`, fix);
  }

  /** Discards all commits after `commit`, and all uncommitted changes and untracked files. */
  async resetTo(commit = 'HEAD'): Promise<void> {
    await this.#runInWorktree('reset', '--quiet', '--hard', commit);
    await this.#runInWorktree('clean', '-fdq');
  }

  /**
   * Commits the changes to `files`, if there are any, with the app as the author. Text from the app reaches git only
   * through the environment or standard input, never as an argument.
   */
  async commit(subject: string, appName: string, files: string[]): Promise<void> {
    // Control characters, `<`, `>` and `"` could break the author line. Git refuses a name that is only punctuation.
    const name = appName
      .replace(/[\p{Cc}<>"]/gu, ' ')
      .trim()
      .slice(0, MAX_APP_NAME_LENGTH)
      .replace(/^[\s\p{P}]*$/u, 'An app');
    const env = {
      GIT_AUTHOR_NAME: `${name} (app)`,
      GIT_COMMITTER_NAME: 'Tentpost',
      GIT_AUTHOR_EMAIL: '',
      GIT_COMMITTER_EMAIL: '',
    };
    // The files are added by name and with --force, because the owner's .gitignore could otherwise drop one silently.
    await runGit(
      this.siteDir,
      ['--literal-pathspecs', 'add', '--force', '--pathspec-from-file=-', '--pathspec-file-nul'],
      files.join('\0'),
    );
    if (!(await this.#runInWorktree('diff', '--cached', '--name-only'))) return;
    await runGit(
      this.#worktreeDir,
      [...UNATTENDED_GIT_OPTIONS, 'commit', '--quiet', '--file=-'],
      `${subject}\n\nWritten with ${name}.\n`,
      env,
    );
  }

  /** Returns a file's content at a commit. `file` is relative to the site's root. */
  readFileAtCommit(commit: string, file: string): Promise<Buffer> {
    return runGit(this.#worktreeDir, ['cat-file', '--filters', `${commit}:${this.#sitePrefix}${file}`]);
  }

  readHeadCommit(): Promise<string> {
    return this.#runInWorktree('rev-parse', 'HEAD');
  }

  /**
   * Pushes the worktree's commits, or fast-forwards the owner's branch if there is no remote. Never forces. Returns
   * false if another commit or git process got there first, so that the caller can refresh and try again.
   */
  async pushUpstream(): Promise<boolean> {
    const { remote, ref } = this.#upstream;
    const head = await this.readHeadCommit();
    try {
      if (remote) await this.#runNetworkGit('push', '--quiet', '--no-verify', remote, `${head}:${ref}`);
      else await this.#fastForwardOwnerBranch(head);
    } catch (error) {
      const tip = await this.#fetchUpstreamTip().catch(() => this.#baseCommit);
      // The push may have succeeded although its response was lost. If so, upstream contains the commit.
      if (await this.#isAncestor(head, tip)) return true;
      const isLockedByOtherGit = error instanceof GitError && error.output.includes('.lock');
      if (tip !== this.#baseCommit || isLockedByOtherGit) return false;
      if (error instanceof GitError && error.output.includes('would be overwritten'))
        throw createUncommittedChangesError();
      if (!remote && (await this.#isOwnerOperationInProgress())) {
        throw new AuthoringError(
          503,
          'The owner is in the middle of a merge or a rebase.',
          'Try again when that is done.',
        );
      }
      throw toUnavailableError(error, 'Nothing was written. Try again later.');
    }
    // Updating the owner's checkout is optional here. It fails if the owner's commits or changes are in the way.
    if (remote) await this.#fastForwardOwnerBranch(head).catch(() => {});
    return true;
  }

  #isAncestor(commit: string, descendant: string): Promise<boolean> {
    // Git answers by its exit status, so "no" arrives as a rejection.
    return this.#runInWorktree('merge-base', '--is-ancestor', commit, descendant).then(
      () => true,
      () => false,
    );
  }

  async #fastForwardOwnerBranch(commit: string): Promise<void> {
    const { ref } = this.#upstream;
    const isCheckedOut = (await this.#runInCheckout('rev-parse', '--symbolic-full-name', 'HEAD')) === ref;
    if (!isCheckedOut) {
      // Fetching from `.`, the repository itself, fast-forwards a branch that is not checked out.
      await this.#runInCheckout('fetch', '--quiet', '--no-write-fetch-head', '.', `${commit}:${ref}`);
      return;
    }
    if (await this.#changesFileRemovedByOwner(commit)) throw createUncommittedChangesError();
    await this.#runInCheckout('merge', '--quiet', '--ff-only', '--no-autostash', '--no-overwrite-ignore', commit);
  }

  /**
   * Returns whether `commit` changes a file that the owner has moved or deleted without committing. Git refuses to
   * merge over a modified file, but does not protect a removed one.
   */
  async #changesFileRemovedByOwner(commit: string): Promise<boolean> {
    const removed = await this.#runInCheckout('diff-index', '--name-only', '-z', '--diff-filter=D', 'HEAD', '--');
    if (!removed) return false;
    const changed = await this.#runInWorktree('diff-tree', '-r', '--name-only', '-z', this.#upstream.ref, commit);
    const removedFiles = new Set(removed.split('\0').filter(Boolean));
    return changed.split('\0').some((file) => removedFiles.has(file));
  }

  async #isOwnerOperationInProgress(): Promise<boolean> {
    const gitDir = await this.#runInCheckout('rev-parse', '--absolute-git-dir');
    return IN_PROGRESS_MARKERS.some((name) => existsSync(join(gitDir, name)));
  }

  async #ensureWorktree(): Promise<void> {
    this.#sitePrefix = await this.#runInCheckout('rev-parse', '--show-prefix');
    const gitDir =
      existsSync(join(this.#worktreeDir, '.git')) &&
      (await this.#runInWorktree('rev-parse', '--git-dir').catch(() => ''));
    if (gitDir) {
      // The caller holds the lock on the worktree, so these files can only have been left by a killed process.
      for (const name of ['index.lock', 'HEAD.lock']) rmSync(resolve(this.#worktreeDir, gitDir, name), { force: true });
      return;
    }
    rmSync(this.#worktreeDir, { recursive: true, force: true });
    // Git may still have the deleted worktree on record. A second `--force` replaces that record even if it is locked.
    await this.#runInCheckout(
      'worktree',
      'add',
      '--quiet',
      '--force',
      '--force',
      '--detach',
      this.#worktreeDir,
      'HEAD',
    );
  }

  /**
   * Chooses the remote and the branch. The remote is the one that the main branch tracks, or else `live`, `origin` or
   * the first one. The branch is that remote's default branch.
   */
  async #findUpstream(): Promise<Upstream> {
    const listing = await this.#runInCheckout(
      'for-each-ref',
      '--format=%(refname) %(upstream:remotename)',
      'refs/heads',
    );
    const remoteByBranch = new Map(
      listing.split('\n').map((line) => line.split(' ') as [ref: string, remote: string | undefined]),
    );
    const main = ['refs/heads/main', 'refs/heads/master'].find((ref) => remoteByBranch.has(ref));
    const trackedRemote = main && remoteByBranch.get(main);
    const remotes = (await this.#runInCheckout('remote')).split('\n');
    const remote = [trackedRemote, 'live', 'origin'].find((name) => name && remotes.includes(name)) ?? remotes[0];
    if (!remote) return { ref: main ?? (await this.#findDefaultBranch([...remoteByBranch.keys()])) };
    if (remote === this.#upstream.remote) return this.#upstream;
    const headListing = await this.#runNetworkGit('ls-remote', '--symref', remote, 'HEAD');
    // The listing names the default branch in a line such as `ref: refs/heads/main<tab>HEAD`.
    const remoteHead = /^ref: (\S+)\tHEAD/m.exec(headListing)?.[1];
    return { remote, ref: remoteHead ?? main ?? 'refs/heads/main' };
  }

  /**
   * Returns the branch to publish where there is no `main` or `master`: git's `init.defaultBranch`, or the only branch.
   * The checked-out branch is not a fallback, because it may hold work in progress.
   */
  async #findDefaultBranch(refs: string[]): Promise<string> {
    const defaultRef = `refs/heads/${await this.#runInCheckout('config', '--default=', 'init.defaultBranch')}`;
    const [first, second] = refs.includes(defaultRef) ? [defaultRef] : refs;
    if (first && !second) return first;
    const fix = 'Rename it to main, or name it in the checkout with `git config init.defaultBranch NAME`.';
    throw new AuthoringError(503, 'It is not clear which branch is the one to publish.', fix);
  }

  async #fetchUpstreamTip(): Promise<string> {
    const { remote, ref } = this.#upstream;
    if (remote) await this.#runNetworkGit('fetch', '--quiet', '--no-tags', remote, ref);
    return this.#runInWorktree('rev-parse', '--verify', remote ? 'FETCH_HEAD' : ref);
  }

  /** Runs a git command that talks to the remote. Git fails instead of prompting for credentials. */
  async #runNetworkGit(...args: string[]): Promise<string> {
    return (await runGit(this.#worktreeDir, [...UNATTENDED_GIT_OPTIONS, ...args], '', { GIT_TERMINAL_PROMPT: '0' }))
      .toString()
      .trim();
  }

  async #runInWorktree(...args: string[]): Promise<string> {
    return (await runGit(this.#worktreeDir, [...UNATTENDED_GIT_OPTIONS, ...args])).toString().trim();
  }

  async #runInCheckout(...args: string[]): Promise<string> {
    return (await runGit(this.#checkoutDir, [...UNATTENDED_GIT_OPTIONS, ...args])).toString().trim();
  }
}

function createUncommittedChangesError(): AuthoringError {
  return new AuthoringError(
    409,
    'The owner has uncommitted changes to that file.',
    'Commit or undo them, then try again.',
  );
}

/** Turns a failure of git into a 503 error. Any other error is returned unchanged. */
function toUnavailableError(error: unknown, fix: string): unknown {
  return error instanceof GitError ? new AuthoringError(503, error.message, fix) : error;
}
