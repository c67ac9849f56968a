import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { readCached, writeCached } from '../../cache/sealed.ts';
import { git } from '../../git/run.ts';
import { Fault, type Problems } from '../../model/problem.ts';
import type { News } from '../news.ts';
import { Releases } from '../releases.ts';
import { checkOut, tidy } from './checkout.ts';
import type { Verdict } from './proc-receive.ts';

/** A commit that has been built into a release folder. It is saved in the state files, so its keys must not change. */
interface Release {
  commit: string;
  folder: string;
  /** The posts that this release adds, updates and removes. */
  news: News;
  /** When to build again, in epoch milliseconds: the time of the next scheduled post, or of a retry after a failure. */
  due?: number;
}

const STATE_VERSION = 'remote-1';
/** How long the cron job waits after a failed build, so that it does not fail again every minute. */
const RETRY_MS = 3_600_000;
/** Git holds a ref's lock only for an instant, so a lock file of this age was left by a process that died. */
const DEAD_LOCK_MS = 5000;
/** Git passes an all-zero object id as the old value of a new ref, and as the new value of a deleted one. */
const NO_COMMIT = /^0+$/;

/**
 * A bare git repository that publishes its main branch. Its hooks call the methods of this class.
 * A push is built before it is accepted, so that an error can reject it. It goes live only after it is accepted,
 * because git may still refuse it in favour of another push. Two state files connect the hooks' processes: `built`
 * describes the release that is waiting to go live, and `live` the one being served.
 */
export class Remote {
  readonly #bareDir: string;
  readonly #workDir: string;
  readonly #releases: Releases;
  readonly #problems: Problems;
  #mainBranch: Promise<string> | undefined;

  constructor(bareDir: string, deployDir: string, problems: Problems) {
    this.#bareDir = bareDir;
    this.#workDir = join(bareDir, 'tentpost/site');
    this.#releases = new Releases(deployDir);
    this.#problems = problems;
  }

  /** Returns the full ref name of the branch that HEAD points at, such as `refs/heads/main`. */
  mainBranch(): Promise<string> {
    this.#mainBranch ??= this.#git('symbolic-ref', 'HEAD').then((ref) => ref.trim());
    return this.#mainBranch;
  }

