import type { Log } from '../../git/log.ts';
import { defaultId } from '../../model/ids.ts';
import { type Change, compareText, laterOf, type Moment, type Post, utcOf } from '../../model/post.ts';
import type { Tally } from '../../model/site.ts';
import { type Life, lifeOf } from './life.ts';
import { type KnownSources, readRecord } from './record.ts';
import { type PastSource, type Replay, replay, type Step, type Version } from './replay.ts';

/** The deletion of a post that followers could see. Turning the post into a draft or a future post counts too. */
export interface Loss {
  id: string;
  /** The last version of the post that followers could see. */
  last: PastSource;
  /** The commit that deleted the post. Absent if the deletion is not committed yet. */
  step?: Step;
  /** When the author deleted the post, as a UTC timestamp. */
  at: string;
  /** When readers could first see the deletion, as a UTC timestamp. */
  arrived: string;
  /** How many times the post had been deleted before. */
  returns: number;
  /** Whether the post was published again afterwards. */
  undone: boolean;
}

/** The fields of a current post that come from the git history. */
export type Past = Pick<Post, 'arrived' | 'relistings' | 'edits' | 'version' | 'returns'> & { lastEdited?: Moment };

/** The time zone and the current time, which decide when a dated post was due. */
export interface Clock {
  timezone: string;
  now: Date;
}

/**
 * Answers questions about the git history of `content/`: when posts appeared, were edited and were deleted. Without
 * git, the history is empty.
 * Uncommitted changes to posts count as one more commit, a second after the last.
 */
export class History {
  /** Whether the repository is a shallow clone, so that the history is incomplete. */
  readonly shallow: boolean;
  /** The time of the commit that is checked out, as a UTC timestamp. */
  readonly revision: string | undefined;
  readonly #replay: Replay;
  readonly #lives = new Map<string, Life>();

  private constructor(shallow: boolean, revision: string | undefined, replayed: Replay, { timezone, now }: Clock) {
    this.shallow = shallow;
    this.revision = revision;
    this.#replay = replayed;
    const present = utcOf(now.getTime());
    for (const [id, versions] of replayed.versions) this.#lives.set(id, lifeOf(versions, timezone, present));
  }

  static async read(
    root: string,
    cacheDir: string,
    log: Promise<Log>,
    clock: Clock,
    known: KnownSources,
  ): Promise<History> {
    const { commits, shallow, prefix } = await log;
    const head = commits.at(-1);
    const record = await readRecord(root, cacheDir, { commits, prefix }, known);
    return new History(shallow, head && utcOf(head.committed), replay(commits, record), clock);
  }

  /** When content was first committed, as a UTC timestamp. */
  get founded(): string | undefined {
    return this.#replay.steps[0]?.written.utc;
  }

