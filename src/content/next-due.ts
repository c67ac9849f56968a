import { join } from 'node:path';
import { CACHE_FOLDER } from '../cache/folder.ts';
import { readCached, writeCached } from '../cache/sealed.ts';

// A build records in the cache when its next scheduled post is due, so that a server can rebuild at that time without
// reading every post.

const VERSION = 'due-1';

/** Records the UTC timestamp of the next scheduled post, or that there is none. */
export function noteNextDue(root: string, utc: string | undefined): void {
  writeCached(join(root, CACHE_FOLDER, 'next-due'), VERSION, utc ?? null);
}

/**
 * Returns when the next scheduled post is due, in milliseconds since the epoch, or undefined if the last build recorded
 * none.
 */
export function nextDue(root: string): number | undefined {
  const utc = readCached<string | null>(join(root, CACHE_FOLDER, 'next-due'), VERSION);
  return utc ? Date.parse(utc) : undefined;
}
