import { DiskCache } from '../../cache/disk-cache.ts';
import { type GitCommit, type GitFileChange, type GitLog, readBlobs, readChanges } from '../../git/log.ts';
import { classifyContentFile, isInDrafts } from '../files/roles.ts';
import type { PostFields } from '../front-matter/fields.ts';
import type { SourceFile } from '../sources/source-file.ts';
import { type PostSnapshot, parseSnapshot, toSnapshot } from './snapshot.ts';

/** The posts that this build has already parsed, by git blob id, so that they need not be read from git. */
export type KnownSources = Map<string | undefined, SourceFile<PostFields>>;

/** The changes to `content/` in each commit, and a summary of each committed version of a post. */
export interface ContentChangeLog {
  getChanges(commit: GitCommit): GitFileChange[];
  /** Returns undefined for a version that could not be built. */
  getSnapshot(blob: string): PostSnapshot | undefined;
}

/** Reads what the commits changed in `content/`. Git is asked only about commits and blobs that are not cached. */
export async function readContentChangeLog(
  root: string,
  cacheDir: string,
  { commits, prefix }: Pick<GitLog, 'commits' | 'prefix'>,
  knownSources: KnownSources,
): Promise<ContentChangeLog> {
  // The cache key includes the parent because the oldest commit of a shallow clone has none, and seems to add every
  // file until more history is fetched.
  const toCacheKey = ({ id, parent }: GitCommit): string => `${id} ${parent ?? ''} ${prefix}`;
  const changes = new DiskCache<GitFileChange[]>(cacheDir, 'commits');
  const uncached = commits.filter((commit) => !changes.get(toCacheKey(commit)));
  if (uncached.length > 0) {
    const changesByCommit = await readChanges(root, 'content', uncached);
    for (const commit of uncached)
      changes.set(toCacheKey(commit), (changesByCommit.get(commit.id) ?? []).filter(isVisibleChange));
  }
  const getChanges = (commit: GitCommit): GitFileChange[] => changes.get(toCacheKey(commit)) ?? [];

  // A blob id is git's hash of a file's content. Null is cached for a version that could not be built.
  const snapshots = new DiskCache<PostSnapshot | null>(cacheDir, 'snapshots');
  const unread = new Set<string>();
  for (const [path, blob] of commits.flatMap(getChanges)) {
    if (!blob || knownSources.has(blob) || snapshots.get(blob) !== undefined) continue;
    if (classifyContentFile(path) === 'post') unread.add(blob);
  }
  for await (const [blob, bytes] of readBlobs(root, [...unread])) snapshots.set(blob, parseSnapshot(bytes));
  changes.save();
  snapshots.save();

  return {
    getChanges,
    getSnapshot(blob) {
      const source = knownSources.get(blob);
      return source ? toSnapshot(source) : (snapshots.get(blob) ?? undefined);
    },
  };
}

/**
 * Ignores posts in `_drafts/`. To readers, a post that moves into that folder is removed, and one that moves out of it
 * is new.
 */
function isVisibleChange([path]: GitFileChange): boolean {
  return !(isInDrafts(path) && classifyContentFile(path) === 'post');
}
