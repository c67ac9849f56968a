import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openCache } from '../cache/folder.ts';
import { GitFault, git } from '../git/run.ts';
import { withLock } from '../lock.ts';
import { Refusal } from './input.ts';

/** Where commits go: a branch of a remote or, for a checkout that has none, its own. */
interface Upstream {
  remote?: string;
  /** Such as `refs/heads/main`. */
  ref: string;
}

/** The owner's hooks and signing key are for the owner's commits. */
const UNATTENDED = ['-c', 'core.hooksPath=/dev/null', '-c', 'commit.gpgSign=false', '-c', 'gc.auto=0'];

/** What git keeps while it waits for the owner to go on. */
const UNFINISHED = ['MERGE_HEAD', 'CHERRY_PICK_HEAD', 'REVERT_HEAD', 'rebase-merge', 'rebase-apply'];

/**
 * A work tree of its own beside the owner's checkout, so that apps never meet the owner's uncommitted work.
 * It holds nothing that has been acknowledged and is not upstream, which is why it can live in the cache.
 */
export class Repository {
  readonly #root: string;
  readonly #tree: string;
  #prefix = '';
  #upstream: Upstream = { ref: '' };
  #base = '';

  constructor(root: string) {
    this.#root = root;
    this.#tree = join(openCache(root), 'apps');
  }

  /** The site in the work tree. */
  get siteDir(): string {
    return join(this.#tree, this.#prefix);
  }

  get hasRemote(): boolean {
    return this.#upstream.remote !== undefined;
  }

  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    return withLock(join(openCache(this.#root), 'apps-lock'), work);
  }

  /** Puts the work tree at the upstream's newest commit, and gives that. */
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

  /** The work tree has none of a submodule's files, so a site that is published from it would lose them. */
  async refuseSubmodules(): Promise<void> {
    const folders = await git(this.siteDir, ['ls-tree', '-r', '-d', '-z', 'HEAD']);
    const path = /(?:^|\0)160000 [^\t]+\t([^\0]+)/.exec(folders.toString())?.[1];
    if (!path) return;
    const fix = 'Make it a plain folder, or give the checkout a remote whose pipeline fetches submodules.';
    throw new Refusal(409, `${path} is a submodule, and the companion would publish the site without it.`, fix);
  }

  /** Drops all that came after a commit. */
  async rewind(commit = 'HEAD'): Promise<void> {
    await this.#here('reset', '--quiet', '--hard', commit);
    await this.#here('clean', '-fdq');
  }

  /** Commits what has changed under `content/`, if anything has. No text of the app's is ever an argument. */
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
    // By name and with force, since the owner's .gitignore might otherwise drop a file without a word.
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

  /** `file` is relative to the site. */
  fileAt(commit: string, file: string): Promise<Buffer> {
    return git(this.#tree, ['cat-file', '--filters', `${commit}:${this.#prefix}${file}`]);
  }

  head(): Promise<string> {
    return this.#here('rev-parse', 'HEAD');
  }

  /** Takes the commits upstream, never by force. False if somebody else got there first. */
  async land(): Promise<boolean> {
    const { remote, ref } = this.#upstream;
    const head = await this.head();
    try {
      if (remote) await this.#network('push', '--quiet', '--no-verify', remote, `${head}:${ref}`);
      else await this.#advanceOwnersBranch(head);
    } catch (caught) {
      const tip = await this.#upstreamTip().catch(() => this.#base);
      // The answer to a push that went through may have been lost.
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
    // A courtesy: git refuses if the owner has commits or changes that are in the way.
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

  /** Git guards a file that the owner has changed, but not one that they have moved or deleted. */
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
      // Only a killed process can have left these: the caller holds the lock.
      for (const name of ['index.lock', 'HEAD.lock']) rmSync(resolve(this.#tree, gitDir, name), { force: true });
      return;
    }
    rmSync(this.#tree, { recursive: true, force: true });
    await this.#owners('worktree', 'add', '--quiet', '--force', '--force', '--detach', this.#tree, 'HEAD');
  }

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

  /** Never just the one that is checked out, which may hold work in progress. */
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

function unavailable(caught: unknown, fix: string): unknown {
  return caught instanceof GitFault ? new Refusal(503, caught.message, fix) : caught;
}
