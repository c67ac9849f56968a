import type { Commit } from '../../git/log.ts';
import { defaultId } from '../../model/ids.ts';
import type { Moment } from '../../model/post.ts';
import { utcOf } from '../../model/post.ts';
import { momentOf, parseDate } from '../dates.ts';
import { roleOf } from '../roles.ts';
import type { ContentRecord } from './record.ts';
import type { Snapshot } from './snapshot.ts';

/** A commit that changed the content, with its place in the site's timeline. */
export interface Step {
  commit: string;
  /** The author date, which is the one that readers are shown. */
  written: Moment;
  /**
   * The commit date as a UTC timestamp, moved forward if necessary to be later than the previous step's. Events are
   * ordered by this time.
   */
  landed: string;
}

/** A post as one commit left it. `source` is absent if that commit removed the post. */
export interface Version {
  step: Step;
  source?: PastSource;
}

/** A post's file in one commit: its path under `content/`, its git blob id and a summary of its front matter. */
export interface PastSource {
  path: string;
  blob: string;
  snapshot: Snapshot;
}

export interface Replay {
  /** The versions of each post by its id, oldest first. */
  versions: Map<string, Version[]>;
  /** The steps that changed each file that is not a post, by its path under `content/`, oldest first. */
  fileSteps: Map<string, Step[]>;
  /** The commits that changed any content. */
  steps: Step[];
  /**
   * The `landed` time that uncommitted changes get: a second after the last step. Absent if no content is committed.
   */
  next?: string;
}

/**
 * Walks through the commits, oldest first, and collects the versions of each post. Posts are tracked by id rather than
 * by path, so a file that is renamed and keeps its `id` stays the same post.
 */
export function replay(commits: Commit[], record: ContentRecord): Replay {
  const versions = new Map<string, Version[]>();
  const fileSteps = new Map<string, Step[]>();
  const blobs = new Map<string, string | null>();
  const idByPath = new Map<string, string>();
  let clock = 0;
  const steps: Step[] = [];

  for (const commit of commits) {
    // A change that leaves the blob the same, such as a change of file mode, is not an edit.
    const changes = new Map(record.changesIn(commit).filter(([path, blob]) => (blobs.get(path) ?? null) !== blob));
    if (changes.size === 0) continue;
    clock = Math.max(clock + 1000, commit.committed);
    const step = stepOf(commit, clock);
    steps.push(step);
    const left = new Map<string, string>();
    const entered = new Map<string, Version>();

    for (const [path, blob] of changes) {
      blobs.set(path, blob);
      if (roleOf(path) !== 'post') {
        append(fileSteps, path, step);
        continue;
      }
      const snapshot = blob ? record.snapshotOf(blob) : undefined;
      // A version that could not be built was never published, so the previous version stays current.
      if (blob && !snapshot) continue;
      const formerId = idByPath.get(path);
      if (formerId) left.set(formerId, path);
      idByPath.delete(path);
      if (!blob || !snapshot) continue;
      const id = snapshot.id ?? defaultId(path);
      idByPath.set(path, id);
      entered.set(id, { step, source: { path, blob, snapshot } });
    }

    for (const [id, version] of entered) append(versions, id, version);
    for (const [id, path] of left) {
      // The post is not removed if another file has taken over its id, in this commit or an earlier one.
      if (!entered.has(id) && versions.get(id)?.at(-1)?.source?.path === path) append(versions, id, { step });
    }
  }
  return { versions, fileSteps, steps, next: clock ? utcOf(clock + 1000) : undefined };
}

function stepOf(commit: Commit, clock: number): Step {
  const written = momentOf(parseDate(commit.authored) ?? { wall: commit.committed, offset: 0 }, 'UTC');
  return { commit: commit.id, written, landed: utcOf(clock) };
}

function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
