import { readLog } from '../../git/log.ts';
import { defaultId } from '../../model/ids.ts';
import { type Change, compareText, type Moment, type Post } from '../../model/post.ts';
import { utcOf } from '../dates.ts';
import { type Life, lifeOf } from './life.ts';
import { readRecord } from './record.ts';
import { type PastSource, type Replay, replay, type Step, type Version } from './replay.ts';

/** A post that followers had and that is gone. */
export interface Loss {
  id: string;
  last: PastSource;
  /** Absent if the removal is not committed yet. */
  step?: Step;
  at: string;
  arrived: string;
  returns: number;
}

/** What git says of a post that is there. */
export type Past = Pick<Post, 'edits' | 'version' | 'returns'> & { listedSince?: string; lastEdited?: Moment };

export interface Clock {
  timezone: string;
  now: Date;
}

/**
 * What git knows of the content. Without git, that is nothing.
 * Files that differ from the last commit count as one more commit, a second after it.
 */
export class History {
  readonly shallow: boolean;
  /** The time of the commit that is checked out, in the form of `Moment.utc`. */
  readonly revision: string | undefined;
  readonly #replay: Replay;
  readonly #clock: Clock;

  private constructor(shallow: boolean, revision: string | undefined, replayed: Replay, clock: Clock) {
    this.shallow = shallow;
    this.revision = revision;
    this.#replay = replayed;
    this.#clock = clock;
  }

  static async read(root: string, cacheDir: string, clock: Clock): Promise<History> {
    const { commits, shallow } = await readLog(root);
    const head = commits.at(-1);
    const record = await readRecord(root, cacheDir, commits);
    return new History(shallow, head && utcOf(head.committed), replay(commits, record), clock);
  }

  /** When the first content was committed. */
  get founded(): string | undefined {
    return this.#replay.first?.written.utc;
  }

  /** The first commit in which the post was no draft. A file that was given its `id` later keeps the time before. */
  firstPublic(id: string, path: string): Step | undefined {
    const nameless = this.#versionsOf(defaultId(path));
    const end = nameless.at(-1);
    const continues = end?.source !== undefined || end?.step === this.birthOf(id);
    const steps = [continues ? nameless : [], this.#versionsOf(id)].flatMap((list) => list.find(isPublic)?.step ?? []);
    return steps.sort((a, b) => compareText(a.landed, b.landed))[0];
  }

  /** `source` is the post's file as it is now, and `files` are those that it uses. */
  pastOf(id: string, source: { path: string; textDigest: string }, published: Moment, files: string[]): Past {
    const { next } = this.#replay;
    const versions = this.#versionsOf(id);
    const listedSince = versions[versions.findLastIndex((version) => !isListed(version)) + 1]?.step.landed ?? next;

    const [first, ...later] = versions.filter(isPublic);
    const steps = this.#stepsAfter(first?.step, later, files).filter(({ step }) => step.landed > published.utc);
    const changes = steps.map(({ step, source: past }, index) => changeOf(step, index, past?.snapshot.textDigest));
    const committed = versions.at(-1)?.source;
    const differs = committed?.path !== source.path || committed.snapshot.textDigest !== source.textDigest;
    if (first && next && differs && next > published.utc) {
      changes.push({ key: `${changes.length + 2}-${source.textDigest}`, at: next, arrived: next });
    }

    return {
      listedSince,
      lastEdited: steps.at(-1)?.step.written,
      edits: changes.filter(({ arrived }) => arrived > (listedSince ?? '')),
      version: changes.length + 1,
      returns: this.#lifeOf(versions).withdrawals.length,
    };
  }

  /** The commits that changed the profile or its pictures, but for the site's first. */
  profileEdits(files: string[]): Change[] {
    return this.#stepsAfter(this.#replay.first, [], files).map(({ step }, index) => changeOf(step, index));
  }

  /** `present` holds the ids of the posts that readers can open. */
  losses(present: Set<string>): Loss[] {
    const { versions, next = '' } = this.#replay;
    const losses: Loss[] = [];
    for (const [id, list] of versions) {
      if (present.has(id)) continue;
      const { lastSeen, withdrawals, isOut } = this.#lifeOf(list);
      if (!lastSeen) continue;
      const step = isOut ? undefined : withdrawals.at(-1);
      const returns = withdrawals.length - (step ? 1 : 0);
      losses.push({ id, last: lastSeen, step, at: step?.written.utc ?? next, arrived: step?.landed ?? next, returns });
    }
    return losses;
  }

  /** The first commit that has the post at all. */
  birthOf(id: string): Step | undefined {
    return this.#versionsOf(id)[0]?.step;
  }

  /** The versions, and the commits that changed one of the files, each commit once and oldest first. */
  #stepsAfter(start: Step | undefined, versions: Version[], files: string[]): Version[] {
    const ofFiles = files.flatMap((file) => this.#replay.fileSteps.get(file) ?? []).map((step): Version => ({ step }));
    return [...new Map([...ofFiles, ...versions].map((version) => [version.step, version])).values()]
      .filter(({ step }) => start && step.landed > start.landed)
      .sort((a, b) => compareText(a.step.landed, b.step.landed));
  }

  #lifeOf(versions: Version[]): Life {
    return lifeOf(versions, this.#clock.timezone, utcOf(this.#clock.now.getTime()));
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

function isListed(version: Version): boolean {
  return isPublic(version) && !version.source?.snapshot.unlisted;
}
