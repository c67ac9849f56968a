import type { GitCommit } from '../../git/log.ts';
import { defaultPostId } from '../../model/ids.ts';
import type { PostDate } from '../../model/post.ts';
import { toUtcTimestamp } from '../../model/post.ts';
import { parseDate, toPostDate } from '../dates/convert.ts';
import { classifyContentFile } from '../files/roles.ts';
import type { ContentChangeLog } from './change-log.ts';
import type { PostSnapshot } from './snapshot.ts';

/** The least time between two steps. Timestamps have whole seconds, so this gives each step its own. */
const MIN_STEP_GAP_MS = 1000;

/** A commit that changed the content, with its place in the site's timeline. */
export interface HistoryStep {
  commit: string;
  /** The author date, which is the one that readers are shown. */
  authored: PostDate;
  /**
   * The commit date as a UTC timestamp, moved forward if necessary to be later than the previous step's. Events are
   * ordered by this time.
   */
  landed: string;
}

/** A post as one commit left it. `source` is absent if that commit removed the post. */
export interface PostVersion {
  step: HistoryStep;
  source?: CommittedPostFile;
}

/** A post's file in one commit: its path under `content/`, its git blob id and a summary of its front matter. */
export interface CommittedPostFile {
  path: string;
  blob: string;
  snapshot: PostSnapshot;
}

export interface ReplayResult {
  /** The versions of each post by its id, oldest first. */
  versions: Map<string, PostVersion[]>;
  /** The steps that changed each file that is not a post, by its path under `content/`, oldest first. */
  fileSteps: Map<string, HistoryStep[]>;
  /** The commits that changed any content. */
  steps: HistoryStep[];
  /**
   * The `landed` time that uncommitted changes get: a second after the last step. Absent if no content is committed.
   */
  nextLanded?: string;
}

/**
 * Walks through the commits, oldest first, and collects the versions of each post. Posts are tracked by id rather than
 * by path, so a file that is renamed and keeps its `id` stays the same post.
 */
export function replayCommits(commits: GitCommit[], changeLog: ContentChangeLog): ReplayResult {
  const versions = new Map<string, PostVersion[]>();
  const fileSteps = new Map<string, HistoryStep[]>();
  /** The git blob id of each file as of the commit being replayed, or null once the file is removed. */
  const blobByPath = new Map<string, string | null>();
  const idByPath = new Map<string, string>();
  let landedMs = 0;
  const steps: HistoryStep[] = [];

  for (const commit of commits) {
    // A change that leaves the blob the same, such as a change of file mode, is not an edit.
    const changes = new Map(
      changeLog.getChanges(commit).filter(([path, blob]) => (blobByPath.get(path) ?? null) !== blob),
    );
    if (changes.size === 0) continue;
    landedMs = Math.max(landedMs + MIN_STEP_GAP_MS, commit.committed);
    const step = toHistoryStep(commit, landedMs);
    steps.push(step);
    const removedPathById = new Map<string, string>();
    const addedById = new Map<string, PostVersion>();

    for (const [path, blob] of changes) {
      blobByPath.set(path, blob);
      if (classifyContentFile(path) !== 'post') {
        append(fileSteps, path, step);
        continue;
      }
      const snapshot = blob ? changeLog.getSnapshot(blob) : undefined;
      // A version that could not be built was never published, so the previous version stays current.
      if (blob && !snapshot) continue;
      const formerId = idByPath.get(path);
      if (formerId) removedPathById.set(formerId, path);
      idByPath.delete(path);
      if (!blob || !snapshot) continue;
      const id = snapshot.id ?? defaultPostId(path);
      idByPath.set(path, id);
      addedById.set(id, { step, source: { path, blob, snapshot } });
    }

    for (const [id, version] of addedById) append(versions, id, version);
    for (const [id, path] of removedPathById) {
      // The post is not removed if another file has taken over its id, in this commit or an earlier one.
      if (!addedById.has(id) && versions.get(id)?.at(-1)?.source?.path === path) append(versions, id, { step });
    }
  }
  return { versions, fileSteps, steps, nextLanded: landedMs ? toUtcTimestamp(landedMs + MIN_STEP_GAP_MS) : undefined };
}

function toHistoryStep(commit: GitCommit, landedMs: number): HistoryStep {
  const authored = toPostDate(parseDate(commit.authored) ?? { wall: commit.committed, offset: 0 }, 'UTC');
  return { commit: commit.id, authored, landed: toUtcTimestamp(landedMs) };
}

function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