  /** Every path under `content/` that has ever held something other than a post. */
  get files(): string[] {
    return [...this.#replay.fileSteps.keys()];
  }

  /**
   * Finds the first commit in which the post was not a draft. If the file was given its `id` later, the commits from
   * when it had the default id count too.
   */
  firstPublic(id: string, path: string): Step | undefined {
    const nameless = this.#versionsOf(defaultId(path));
    const end = nameless.at(-1);
    const continues = end?.source !== undefined || end?.step === this.birthOf(id);
    const steps = [continues ? nameless : [], this.#versionsOf(id)].flatMap((list) => list.find(isPublic)?.step ?? []);
    return steps.sort((a, b) => compareText(a.landed, b.landed))[0];
  }

  /** Finds the first commit that has the post, even as a draft. */
  birthOf(id: string): Step | undefined {
    return this.#versionsOf(id)[0]?.step;
  }

  /**
   * Computes when a post arrived and how it was edited. `source` is the post's file as it is now. `files` are the paths
   * of the images and attachments that it uses, since a change to one of them is an edit too.
   */
  pastOf(id: string, source: { path: string; textDigest: string }, published: Moment, files: string[]): Past {
    const { next } = this.#replay;
    const versions = this.#versionsOf(id);
    const { arrivals = [], withdrawals = [], isListed = false } = this.#lives.get(id) ?? {};
    const arrived = (isListed && arrivals.at(-1)) || laterOf(next ?? '', published.utc);

    const [first, ...later] = versions.filter(isPublic);
    const steps = this.#stepsAfter(first?.step, later, files);
    const changes = steps.map(({ step, source: past }, index) => changeOf(step, index, past?.snapshot.textDigest));
    const committed = versions.at(-1)?.source;
    // A file that differs from its last commit has one more, uncommitted edit.
    if (first && next && (committed?.path !== source.path || committed.snapshot.textDigest !== source.textDigest)) {
      const at = laterOf(next, arrived);
      changes.push({ key: `${changes.length + 2}-${source.textDigest}`, at, arrived: at });
    }

    return {
      arrived,
      relistings: arrivals.length - (isListed ? 1 : 0),
      lastEdited: steps.at(-1)?.step.written,
      // Only the edits since the post last entered the lists are kept. The one at `steps.length` is the uncommitted
      // edit.
      edits: isListed ? changes.filter((change, index) => change.arrived > arrived || index === steps.length) : [],
      version: changes.length + 1,
      returns: withdrawals.length,
    };
  }

  /** Lists the commits that changed any of `files` (the profile and its images), except the site's first commit. */
  profileEdits(files: string[]): Change[] {
    return this.#stepsAfter(this.#replay.steps[0], [], files).map(({ step }, index) => changeOf(step, index));
  }

  /**
   * Lists every deletion in the history, including uncommitted and undone ones. `publishedIds` holds the ids of the
   * posts that readers can open now.
   */
  losses(present: Set<string>): Loss[] {
    const { next = '' } = this.#replay;
    return [...this.#lives].flatMap(([id, { lastSeen: last, withdrawals, isOut }]) => {
      if (!last) return [];
      // A post that the last commit publishes but that is now missing has an uncommitted deletion, which has no step.
      const steps = isOut && !present.has(id) ? [...withdrawals, undefined] : withdrawals;
      return steps.map((step, returns): Loss => {
        const undone = present.has(id) || returns < steps.length - 1;
        return { id, last, step, at: step?.written.utc ?? next, arrived: step?.landed ?? next, returns, undone };
      });
    });
  }

  /** Counts the new posts (major) and the edits and deletions (minor) at each timestamp of the history. */
  tallies(): Map<string, Tally> {
    const tallies = new Map(this.#replay.steps.map(({ landed }) => [landed, { major: 0, minor: 0 }]));
    const count = (moment: string, kind: keyof Tally): void => {
      const tally = tallies.get(moment) ?? { major: 0, minor: 0 };
      tally[kind] += 1;
      tallies.set(moment, tally);
    };
    for (const { arrivals, updates, withdrawals } of this.#lives.values()) {
      for (const moment of arrivals) count(moment, 'major');
      for (const moment of [...updates, ...withdrawals.map(({ landed }) => landed)]) count(moment, 'minor');
    }
    return tallies;
  }

  /**
   * Merges a post's versions with the commits that changed one of `files`. Returns those after `start`, each commit
   * once and oldest first.
   */
  #stepsAfter(start: Step | undefined, versions: Version[], files: string[]): Version[] {
    if (versions.length + files.length === 0) return [];
    const ofFiles = files.flatMap((file) => this.#replay.fileSteps.get(file) ?? []).map((step): Version => ({ step }));
    return [...new Map([...ofFiles, ...versions].map((version) => [version.step, version])).values()]
      .filter(({ step }) => start && step.landed > start.landed)
      .sort((a, b) => compareText(a.step.landed, b.step.landed));
  }

  #versionsOf(id: string): Version[] {
    return this.#replay.versions.get(id) ?? [];
  }
}

/**
 * Converts a commit to an edit. The key is the version number (2 for the first edit) and the text's digest if there is
 * one, so that an edit that was published before it was committed keeps its key.
 */
function changeOf(step: Step, index: number, textDigest = step.commit.slice(0, 16)): Change {
  return { key: `${index + 2}-${textDigest}`, at: step.written.utc, arrived: step.landed };
}

function isPublic({ source }: Version): boolean {
  return source !== undefined && !source.snapshot.draft;
}
