import { laterOf } from '../../model/post.ts';
import { Fault } from '../../model/problem.ts';
import { momentOf } from '../dates.ts';
import { impliedDate, ownPermalink } from '../permalink.ts';
import type { PastSource, Step, Version } from './replay.ts';

/** What a post's versions meant to its followers. Times are in the form of `Moment.utc`. */
export interface Life {
  /** The last version that followers could see. Absent if they never saw any. */
  lastSeen?: PastSource;
  /** When it entered the lists, each time that it did. */
  arrivals: string[];
  /** When its file changed while it was listed. */
  updates: string[];
  /** The commits that took the post away from them: by removing it, or making it a draft or a future post. */
  withdrawals: Step[];
  /** As of the last commit: whether they have it, and whether it is in the lists too. */
  isOut: boolean;
  isListed: boolean;
}

export function lifeOf(versions: Version[], timezone: string, now: string): Life {
  const life: Life = { arrivals: [], updates: [], withdrawals: [], isOut: false, isListed: false };
  for (const [index, { step, source }] of versions.entries()) {
    const due = source && !source.snapshot.draft ? dueOf(source, timezone) : undefined;
    if (life.isOut && (due === undefined || due > step.landed)) {
      life.withdrawals.push(step);
      life.isOut = life.isListed = false;
    }
    // Unlisting a post takes nothing away: those who have it can still open it.
    if (source?.snapshot.unlisted) life.isListed = false;
    else if (source && due !== undefined && due <= (versions[index + 1]?.step.landed ?? now)) {
      (life.isListed ? life.updates : life.arrivals).push(laterOf(step.landed, due));
      life.lastSeen = source;
      life.isOut = life.isListed = true;
    }
  }
  return life;
}

/** When the version is to appear. Empty, which sorts first, if at once. */
function dueOf({ path, snapshot }: PastSource, timezone: string): string | undefined {
  try {
    const date = snapshot.date ?? impliedDate(path, ownPermalink(snapshot));
    return date ? momentOf(date, timezone).utc : '';
  } catch (caught) {
    if (caught instanceof Fault) return undefined;
    throw caught;
  }
}
