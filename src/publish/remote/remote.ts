import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { readCacheFile, writeCacheFile } from '../../cache/cache-file.ts';
import { runGit } from '../../git/run.ts';
import { type Problems, UserError } from '../../model/problem.ts';
import type { PublishSummary } from '../publish-summary.ts';
import { ReleaseFolders } from '../releases.ts';
import { checkOutCommit, runGitGc } from './checkout.ts';
import type { RefUpdateResult } from './proc-receive.ts';

/**
 * A commit that has been built into a release folder, which is one of the complete copies of the site that take turns
 * being live. This record is saved in the state files, so its keys must not change.
 */
interface Release {
  commit: string;
  folder: string;
  /** The posts that this release adds, updates and removes. */
  news: PublishSummary;
  /** When to build again, in epoch milliseconds: the time of the next scheduled post, or of a retry after a failure. */
  due?: number;
}

const STATE_VERSION = 'remote-1';
/** How long the cron job waits after a failed build, so that it does not fail again every minute. */
const RETRY_MS = 60 * 60_000;
/** Git holds a ref's lock only for an instant, so a lock file of this age was left by a process that died. */
const STALE_LOCK_MS = 5000;
/** Git passes an all-zero object id as the old value of a new ref, and as the new value of a deleted one. */
const NULL_OBJECT_ID = /^0+$/;

/**
 * A bare git repository that publishes its main branch. Its hooks call the methods of this class.
 * A push is built before it is accepted, so that an error can reject it. It goes live only after it is accepted,
 * because git may still refuse it in favour of another push. Two state files connect the hooks' processes: `built`
 * describes the release that is waiting to go live, and `live` the one being served.
 */
export class DeployRemote {
  readonly #bareDir: string;
  readonly #workDir: string;
  readonly #releases: ReleaseFolders;
  readonly #problems: Problems;
  #mainBranch: Promise<string> | undefined;

  constructor(bareDir: string, deployDir: string, problems: Problems) {
    this.#bareDir = bareDir;
    this.#workDir = join(bareDir, 'tentpost/site');
    this.#releases = new ReleaseFolders(deployDir);
    this.#problems = problems;
  }

  /** Returns the full ref name of the branch that HEAD points at, such as `refs/heads/main`. */
  readMainBranch(): Promise<string> {
    this.#mainBranch ??= this.#git('symbolic-ref', 'HEAD').then((ref) => ref.trim());
    return this.#mainBranch;
  }

