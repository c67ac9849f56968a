import { laterOf } from '../../model/post.ts';
import { Fault } from '../../model/problem.ts';
import { momentOf } from '../dates.ts';
import { impliedDate, ownPermalink } from '../permalink.ts';
import type { PastSource, Step, Version } from './replay.ts';

/** What followers saw of one post over its commits. Times are UTC timestamps. */
export interface Life {
  /** The last version that followers could see. Absent if they never saw any. */
  lastSeen?: PastSource;
  /** Each time that the post entered the lists. */
  arrivals: string[];
  /** Each time that the post's file changed while it was listed. */
  updates: string[];
  /** The commits that took the post away from followers, by removing it or making it a draft or a future post. */
  withdrawals: Step[];
  /** Whether followers have the post, as of the last commit. */
  isOut: boolean;
  /** Whether the post is also in lists and feeds, as of the last commit. */
  isListed: boolean;
}

/**
 * Works out a post's arrivals, updates and withdrawals from its versions, which are oldest first. A version was seen
 * only if it came due before the next one replaced it.
 */
export function lifeOf(versions: Version[], timezone: string, now: string): Life {
  const life: Life = { arrivals: [], updates: [], withdrawals: [], isOut: false, isListed: false };
  for (const [index, { step, source }] of versions.entries()) {
    const due = source && !source.snapshot.draft ? dueOf(source, timezone) : undefined;
    if (life.isOut && (due === undefined || due > step.landed)) {
      life.withdrawals.push(step);
      life.isOut = life.isListed = false;
    }
    // Unlisting a post is not a withdrawal, because followers who have the post can still open it.
    if (source?.snapshot.unlisted) life.isListed = false;
    else if (source && due !== undefined && due <= (versions[index + 1]?.step.landed ?? now)) {
      (life.isListed ? life.updates : life.arrivals).push(laterOf(step.landed, due));
      life.lastSeen = source;
      life.isOut = life.isListed = true;
    }
  }
  return life;
}

/**
 * Returns when a version is due to appear, as a UTC timestamp. Returns an empty string, which sorts first, if it has no
 * date, and undefined if its file name has an invalid one.
 */
function dueOf({ path, snapshot }: PastSource, timezone: string): string | undefined {
  try {
    const date = snapshot.date ?? impliedDate(path, ownPermalink(snapshot));
    return date ? momentOf(date, timezone).utc : '';
  } catch (caught) {
    if (caught instanceof Fault) return undefined;
    throw caught;
  }
}
