import { Fault } from '../../model/problem.ts';
import { momentOf } from '../dates.ts';
import { impliedDate, ownPermalink } from '../permalink.ts';
import type { PastSource, Step, Version } from './replay.ts';

/** What a post's versions meant to its followers. */
export interface Life {
  /** The last version that followers could see. Absent if they never saw any. */
  lastSeen?: PastSource;
  /** The commits that took the post away from them: by removing it, or making it a draft or a future post. */
  withdrawals: Step[];
  /** Whether they have it as of the last commit. */
  isOut: boolean;
}

/** `now` is in the form of `Moment.utc`. */
export function lifeOf(versions: Version[], timezone: string, now: string): Life {
  const life: Life = { withdrawals: [], isOut: false };
  for (const [index, { step, source }] of versions.entries()) {
    const due = source && !source.snapshot.draft ? dueOf(source, timezone) : undefined;
    if (life.isOut && (due === undefined || due > step.landed)) {
      life.withdrawals.push(step);
      life.isOut = false;
    }
    // Unlisting a post takes nothing away: those who have it can still open it.
    const replacedAt = versions[index + 1]?.step.landed ?? now;
    if (source && due !== undefined && due <= replacedAt && !source.snapshot.unlisted) {
      life.lastSeen = source;
      life.isOut = true;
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
