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

/** A commit that has been built into a release. */
interface Release {
  commit: string;
  folder: string;
  news: News;
  /** When its next scheduled post is due, in milliseconds. */
  due?: number;
}

const STATE_VERSION = 'remote-1';
/** How long the timer leaves a build that failed, rather than fail again every minute. */
const RETRY_MS = 3_600_000;
/** Git holds a branch's lock for an instant, so one of this age has lost its holder. */
const DEAD_LOCK_MS = 5000;
const NO_COMMIT = /^0+$/;

/**
 * A bare repository that publishes its main branch. A push is built before it is accepted, so that a fault can reject
 * it, and goes live only after, since git may still refuse it in favour of another.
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

  mainBranch(): Promise<string> {
    this.#mainBranch ??= this.#git('symbolic-ref', 'HEAD').then((ref) => ref.trim());
    return this.#mainBranch;
  }

  /** Builds a pushed commit. An error in `problems` rejects the push. */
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
   * Moves the main branch forward to a commit, and makes that live. Git would refuse it if another push had landed
   * during the build, even one that it contains, and would run no further hook if the pusher had hung up.
   */
  advance(ref: string, commit: string): Promise<{ verdict: Verdict; news?: News }> {
    return this.#releases.exclusively(async () => {
      const tip = await this.#tip();
      // Git has rules for a forced push, and only git runs the owner's update hook.
      const isOurs = ref === (await this.mainBranch()) && !existsSync(join(this.#bareDir, 'hooks/update'));
      const isForced = tip !== '' && (await this.#git('rev-list', '-1', tip, `^${commit}`)) !== '';
      if (!isOurs || isForced) return { verdict: 'declined' };

      const release = await this.#releaseOf(commit, tip);
      if (!release) return { verdict: 'rejected' };
      await this.#git('update-ref', '-m', 'push', ref, commit, tip);
      return { verdict: 'done', news: await this.#goLive(release) };
    });
  }

  /** Makes the main branch live, as it is now rather than as any one push left it. Undefined if it already was. */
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

  async #releaseOf(commit: string, known: string | undefined): Promise<Release | undefined> {
    const built = this.#recall('built');
    return isCurrent(built, commit) && built?.folder === this.#releases.next ? built : this.#build(commit, known);
  }

  async #goLive(release: Release): Promise<News> {
    // Should the process die between these, nothing is taken for live, and the next run builds again.
    for (const name of ['live', 'built'] as const) rmSync(this.#stateFile(name), { force: true });
    this.#releases.switchOver();
    this.#remember('live', release);
    await this.#afterDeploy(release.news);
    await tidy(this.#workDir);
    return release.news;
  }

  /** A git that is killed while it moves the branch leaves these files, and they would stop every later push. */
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

  /** Empty before the first push. */
  async #tip(): Promise<string> {
    return (await this.#git('for-each-ref', '--format=%(objectname)', await this.mainBranch())).trim();
  }

  async #build(commit: string, known: string | undefined): Promise<Release | undefined> {
    rmSync(this.#stateFile('built'), { force: true });
    // Loaded only here, so that the timer's usual run, which finds nothing to do, costs little.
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

function isCurrent(release: Release | undefined, commit: string): boolean {
  return release?.commit === commit && (release.due ?? Infinity) > Date.now();
}
