import type { Activity } from '../model/activity.ts';
import type { ActivityCounts } from '../model/site.ts';

/**
 * The page size is fixed, unlike the feed limit, because changing it would move items onto pages that readers have
 * already fetched.
 */
const PAGE_SIZE = 20;

/** One page of a feed of activities, which are the site's events: new posts, edits, deletions and profile changes. */
export interface ActivityPage {
  /** The page number. The oldest page is number 1. */
  number: number;
  /** The activities, newest first. */
  items: Activity[];
  /** The number of the next older page, if there is one. */
  older?: number;
  /** The number of the next newer page, if there is one. */
  newer?: number;
}

/**
 * Splits activities into pages that are numbered from the oldest, so that a new activity changes only the last page.
 * The last page is never full and may be empty. A page thus gets its link to the next page in the build that fills it,
 * and does not change afterwards.
 *
 * `tallies` records how many activities originally arrived at each time, and `countPositions` says how many of those
 * count in this feed. Each arrival time keeps that many positions for good. So the activities that disappear with a
 * deleted post leave gaps, and no new activity slides back onto a page that a reader has finished with. By
 * default both kinds count: `major` activities, which are new posts, and `minor` ones, which are edits and deletions.
 */
export function paginateActivities(
  oldestFirst: Activity[],
  tallies: Map<string, ActivityCounts>,
  countPositions = ({ major, minor }: ActivityCounts): number => major + minor,
): ActivityPage[] {
  const byArrival = Map.groupBy(oldestFirst, ({ arrived }) => arrived);
  const byPage: Activity[][] = [];
  let usedPositions = 0;
  const arrivalTimes = [...new Set([...byArrival.keys(), ...tallies.keys()])].sort();
  for (const arrival of arrivalTimes) {
    const activities = byArrival.get(arrival) ?? [];
    const tally = tallies.get(arrival);
    const positions = tally ? countPositions(tally) : activities.length;
    const lastIndex = Math.max(positions - 1, 0);
    activities.forEach((activity, index) => {
      // Activities beyond the tally share the last position of their arrival time, so that later ones do not shift.
      const position = usedPositions + Math.min(index, lastIndex);
      const pageIndex = Math.floor(position / PAGE_SIZE);
      byPage[pageIndex] ??= [];
      byPage[pageIndex].push(activity);
    });
    usedPositions += positions;
  }

  const fullPageCount = Math.floor(usedPositions / PAGE_SIZE);
  const pageCount = fullPageCount + 1;
  return Array.from({ length: pageCount }, (_, pageIndex) => {
    const number = pageIndex + 1;
    return {
      number,
      items: byPage[pageIndex]?.reverse() ?? [],
      older: number > 1 ? number - 1 : undefined,
      newer: number < pageCount ? number + 1 : undefined,
    };
  });
}
