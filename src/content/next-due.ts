import { join } from 'node:path';
import { CACHE_FOLDER } from '../cache/folder.ts';
import { readCached, writeCached } from '../cache/sealed.ts';

// A build leaves word of when its next scheduled post is due, so that a server need not read every post to know.

const VERSION = 'due-1';

export function noteNextDue(root: string, utc: string | undefined): void {
  writeCached(join(root, CACHE_FOLDER, 'next-due'), VERSION, utc ?? null);
}

/** In milliseconds. Undefined if no build has found a scheduled post. */
export function nextDue(root: string): number | undefined {
  const utc = readCached<string | null>(join(root, CACHE_FOLDER, 'next-due'), VERSION);
  return utc ? Date.parse(utc) : undefined;
}
