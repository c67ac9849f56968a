import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readCached, writeCached } from '../../content/cache.ts';
import { git } from '../../git/run.ts';
import { Fault, type Problems } from '../../model/problem.ts';
import type { News } from '../news.ts';
import { Releases } from '../releases.ts';
import { checkOut, tidy } from './checkout.ts';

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

  constructor(bareDir: string, deployDir: string, problems: Problems) {
    this.#bareDir = bareDir;
    this.#workDir = join(bareDir, 'tentpost/site');
    this.#releases = new Releases(deployDir);
    this.#problems = problems;
  }

  async mainBranch(): Promise<string> {
    return (await this.#git('symbolic-ref', 'HEAD')).trim();
  }

  /** Builds a pushed commit. An error in `problems` rejects the push. */
  async receive(commit: string, previous: string): Promise<void> {
    if (NO_COMMIT.test(commit)) {
      throw new Fault('The main branch cannot be deleted: it is the live site.', 'Push a commit to it instead.');
    }
    await this.#releases.exclusively(() => this.#build(commit, NO_COMMIT.test(previous) ? undefined : previous));
  }

  /** Makes the main branch live, as it is now rather than as any one push left it. Undefined if it already was. */
  catchUp(): Promise<News | undefined> {
    return this.#releases.exclusively(async () => {
      const commit = (await this.#git('for-each-ref', '--format=%(objectname)', await this.mainBranch())).trim();
      const isCurrent = (release?: Release): boolean =>
        release?.commit === commit && (release.due ?? Infinity) > Date.now();
      const live = this.#recall('live');
      if (!commit || (isCurrent(live) && existsSync(this.#releases.link))) return undefined;

      const built = this.#recall('built');
      const isReady = isCurrent(built) && built?.folder === this.#releases.next;
      const release = isReady ? built : await this.#build(commit, live?.commit);
      if (!release) {
        if (live) this.#remember('live', { ...live, commit, due: Date.now() + RETRY_MS });
        return undefined;
      }
      // Should the process die between these, nothing is taken for live, and the next run builds again.
      for (const name of ['live', 'built'] as const) rmSync(this.#stateFile(name), { force: true });
      this.#releases.switchOver();
      this.#remember('live', release);
      await this.#ping();
      await tidy(this.#workDir);
      return release.news;
    });
  }

  async #build(commit: string, known: string | undefined): Promise<Release | undefined> {
    // Loaded only here, so that the timer's usual run, which finds nothing to do, costs little.
    const { buildRelease } = await import('./build-release.ts');
    rmSync(this.#stateFile('built'), { force: true });
    await checkOut(this.#bareDir, this.#workDir, commit, known);
    const result = await buildRelease(this.#workDir, this.#releases, this.#problems);
    const release = result && { ...result, commit, folder: this.#releases.next };
    if (release) this.#remember('built', release);
    return release;
  }

  async #ping(): Promise<void> {
    const [{ loadConfig }, { ping }] = await Promise.all([import('../../config/load.ts'), import('../ping.ts')]);
    await ping(await loadConfig(this.#workDir, this.#problems), this.#problems);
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
