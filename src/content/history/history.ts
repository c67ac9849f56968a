import type { Log } from '../../git/log.ts';
import { defaultId } from '../../model/ids.ts';
import { type Change, compareText, laterOf, type Moment, type Post, utcOf } from '../../model/post.ts';
import type { Tally } from '../../model/site.ts';
import { type Life, lifeOf } from './life.ts';
import { type KnownSources, readRecord } from './record.ts';
import { type PastSource, type Replay, replay, type Step, type Version } from './replay.ts';

/** A post being taken away from followers who had it. */
export interface Loss {
  id: string;
  last: PastSource;
  /** Absent if the removal is not committed yet. */
  step?: Step;
  at: string;
  arrived: string;
  /** How many losses of this post came before. */
  returns: number;
  /** The post came back afterwards. */
  undone: boolean;
}

/** What git says of a post that is there. */
export type Past = Pick<Post, 'arrived' | 'relistings' | 'edits' | 'version' | 'returns'> & { lastEdited?: Moment };

export interface Clock {
  timezone: string;
  now: Date;
}

/**
 * What git knows of the content. Without git, that is nothing.
 * Posts that differ from the last commit count as one more commit, a second after it.
 */
export class History {
  readonly shallow: boolean;
  /** The time of the commit that is checked out, in the form of `Moment.utc`. */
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

  /** When the first content was committed. */
  get founded(): string | undefined {
    return this.#replay.steps[0]?.written.utc;
  }

  /** Every path under `content/` that has ever held something other than a post. */
  get files(): string[] {
    return [...this.#replay.fileSteps.keys()];
  }

  /** The first commit in which the post was no draft. A file that was given its `id` later keeps the time before. */
  firstPublic(id: string, path: string): Step | undefined {
    const nameless = this.#versionsOf(defaultId(path));
    const end = nameless.at(-1);
    const continues = end?.source !== undefined || end?.step === this.birthOf(id);
    const steps = [continues ? nameless : [], this.#versionsOf(id)].flatMap((list) => list.find(isPublic)?.step ?? []);
    return steps.sort((a, b) => compareText(a.landed, b.landed))[0];
  }

  /** The first commit that has the post at all. */
  birthOf(id: string): Step | undefined {
    return this.#versionsOf(id)[0]?.step;
  }

  /** `source` is the post's file as it is now, and `files` are those that it uses. */
  pastOf(id: string, source: { path: string; textDigest: string }, published: Moment, files: string[]): Past {
    const { next } = this.#replay;
    const versions = this.#versionsOf(id);
    const { arrivals = [], withdrawals = [], isListed = false } = this.#lives.get(id) ?? {};
    const arrived = (isListed && arrivals.at(-1)) || laterOf(next ?? '', published.utc);

    const [first, ...later] = versions.filter(isPublic);
    const steps = this.#stepsAfter(first?.step, later, files);
    const changes = steps.map(({ step, source: past }, index) => changeOf(step, index, past?.snapshot.textDigest));
    const committed = versions.at(-1)?.source;
    if (first && next && (committed?.path !== source.path || committed.snapshot.textDigest !== source.textDigest)) {
      const at = laterOf(next, arrived);
      changes.push({ key: `${changes.length + 2}-${source.textDigest}`, at, arrived: at });
    }

    return {
      arrived,
      relistings: arrivals.length - (isListed ? 1 : 0),
      lastEdited: steps.at(-1)?.step.written,
      edits: isListed ? changes.filter((change, index) => change.arrived > arrived || index === steps.length) : [],
      version: changes.length + 1,
      returns: withdrawals.length,
    };
  }

  /** The commits that changed the profile or its pictures, but for the site's first. */
  profileEdits(files: string[]): Change[] {
    return this.#stepsAfter(this.#replay.steps[0], [], files).map(({ step }, index) => changeOf(step, index));
  }

  /** `present` holds the ids of the posts that readers can open. */
  losses(present: Set<string>): Loss[] {
    const { next = '' } = this.#replay;
    return [...this.#lives].flatMap(([id, { lastSeen: last, withdrawals, isOut }]) => {
      if (!last) return [];
      const steps = isOut && !present.has(id) ? [...withdrawals, undefined] : withdrawals;
      return steps.map((step, returns) => {
        const undone = present.has(id) || returns < steps.length - 1;
        return { id, last, step, at: step?.written.utc ?? next, arrived: step?.landed ?? next, returns, undone };
      });
    });
  }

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

  /** The versions, and the commits that changed one of the files, each commit once and oldest first. */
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

/** Keyed by the text where it can be, so that an edit that was published before it was committed stays one edit. */
function changeOf(step: Step, index: number, textDigest = step.commit.slice(0, 16)): Change {
  return { key: `${index + 2}-${textDigest}`, at: step.written.utc, arrived: step.landed };
}

function isPublic({ source }: Version): boolean {
  return source !== undefined && !source.snapshot.draft;
}
