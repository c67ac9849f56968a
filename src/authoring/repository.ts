import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openCache } from '../cache/folder.ts';
import { GitFault, git } from '../git/run.ts';
import { withLock } from '../lock.ts';
import { Refusal } from './input.ts';

/** The branch that commits go to. It is on `remote`, or in the owner's checkout if that has no remote. */
interface Upstream {
  remote?: string;
  /** The branch's full name, such as `refs/heads/main`. */
  ref: string;
}

/** Turns off automatic garbage collection, and the owner's hooks and signing, which are for the owner's own commits. */
const UNATTENDED = ['-c', 'core.hooksPath=/dev/null', '-c', 'commit.gpgSign=false', '-c', 'gc.auto=0'];

/** The files and folders that exist in the git directory during an unfinished merge, cherry-pick, revert or rebase. */
const UNFINISHED = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'rebase-merge', 'rebase-apply'];

/**
 * A separate git worktree of the owner's checkout in which apps' writes are committed, so that they never mix with the
 * owner's uncommitted work. The worktree can live in the cache folder, because a write is acknowledged only once it is
 * upstream, so losing the worktree loses nothing.
 */
export class Repository {
  readonly #root: string;
  readonly #tree: string;
  /** The site's folder within the repository, with a trailing slash. Empty if the site is at the top. */
  #prefix = '';
  #upstream: Upstream = { ref: '' };
  /** The upstream commit that the last `refresh` started from. */
  #base = '';

  constructor(root: string) {
    this.#root = root;
    this.#tree = join(openCache(root), 'apps');
  }