  /** Builds a pushed commit, for the pre-receive hook. An error in `problems` rejects the push. */
  async receive(commit: string, previous: string): Promise<void> {
    if (NO_COMMIT.test(commit)) {
      throw new Fault('The main branch cannot be deleted: it is the live site.', 'Push a commit to it instead.');
    }
    await this.#releases.exclusively(async () => {
      await this.#liftDeadLocks();
      await this.#build(commit, NO_COMMIT.test(previous) ? undefined : previous);
    });
  }

  /**
   * Fast-forwards the main branch to a commit and makes that commit live, for the proc-receive hook.
   * Tentpost moves the branch itself for two reasons. Git would refuse the push if another had landed during the build,
   * even one that this commit contains. Git would also run no further hook if the pusher had disconnected.
   */
  advance(ref: string, commit: string): Promise<{ verdict: Verdict; news?: News }> {
    return this.#releases.exclusively(async () => {
      const tip = await this.#tip();
      // Two cases are left to git: a forced push, for which git has its own rules, and a repository with an `update`
      // hook, which only git runs.
      const isOurs = ref === (await this.mainBranch()) && !existsSync(join(this.#bareDir, 'hooks/update'));
      const isForced = tip !== '' && (await this.#git('rev-list', '-1', tip, `^${commit}`)) !== '';
      if (!isOurs || isForced) return { verdict: 'declined' };

      const release = await this.#releaseOf(commit, tip);
      if (!release) return { verdict: 'rejected' };
      await this.#git('update-ref', '-m', 'push', ref, commit, tip);
      return { verdict: 'done', news: await this.#goLive(release) };
    });
  }

  /**
   * Makes the current tip of the main branch live, whichever push left it there, for post-receive and the cron job.
   * Returns undefined if the live site is already up to date, or if the build fails.
   */
  catchUp(): Promise<News | undefined> {
    return this.#releases.exclusively(async () => {
      const commit = await this.#tip();
      const live = this.#recall('live');
      if (!commit || (isCurrent(live, commit) && existsSync(this.#releases.link))) return undefined;

      const release = await this.#releaseOf(commit, live?.commit);
      if (release) return this.#goLive(release);
      if (live) this.#remember('live', { ...live, commit, due: Date.now() + RETRY_MS });
      return undefined;
    });
  }

  /** Returns the release that an earlier hook built for this commit if it is still valid, or else builds a new one. */
  async #releaseOf(commit: string, known: string | undefined): Promise<Release | undefined> {
    const built = this.#recall('built');
    return isCurrent(built, commit) && built?.folder === this.#releases.next ? built : this.#build(commit, known);
  }

  async #goLive(release: Release): Promise<News> {
    // Both state files are deleted before the switch. If the process dies before `live` is written again, no release
    // counts as live, and the next run rebuilds.
    for (const name of ['live', 'built'] as const) rmSync(this.#stateFile(name), { force: true });
    this.#releases.switchOver();
    this.#remember('live', release);
    await this.#afterDeploy(release.news);
    await tidy(this.#workDir);
    return release.news;
  }

  /**
   * Removes the lock files that git leaves if it is killed while moving the branch. They would block every later push.
   */
  async #liftDeadLocks(): Promise<void> {
    for (const name of ['HEAD', await this.mainBranch()]) {
      const file = join(this.#bareDir, `${name}.lock`);
      const takenAt = (): number | undefined => statSync(file, { throwIfNoEntry: false })?.mtimeMs;
      const taken = takenAt();
      if (taken === undefined) continue;
      if (Date.now() - taken < DEAD_LOCK_MS) await delay(DEAD_LOCK_MS);
      if (takenAt() === taken) rmSync(file, { force: true });
    }
  }

  /** Returns the commit at the tip of the main branch, or an empty string before the first push. */
  async #tip(): Promise<string> {
    return (await this.#git('for-each-ref', '--format=%(objectname)', await this.mainBranch())).trim();
  }

  async #build(commit: string, known: string | undefined): Promise<Release | undefined> {
    rmSync(this.#stateFile('built'), { force: true });
    // The build code is imported only here, so that the cron job's usual run, which finds nothing to do, stays cheap.
    const [{ buildRelease }] = await Promise.all([
      import('./build-release.ts'),
      checkOut(this.#bareDir, this.#workDir, commit, known),
    ]);
    const result = await buildRelease(this.#workDir, this.#releases, this.#problems);
    const release = result && { ...result, commit, folder: this.#releases.next };
    if (release) this.#remember('built', release);
    return release;
  }

  async #afterDeploy(news: News): Promise<void> {
    const [{ loadConfig }, { loadPlugins }, { afterDeploy }] = await Promise.all([
      import('../../config/load.ts'),
      import('../../plugins/load.ts'),
      import('../ping.ts'),
    ]);
    const config = await loadConfig(this.#workDir, this.#problems);
    const plugins = await loadPlugins(config, { ...config, root: this.#workDir, url: news.url }, this.#problems);
    await afterDeploy(config, plugins, news, this.#problems);
  }

  async #git(...args: string[]): Promise<string> {
    return (await git(this.#bareDir, ['--git-dir=.', ...args])).toString();
  }

  #recall(name: 'built' | 'live'): Release | undefined {
    return readCached<Release>(this.#stateFile(name), STATE_VERSION);
  }

  #remember(name: 'built' | 'live', release: Release): void {
    writeCached(this.#stateFile(name), STATE_VERSION, release);
  }

  #stateFile(name: 'built' | 'live'): string {
    return join(this.#bareDir, 'tentpost', name);
  }
}

/** Returns whether the release was built from this commit, and no scheduled post has become due since. */
function isCurrent(release: Release | undefined, commit: string): boolean {
  return release?.commit === commit && (release.due ?? Infinity) > Date.now();
}
