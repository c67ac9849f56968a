/** Not the feed's limit: a change to that would move items onto pages that readers have already fetched. */
export const PAGE_SIZE = 20;

export interface StreamPage<Item> {
  /** From 1, the oldest. */
  number: number;
  /** Newest first. */
  items: Item[];
  older?: number;
  newer?: number;
}

/**
 * Pages that are numbered from the oldest, so that a new item changes only the last. That one is never full, and may
 * be empty: a page gets its link to the next in the same build as its last item, and is then left alone.
 */
export function pagesOf<Item>(oldestFirst: Item[]): StreamPage<Item>[] {
  const length = Math.floor(oldestFirst.length / PAGE_SIZE) + 1;
  return Array.from({ length }, (_, index) => ({
    number: index + 1,
    items: oldestFirst.slice(index * PAGE_SIZE, (index + 1) * PAGE_SIZE).reverse(),
    older: index > 0 ? index : undefined,
    newer: index + 1 < length ? index + 2 : undefined,
  }));
}
