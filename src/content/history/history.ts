import { readLog } from '../../git/log.ts';
import { utcOf } from '../dates.ts';
import { readRecord } from './record.ts';
import { type Replay, replay, type Step, type Version } from './replay.ts';

/** What git knows of the content. Without git, that is nothing. */
export class History {
  readonly shallow: boolean;
  /** The time of the commit that is checked out, in the form of `Moment.utc`. */
  readonly revision: string | undefined;
  readonly #replay: Replay;

  private constructor(shallow: boolean, revision: string | undefined, replayed: Replay) {
    this.shallow = shallow;
    this.revision = revision;
    this.#replay = replayed;
  }

  static async read(root: string, cacheDir: string): Promise<History> {
    const { commits, shallow } = await readLog(root);
    const head = commits.at(-1);
    const record = await readRecord(root, cacheDir, commits);
    return new History(shallow, head && utcOf(head.committed), replay(commits, record));
  }

  /** The first commit in which the post was no draft. */
  firstPublic(id: string): Step | undefined {
    return this.#versionsOf(id).find(isPublic)?.step;
  }

  /** Since when the post has been listed without a break. One that is not yet committed comes after all the others. */
  listedSince(id: string): string | undefined {
    const versions = this.#versionsOf(id);
    return versions[versions.findLastIndex((version) => !isListed(version)) + 1]?.step.landed ?? this.#replay.next;
  }

  /** The commits after the first public one that changed the post or one of the files it uses, oldest first. */
  edits(id: string, files: string[]): Step[] {
    const [first, ...later] = this.#versionsOf(id).filter(isPublic);
    if (!first) return [];
    const steps = [
      ...later.map(({ step }) => step),
      ...files.flatMap((file) => this.#replay.fileSteps.get(file) ?? []),
    ];
    return [...new Set(steps)]
      .filter((step) => step.landed > first.step.landed)
      .sort((a, b) => (a.landed < b.landed ? -1 : 1));
  }

  #versionsOf(id: string): Version[] {
    return this.#replay.versions.get(id) ?? [];
  }
}

function isPublic({ source }: Version): boolean {
  return source !== undefined && !source.snapshot.draft;
}

function isListed(version: Version): boolean {
  return isPublic(version) && !version.source?.snapshot.unlisted;
}
