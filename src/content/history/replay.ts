import type { Commit } from '../../git/log.ts';
import { defaultId } from '../../model/ids.ts';
import type { Moment } from '../../model/post.ts';
import { utcOf } from '../../model/post.ts';
import { momentOf, parseDate } from '../dates.ts';
import { roleOf } from '../roles.ts';
import type { ContentRecord } from './record.ts';
import type { Snapshot } from './snapshot.ts';

/** A commit, as a point in the site's life. */
export interface Step {
  commit: string;
  /** When the author made it: what readers are shown. */
  written: Moment;
  /** When it was committed, but always later than the step before: what orders events. In the form of `Moment.utc`. */
  landed: string;
}

/** A post as one commit left it. Without `source`, that commit removed it. */
export interface Version {
  step: Step;
  source?: PastSource;
}

export interface PastSource {
  path: string;
  blob: string;
  snapshot: Snapshot;
}

export interface Replay {
  /** By post id, oldest first. */
  versions: Map<string, Version[]>;
  /** The steps that changed each file that is not a post, oldest first. */
  fileSteps: Map<string, Step[]>;
  /** The commits that changed any content. */
  steps: Step[];
  /** When a change that is not yet committed would land, if anything has been committed. */
  next?: string;
}

/** Follows posts by id rather than by file, so that one that is renamed with its `id` stays the same post. */
export function replay(commits: Commit[], record: ContentRecord): Replay {
  const versions = new Map<string, Version[]>();
  const fileSteps = new Map<string, Step[]>();
  const blobs = new Map<string, string | null>();
  const idByPath = new Map<string, string>();
  let clock = 0;
  const steps: Step[] = [];

  for (const commit of commits) {
    // A change of mode alone is no edit.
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
      // Another file may have taken the id over, in this commit or an earlier one.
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
