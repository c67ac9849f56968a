import type { GitLog } from '../../git/log.ts';
import { defaultPostId } from '../../model/ids.ts';
import {
  type ContentChange,
  compareText,
  laterTimestamp,
  type Post,
  type PostDate,
  toUtcTimestamp,
} from '../../model/post.ts';
import type { ActivityCounts } from '../../model/site.ts';
import { type KnownSources, readContentChangeLog } from './change-log.ts';
import { buildPostHistory, type PostHistory } from './post-history.ts';
import {
  type CommittedPostFile,
  type HistoryStep,
  type PostVersion,
  type ReplayResult,
  replayCommits,
} from './replay.ts';

// Terms: a step is a commit that changed the content, and its `landed` time is when readers could first see it. A post
// arrives when it enters the site's lists and feeds, and is withdrawn when it is taken away from followers.

/** A post as first published is version 1, so its first edit makes version 2. */
const FIRST_EDIT_VERSION = 2;
/** How many hex digits a digest has. A commit id that stands in for one is cut to this length. */
const DIGEST_LENGTH = 16;

/** The deletion of a post that followers could see. Hiding the post counts too, and so does its expiry. */
export interface DeletionEvent {
  id: string;
  /** The last version of the post that followers could see. */
  lastPublicFile: CommittedPostFile;
  /** The commit that deleted the post. Absent if the deletion is not committed yet. */
  step?: HistoryStep;
  /** When the author deleted the post, as a UTC timestamp. */
  at: string;
  /** When readers could first see the deletion, as a UTC timestamp. */
  arrived: string;
  /** How many times the post had been deleted before. */
  generation: number;
  /** Whether the post was published again afterwards. */
  undone: boolean;
}

/** The fields of a current post that come from the git history. */
export type PostHistoryFields = Pick<Post, 'arrived' | 'relistings' | 'edits' | 'version' | 'returns'> & {
  lastEdited?: PostDate;
};

/** The time zone and the current time, which decide when a dated post was due. */
export interface HistoryClock {
  timezone: string;
  now: Date;
}

/**
 * Answers questions about the git history of `content/`: when posts appeared, were edited and were deleted. Without
 * git, the history is empty.
 * Uncommitted changes to posts count as one more commit, a second after the last.
 */
export class ContentHistory {
  /** Whether the repository is a shallow clone, so that the history is incomplete. */
  readonly shallow: boolean;
  /** The time of the commit that is checked out, as a UTC timestamp. */
  readonly revision: string | undefined;
  readonly #replay: ReplayResult;
  readonly #postHistories = new Map<string, PostHistory>();

  private constructor(
    shallow: boolean,
    revision: string | undefined,
    replayed: ReplayResult,
    { timezone, now }: HistoryClock,
  ) {
    this.shallow = shallow;
    this.revision = revision;
    this.#replay = replayed;
    const nowUtc = toUtcTimestamp(now.getTime());
    for (const [id, versions] of replayed.versions)
      this.#postHistories.set(id, buildPostHistory(versions, timezone, nowUtc));
  }

  static async read(
    root: string,
    cacheDir: string,
    log: Promise<GitLog>,
    clock: HistoryClock,
    knownSources: KnownSources,
  ): Promise<ContentHistory> {
    const { commits, shallow, prefix } = await log;
    const head = commits.at(-1);
    const changeLog = await readContentChangeLog(root, cacheDir, { commits, prefix }, knownSources);
    return new ContentHistory(
      shallow,
      head && toUtcTimestamp(head.committed),
      replayCommits(commits, changeLog),
      clock,
    );
  }

  /** When content was first committed, as a UTC timestamp. */
  get firstCommitTime(): string | undefined {
    return this.#replay.steps[0]?.authored.utc;
  }