  /** The site's root folder within the worktree. */
  get siteDir(): string {
    return join(this.#tree, this.#prefix);
  }

  get hasRemote(): boolean {
    return this.#upstream.remote !== undefined;
  }

  /** Runs `work` while holding the lock on the worktree, which also keeps out other processes. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    return withLock(join(openCache(this.#root), 'apps-lock'), work);
  }

  /** Resets the worktree to the newest upstream commit, and returns that commit's hash. */
  async refresh(): Promise<string> {
    try {
      await this.#openTree();
      this.#upstream = await this.#findUpstream();
      this.#base = await this.#upstreamTip();
      await this.rewind(this.#base);
      return this.#base;
    } catch (caught) {
      throw unavailable(caught, 'The site must be a git repository with a commit, pushed once if it has a remote.');
    }
  }

  /**
   * Throws if the site has a submodule. The worktree lacks a submodule's files, so a site that is published from it
   * would lose them.
   */
  async refuseSubmodules(): Promise<void> {
    const folders = await git(this.siteDir, ['ls-tree', '-r', '-d', '-z', 'HEAD']);
    // 160000 is the file mode that git gives a submodule.
    const path = /(?:^|\0)160000 [^\t]+\t([^\0]+)/.exec(folders.toString())?.[1];
    if (!path) return;
    const fix = 'Make it a plain folder, or give the checkout a remote whose pipeline fetches submodules.';
    throw new Refusal(409, `${path} is a submodule, and the companion would publish the site without it.`, fix);
  }

  /** Discards all commits after `commit`, and all uncommitted changes and untracked files. */
  async rewind(commit = 'HEAD'): Promise<void> {
    await this.#here('reset', '--quiet', '--hard', commit);
    await this.#here('clean', '-fdq');
  }

  /**
   * Commits the changes to `files`, if there are any, with the app as the author. Text from the app reaches git only
   * through the environment or standard input, never as an argument.
   */
  async commit(subject: string, appName: string, files: string[]): Promise<void> {
    const name = appName
      .replace(/[\p{Cc}<>"]/gu, ' ')
      .trim()
      .slice(0, 100)
      .replace(/^[\s\p{P}]*$/u, 'An app');
    const env = {
      GIT_AUTHOR_NAME: `${name} (app)`,
      GIT_COMMITTER_NAME: 'Tentpost',
      GIT_AUTHOR_EMAIL: '',
      GIT_COMMITTER_EMAIL: '',
    };
    // The files are added by name and with --force, because the owner's .gitignore could otherwise drop one silently.
    await git(
      this.siteDir,
      ['--literal-pathspecs', 'add', '--force', '--pathspec-from-file=-', '--pathspec-file-nul'],
      files.join('\0'),
    );
    if (!(await this.#here('diff', '--cached', '--name-only'))) return;
    await git(
      this.#tree,
      [...UNATTENDED, 'commit', '--quiet', '--file=-'],
      `${subject}\n\nWritten with ${name}.\n`,
      env,
    );
  }

  /** Returns a file's content at a commit. `file` is relative to the site's root. */
  fileAt(commit: string, file: string): Promise<Buffer> {
    return git(this.#tree, ['cat-file', '--filters', `${commit}:${this.#prefix}${file}`]);
  }

  head(): Promise<string> {
    return this.#here('rev-parse', 'HEAD');
  }

  /**
   * Pushes the worktree's commits, or fast-forwards the owner's branch if there is no remote. Never forces. Returns
   * false if another commit or git process got there first, so that the caller can refresh and try again.
   */
  async land(): Promise<boolean> {
    const { remote, ref } = this.#upstream;
    const head = await this.head();
    try {
      if (remote) await this.#network('push', '--quiet', '--no-verify', remote, `${head}:${ref}`);
      else await this.#advanceOwnersBranch(head);
    } catch (caught) {
      const tip = await this.#upstreamTip().catch(() => this.#base);
      // The push may have succeeded although its response was lost. If so, upstream contains the commit.
      if (
        await this.#here('merge-base', '--is-ancestor', head, tip).then(
          () => true,
          () => false,
        )
      )
        return true;
      if (tip !== this.#base || (caught instanceof GitFault && caught.output.includes('.lock'))) return false;
      if (caught instanceof GitFault && caught.output.includes('would be overwritten')) throw uncommitted();
      if (!remote && (await this.#isOwnerMidway())) {
        throw new Refusal(503, 'The owner is in the middle of a merge or a rebase.', 'Try again when that is done.');
      }
      throw unavailable(caught, 'Nothing was written. Try again later.');
    }
    // Updating the owner's checkout is optional here. It fails if the owner's commits or changes are in the way.
    if (remote) await this.#advanceOwnersBranch(head).catch(() => {});
    return true;
  }

  async #advanceOwnersBranch(commit: string): Promise<void> {
    const { ref } = this.#upstream;
    const isCheckedOut = (await this.#owners('rev-parse', '--symbolic-full-name', 'HEAD')) === ref;
    if (!isCheckedOut) {
      await this.#owners('fetch', '--quiet', '--no-write-fetch-head', '.', `${commit}:${ref}`);
      return;
    }
    if (await this.#meetsOwnersRemoval(commit)) throw uncommitted();
    await this.#owners('merge', '--quiet', '--ff-only', '--no-autostash', '--no-overwrite-ignore', commit);
  }

  /**
   * Returns whether `commit` changes a file that the owner has moved or deleted without committing. Git refuses to
   * merge over a modified file, but does not protect a removed one.
   */
  async #meetsOwnersRemoval(commit: string): Promise<boolean> {
    const removed = await this.#owners('diff-index', '--name-only', '-z', '--diff-filter=D', 'HEAD', '--');
    if (!removed) return false;
    const changed = await this.#here('diff-tree', '-r', '--name-only', '-z', this.#upstream.ref, commit);
    const gone = new Set(removed.split('\0').filter(Boolean));
    return changed.split('\0').some((file) => gone.has(file));
  }

  async #isOwnerMidway(): Promise<boolean> {
    const gitDir = await this.#owners('rev-parse', '--absolute-git-dir');
    return UNFINISHED.some((name) => existsSync(join(gitDir, name)));
  }

  async #openTree(): Promise<void> {
    this.#prefix = await this.#owners('rev-parse', '--show-prefix');
    const gitDir = existsSync(join(this.#tree, '.git')) && (await this.#here('rev-parse', '--git-dir').catch(() => ''));
    if (gitDir) {
      // The caller holds the lock on the worktree, so these files can only have been left by a killed process.
      for (const name of ['index.lock', 'HEAD.lock']) rmSync(resolve(this.#tree, gitDir, name), { force: true });
      return;
    }
    rmSync(this.#tree, { recursive: true, force: true });
    await this.#owners('worktree', 'add', '--quiet', '--force', '--force', '--detach', this.#tree, 'HEAD');
  }

  /**
   * Chooses the remote and the branch. The remote is the one that the main branch tracks, or else `live`, `origin` or
   * the first one. The branch is that remote's default branch.
   */
  async #findUpstream(): Promise<Upstream> {
    const listing = await this.#owners('for-each-ref', '--format=%(refname) %(upstream:remotename)', 'refs/heads');
    const tracking = new Map(
      listing.split('\n').map((line) => line.split(' ') as [ref: string, remote: string | undefined]),
    );
    const main = ['refs/heads/main', 'refs/heads/master'].find((ref) => tracking.has(ref));
    const tracked = main && tracking.get(main);
    const remotes = (await this.#owners('remote')).split('\n');
    const remote = [tracked, 'live', 'origin'].find((name) => name && remotes.includes(name)) ?? remotes[0];
    if (!remote) return { ref: main ?? (await this.#otherMainBranch([...tracking.keys()])) };
    if (remote === this.#upstream.remote) return this.#upstream;
    const named = /^ref: (\S+)\tHEAD/m.exec(await this.#network('ls-remote', '--symref', remote, 'HEAD'))?.[1];
    return { remote, ref: named ?? main ?? 'refs/heads/main' };
  }

  /**
   * Returns the branch to publish where there is no `main` or `master`: git's `init.defaultBranch`, or the only branch.
   * The checked-out branch is not a fallback, because it may hold work in progress.
   */
  async #otherMainBranch(refs: string[]): Promise<string> {
    const usual = `refs/heads/${await this.#owners('config', '--default=', 'init.defaultBranch')}`;
    const [only, rival] = refs.includes(usual) ? [usual] : refs;
    if (only && !rival) return only;
    const fix = 'Rename it to main, or name it in the checkout with `git config init.defaultBranch NAME`.';
    throw new Refusal(503, 'It is not clear which branch is the one to publish.', fix);
  }

  async #upstreamTip(): Promise<string> {
    const { remote, ref } = this.#upstream;
    if (remote) await this.#network('fetch', '--quiet', '--no-tags', remote, ref);
    return this.#here('rev-parse', '--verify', remote ? 'FETCH_HEAD' : ref);
  }

  /** Runs a git command that talks to the remote. Git fails instead of prompting for credentials. */
  async #network(...args: string[]): Promise<string> {
    return (await git(this.#tree, [...UNATTENDED, ...args], '', { GIT_TERMINAL_PROMPT: '0' })).toString().trim();
  }

  async #here(...args: string[]): Promise<string> {
    return (await git(this.#tree, [...UNATTENDED, ...args])).toString().trim();
  }

  async #owners(...args: string[]): Promise<string> {
    return (await git(this.#root, [...UNATTENDED, ...args])).toString().trim();
  }
}

function uncommitted(): Refusal {
  return new Refusal(409, 'The owner has uncommitted changes to that file.', 'Commit or undo them, then try again.');
}

/** Turns a failure of git into a 503 error. Any other error is returned unchanged. */
function unavailable(caught: unknown, fix: string): unknown {
  return caught instanceof GitFault ? new Refusal(503, caught.message, fix) : caught;
}