  /** Builds a pushed commit, for the pre-receive hook. An error in `problems` rejects the push. */
  async buildPushedCommit(commit: string, previousTip: string): Promise<void> {
    if (NULL_OBJECT_ID.test(commit)) {
      throw new UserError('The main branch cannot be deleted: it is the live site.', 'Push a commit to it instead.');
    }
    await this.#releases.runLocked(async () => {
      await this.#removeStaleLocks();
      await this.#build(commit, NULL_OBJECT_ID.test(previousTip) ? undefined : previousTip);
    });
  }

  /**
   * Fast-forwards the main branch to a commit and makes that commit live, for the proc-receive hook.
   * Tentpost moves the branch itself for two reasons. Git would refuse the push if another had landed during the build,
   * even one that this commit contains. Git would also run no further hook if the pusher had disconnected.
   */
  fastForwardAndDeploy(ref: string, commit: string): Promise<{ result: RefUpdateResult; news?: PublishSummary }> {
    return this.#releases.runLocked(async () => {
      const tip = await this.#readBranchTip();
      // Two cases are left to git: a forced push, for which git has its own rules, and a repository with an `update`
      // hook, which only git runs.
      const canUpdateRef = ref === (await this.readMainBranch()) && !existsSync(join(this.#bareDir, 'hooks/update'));
      // This `rev-list` prints a commit if the branch has one that the pushed commit does not contain.
      const isForced = tip !== '' && (await this.#git('rev-list', '-1', tip, `^${commit}`)) !== '';
      if (!canUpdateRef || isForced) return { result: 'declined' };

      const release = await this.#findOrBuildRelease(commit, tip);
      if (!release) return { result: 'rejected' };
      await this.#git('update-ref', '-m', 'push', ref, commit, tip);
      return { result: 'done', news: await this.#deploy(release) };
    });
  }

  /**
   * Makes the current tip of the main branch live, whichever push left it there, for post-receive and the cron job.
   * Returns undefined if the live site is already up to date, or if the build fails.
   */
  deployBranchTip(): Promise<PublishSummary | undefined> {
    return this.#releases.runLocked(async () => {
      const commit = await this.#readBranchTip();
      const live = this.#readState('live');
      if (!commit || (isCurrent(live, commit) && existsSync(this.#releases.link))) return undefined;

      const release = await this.#findOrBuildRelease(commit, live?.commit);
      if (release) return this.#deploy(release);
      // The build failed. Recording the commit with a later `due` makes the cron job wait before it tries again.
      if (live) this.#writeState('live', { ...live, commit, due: Date.now() + RETRY_MS });
      return undefined;
    });
  }

  /** Returns the release that an earlier hook built for this commit if it is still valid, or else builds a new one. */
  async #findOrBuildRelease(commit: string, baseCommit: string | undefined): Promise<Release | undefined> {
    const built = this.#readState('built');
    return isCurrent(built, commit) && built?.folder === this.#releases.nextFolder
      ? built
      : this.#build(commit, baseCommit);
  }

  async #deploy(release: Release): Promise<PublishSummary> {
    // Both state files are deleted before the switch. If the process dies before `live` is written again, no release
    // counts as live, and the next run rebuilds.
    for (const name of ['live', 'built'] as const) rmSync(this.#stateFile(name), { force: true });
    this.#releases.activateNext();
    this.#writeState('live', release);
    await this.#notifyAfterDeploy(release.news);
    await runGitGc(this.#workDir);
    return release.news;
  }

  /**
   * Removes the lock files that git leaves if it is killed while moving the branch. They would block every later push.
   */
  async #removeStaleLocks(): Promise<void> {
    for (const name of ['HEAD', await this.readMainBranch()]) {
      const file = join(this.#bareDir, `${name}.lock`);
      const readLockTime = (): number | undefined => statSync(file, { throwIfNoEntry: false })?.mtimeMs;
      const lockTime = readLockTime();
      if (lockTime === undefined) continue;
      if (Date.now() - lockTime < STALE_LOCK_MS) await delay(STALE_LOCK_MS);
      if (readLockTime() === lockTime) rmSync(file, { force: true });
    }
  }

  /** Returns the commit at the tip of the main branch, or an empty string before the first push. */
  async #readBranchTip(): Promise<string> {
    return (await this.#git('for-each-ref', '--format=%(objectname)', await this.readMainBranch())).trim();
  }

  /** Builds a commit into the next release folder. Knowing `baseCommit`, an earlier one, saves copying git objects. */
  async #build(commit: string, baseCommit: string | undefined): Promise<Release | undefined> {
    rmSync(this.#stateFile('built'), { force: true });
    // The build code is imported only here, so that the cron job's usual run, which finds nothing to do, stays cheap.
    const [{ buildRelease }] = await Promise.all([
      import('./build-release.ts'),
      checkOutCommit(this.#bareDir, this.#workDir, commit, baseCommit),
    ]);
    const result = await buildRelease(this.#workDir, this.#releases, this.#problems);
    const release = result && { ...result, commit, folder: this.#releases.nextFolder };
    if (release) this.#writeState('built', release);
    return release;
  }

  async #notifyAfterDeploy(summary: PublishSummary): Promise<void> {
    const [{ loadConfig }, { loadPlugins }, { notifyAfterDeploy }] = await Promise.all([
      import('../../config/load.ts'),
      import('../../plugins/load.ts'),
      import('../ping.ts'),
    ]);
    const config = await loadConfig(this.#workDir, this.#problems);
    const plugins = await loadPlugins(config, { ...config, root: this.#workDir, url: summary.url }, this.#problems);
    await notifyAfterDeploy(config, plugins, summary, this.#problems);
  }

  async #git(...args: string[]): Promise<string> {
    return (await runGit(this.#bareDir, ['--git-dir=.', ...args])).toString();
  }

  #readState(name: 'built' | 'live'): Release | undefined {
    return readCacheFile<Release>(this.#stateFile(name), STATE_VERSION);
  }

  #writeState(name: 'built' | 'live', release: Release): void {
    writeCacheFile(this.#stateFile(name), STATE_VERSION, release);
  }

  #stateFile(name: 'built' | 'live'): string {
    return join(this.#bareDir, 'tentpost', name);
  }
}

/** Returns whether the release was built from this commit, and no scheduled post has become due since. */
function isCurrent(release: Release | undefined, commit: string): boolean {
  return release?.commit === commit && (release.due ?? Infinity) > Date.now();
}
