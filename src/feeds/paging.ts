import type { Activity } from '../model/activity.ts';
import type { Tally } from '../model/site.ts';

/** Not the feed's limit: a change to that would move items onto pages that readers have already fetched. */
const PAGE_SIZE = 20;

export interface StreamPage {
  /** From 1, the oldest. */
  number: number;
  /** Newest first. */
  items: Activity[];
  older?: number;
  newer?: number;
}

/**
 * Pages that are numbered from the oldest, so that a new activity changes only the last. That one is never full, and
 * may be empty: a page gets its link to the next in the same build as its last place is taken, and is then left alone.
 *
 * Each moment keeps as many places as its tally says, so activities that go with a deleted post leave gaps, and nothing
 * new slides back onto a page that a peer has finished with.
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
