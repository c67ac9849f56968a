import { join } from 'node:path';
import { readCacheFile, writeCacheFile } from '../../cache/cache-file.ts';
import { CACHE_FOLDER } from '../../cache/folder.ts';

// A build records in the cache when a post is next due or expires, so that a server can rebuild at that time without
// reading every post.

const FORMAT_VERSION = 'due-1';

/** Records the UTC timestamp of the next scheduled post, or that there is none. */
export function writeNextDue(root: string, utc: string | undefined): void {
  writeCacheFile(join(root, CACHE_FOLDER, 'next-due'), FORMAT_VERSION, utc ?? null);
}

/**
 * Returns when the next scheduled post is due, in milliseconds since the epoch, or undefined if the last build recorded
 * none.
 */
export function readNextDue(root: string): number | undefined {
  const utc = readCacheFile<string | null>(join(root, CACHE_FOLDER, 'next-due'), FORMAT_VERSION);
  return utc ? Date.parse(utc) : undefined;
}
