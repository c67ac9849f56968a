import { laterTimestamp } from '../../model/post.ts';
import { UserError } from '../../model/problem.ts';
import { toPostDate } from '../dates/convert.ts';
import { declaredPermalink, findImpliedDate } from '../links/permalink.ts';
import type { CommittedPostFile, HistoryStep, PostVersion } from './replay.ts';

// A version's `step` is its commit, and `step.landed` is when readers could first see that commit.

/** What followers saw of one post over its commits. Times are UTC timestamps. */
export interface PostHistory {
  /** The last version that followers could see. Absent if they never saw any. */
  lastVisibleFile?: CommittedPostFile;
  /** Each time that the post entered the site's lists and feeds. */
  arrivals: string[];
  /** Each time that the post's file changed while it was listed. */
  updates: string[];
  /** The commits that took the post away from followers, by removing it or making it a draft or a future post. */
  withdrawals: HistoryStep[];
  /** Whether followers have the post, as of the last commit. */
  isPublished: boolean;
  /** Whether the post is also in lists and feeds, as of the last commit. */
  isListed: boolean;
}

/**
 * Works out a post's arrivals, updates and withdrawals from its versions, which are oldest first. A version was seen
 * only if it came due before the next one replaced it.
 */
export function buildPostHistory(versions: PostVersion[], timezone: string, now: string): PostHistory {
  const history: PostHistory = { arrivals: [], updates: [], withdrawals: [], isPublished: false, isListed: false };
  for (const [index, { step, source }] of versions.entries()) {
    // `due` is undefined if this version is never shown, because the post was removed or is a draft.
    const due = source && !source.snapshot.draft ? findDueTime(source, timezone) : undefined;
    if (history.isPublished && (due === undefined || due > step.landed)) {
      history.withdrawals.push(step);
      history.isPublished = history.isListed = false;
    }
    const replacedAt = versions[index + 1]?.step.landed ?? now;
    // Unlisting a post is not a withdrawal, because followers who have the post can still open it.
    if (source?.snapshot.unlisted) history.isListed = false;
    else if (source && due !== undefined && due <= replacedAt) {
      const shownAt = laterTimestamp(step.landed, due);
      if (history.isListed) history.updates.push(shownAt);
      else history.arrivals.push(shownAt);
      history.lastVisibleFile = source;
      history.isPublished = history.isListed = true;
    }
  }
  return history;
}

/**
 * Returns when a version is due to appear, as a UTC timestamp. Returns an empty string, which sorts first, if it has no
 * date, and undefined if its file name has an invalid one.
 */
function findDueTime({ path, snapshot }: CommittedPostFile, timezone: string): string | undefined {
  try {
    const date = snapshot.date ?? findImpliedDate(path, declaredPermalink(snapshot));
    return date ? toPostDate(date, timezone).utc : '';
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
