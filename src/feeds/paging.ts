import type { Activity } from '../model/activity.ts';
import type { Tally } from '../model/site.ts';

/**
 * The page size is fixed, unlike the feed limit, because changing it would move items onto pages that readers have
 * already fetched.
 */
const PAGE_SIZE = 20;

export interface StreamPage {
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
 * deleted post leave gaps, and no new activity slides back onto a page that a reader has finished with.
 */
export function pagesOf(
  oldestFirst: Activity[],
  tallies: Map<string, Tally>,
  placesIn = ({ major, minor }: Tally): number => major + minor,
): StreamPage[] {
  const byMoment = Map.groupBy(oldestFirst, ({ arrived }) => arrived);
  const byPage: Activity[][] = [];
  let taken = 0;
  for (const moment of [...new Set([...byMoment.keys(), ...tallies.keys()])].sort()) {
    const activities = byMoment.get(moment) ?? [];
    const tally = tallies.get(moment);
    const places = tally ? placesIn(tally) : activities.length;
    activities.forEach((activity, index) => {
      // Activities beyond the tally share the last position of their arrival time, so that later ones do not shift.
      const page = Math.floor((taken + Math.min(index, Math.max(places - 1, 0))) / PAGE_SIZE);
      byPage[page] ??= [];
      byPage[page].push(activity);
    });
    taken += places;
  }

  const length = Math.floor(taken / PAGE_SIZE) + 1;
  return Array.from({ length }, (_, index) => ({
    number: index + 1,
    items: byPage[index]?.reverse() ?? [],
    older: index > 0 ? index : undefined,
    newer: index + 1 < length ? index + 2 : undefined,
  }));
}
