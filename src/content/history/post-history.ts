import { laterTimestamp } from '../../model/post.ts';
import { UserError } from '../../model/problem.ts';
import { toPostDate } from '../dates/convert.ts';
import { findHidingReason } from '../front-matter/visibility.ts';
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
  /** The commits that took the post away from followers, by removing it, hiding it or letting it expire. */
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
    // `due` is undefined if this version is never shown, because the post was removed or is hidden.
    const due = source && findShowingTime(source, step, timezone);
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
    const expiryDate = source?.snapshot.visibility.expiryDate;
    const expiry = expiryDate && toPostDate(expiryDate.date, timezone);
    if (history.isPublished && expiry && expiry.utc <= replacedAt) {
      // An expiry has no commit of its own, so it is a step of the commit that set it, at the time that it names.
      history.withdrawals.push({ commit: step.commit, authored: expiry, landed: expiry.utc });
      history.isPublished = history.isListed = false;
    }
  }
  return history;
}

/** Returns when a version is due by all of its dates, or undefined if it is hidden by the time that it could appear. */
function findShowingTime(source: CommittedPostFile, step: HistoryStep, timezone: string): string | undefined {
  const { draft, visibility } = source.snapshot;
  const dated = draft ? undefined : findDueTime(source, timezone);
  if (dated === undefined) return undefined;
  const { publishDate } = visibility;
  const due = publishDate ? laterTimestamp(dated, toPostDate(publishDate.date, timezone).utc) : dated;
  return findHidingReason(visibility, timezone, laterTimestamp(step.landed, due)) ? undefined : due;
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