  /** Every path under `content/` that has ever held something other than a post. */
  get nonPostPaths(): string[] {
    return [...this.#replay.fileSteps.keys()];
  }

  /**
   * Finds the first commit in which the post was not a draft. If the file was given its `id` later, the commits from
   * when it had the default id count too.
   */
  findFirstPublicStep(id: string, path: string): HistoryStep | undefined {
    const defaultIdVersions = this.#getVersions(defaultPostId(path));
    const lastDefaultIdVersion = defaultIdVersions.at(-1);
    // The default id was this post's if its file still has it, or lost it in the commit that introduced `id`.
    const isSamePost =
      lastDefaultIdVersion?.source !== undefined || lastDefaultIdVersion?.step === this.findFirstStep(id);
    const versionLists = [isSamePost ? defaultIdVersions : [], this.#getVersions(id)];
    const steps = versionLists.flatMap((versions) => versions.find(isPublic)?.step ?? []);
    return steps.sort((a, b) => compareText(a.landed, b.landed))[0];
  }

  /** Finds the first commit that has the post, even as a draft. */
  findFirstStep(id: string): HistoryStep | undefined {
    return this.#getVersions(id)[0]?.step;
  }

  /**
   * Computes when a post arrived and how it was edited. `source` is the post's file as it is now. `files` are the paths
   * of the images and attachments that it uses, since a change to one of them is an edit too.
   */
  computePostFields(
    id: string,
    source: { path: string; textDigest: string },
    published: PostDate,
    files: string[],
  ): PostHistoryFields {
    const { nextLanded } = this.#replay;
    const versions = this.#getVersions(id);
    const { arrivals = [], withdrawals = [], isListed = false } = this.#postHistories.get(id) ?? {};
    const committedArrival = isListed ? arrivals.at(-1) : undefined;
    // A post that the last commit does not list arrives with the uncommitted changes, or on its date if that is later.
    const arrived = committedArrival || laterTimestamp(nextLanded ?? '', published.utc);

    const [first, ...later] = versions.filter(isPublic);
    const steps = this.#listEditsAfter(first?.step, later, files);
    const changes = steps.map(({ step, source: pastFile }, index) =>
      toContentChange(step, index, pastFile?.snapshot.textDigest),
    );
    const committed = versions.at(-1)?.source;
    // A file that differs from its last commit has one more, uncommitted edit.
    const differsFromCommit = committed?.path !== source.path || committed.snapshot.textDigest !== source.textDigest;
    if (first && nextLanded && differsFromCommit) {
      const at = laterTimestamp(nextLanded, arrived);
      changes.push({ key: `${FIRST_EDIT_VERSION + changes.length}-${source.textDigest}`, at, arrived: at });
    }

    return {
      arrived,
      // The current arrival is not counted, only those before it.
      relistings: isListed ? arrivals.length - 1 : arrivals.length,
      lastEdited: steps.at(-1)?.step.authored,
      // Only the edits since the post last entered the lists are kept. The one at `steps.length` is the uncommitted
      // edit.
      edits: isListed ? changes.filter((change, index) => change.arrived > arrived || index === steps.length) : [],
      version: changes.length + 1,
      // `returns` is the number of times that the post was taken away from followers before it came back.
      returns: withdrawals.length,
    };
  }

  /** Lists the commits that changed any of `files` (the profile and its images), except the site's first commit. */
  listProfileEdits(files: string[]): ContentChange[] {
    return this.#listEditsAfter(this.#replay.steps[0], [], files).map(({ step }, index) =>
      toContentChange(step, index),
    );
  }

  /**
   * Lists every deletion in the history, including uncommitted and undone ones. `publishedIds` holds the ids of the
   * posts that readers can open now.
   */
  listDeletions(publishedIds: Set<string>): DeletionEvent[] {
    const { nextLanded = '' } = this.#replay;
    return [...this.#postHistories].flatMap(([id, { lastVisibleFile: lastPublicFile, withdrawals, isPublished }]) => {
      if (!lastPublicFile) return [];
      // A post that the last commit publishes but that is now missing has an uncommitted deletion, which has no step.
      const steps = isPublished && !publishedIds.has(id) ? [...withdrawals, undefined] : withdrawals;
      return steps.map((step, generation): DeletionEvent => {
        const undone = publishedIds.has(id) || generation < steps.length - 1;
        return {
          id,
          lastPublicFile,
          step,
          at: step?.authored.utc ?? nextLanded,
          arrived: step?.landed ?? nextLanded,
          generation,
          undone,
        };
      });
    });
  }

  /** Counts the new posts (major) and the edits and deletions (minor) at each timestamp of the history. */
  countActivities(): Map<string, ActivityCounts> {
    const countsByTime = new Map(this.#replay.steps.map(({ landed }) => [landed, { major: 0, minor: 0 }]));
    const count = (timestamp: string, kind: keyof ActivityCounts): void => {
      const counts = countsByTime.get(timestamp) ?? { major: 0, minor: 0 };
      counts[kind] += 1;
      countsByTime.set(timestamp, counts);
    };
    for (const { arrivals, updates, withdrawals } of this.#postHistories.values()) {
      for (const timestamp of arrivals) count(timestamp, 'major');
      for (const timestamp of [...updates, ...withdrawals.map(({ landed }) => landed)]) count(timestamp, 'minor');
    }
    return countsByTime;
  }

  /**
   * Merges a post's versions with the commits that changed one of `files`. Returns those after `start`, each commit
   * once and oldest first.
   */
  #listEditsAfter(start: HistoryStep | undefined, versions: PostVersion[], files: string[]): PostVersion[] {
    if (versions.length + files.length === 0) return [];
    const fileEdits = files
      .flatMap((file) => this.#replay.fileSteps.get(file) ?? [])
      .map((step): PostVersion => ({ step }));
    // The post's own versions come last, so they replace the file edits of the same commit.
    const versionByStep = new Map([...fileEdits, ...versions].map((version) => [version.step, version]));
    return [...versionByStep.values()]
      .filter(({ step }) => start && step.landed > start.landed)
      .sort((a, b) => compareText(a.step.landed, b.step.landed));
  }

  #getVersions(id: string): PostVersion[] {
    return this.#replay.versions.get(id) ?? [];
  }
}

/**
 * Converts a commit to an edit. The key is the version number (2 for the first edit) and the text's digest if there is
 * one, so that an edit that was published before it was committed keeps its key.
 */
function toContentChange(
  step: HistoryStep,
  index: number,
  textDigest = step.commit.slice(0, DIGEST_LENGTH),
): ContentChange {
  return { key: `${FIRST_EDIT_VERSION + index}-${textDigest}`, at: step.authored.utc, arrived: step.landed };
}

/**
 * Returns whether a version exists and is not a draft. Other blog tools' keys that hide a post, such as `password`,
 * are ignored on purpose. Earlier Tentpost releases did not know them, and so dated an undated post by a commit in
 * which such a key hid it. That date may be part of the post's address, so it must not change.
 */
function isPublic({ source }: PostVersion): boolean {
  return source !== undefined && !source.snapshot.draft;
}
