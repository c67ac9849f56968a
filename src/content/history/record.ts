import { Shelf } from '../../cache/shelf.ts';
import { type Change, type Commit, type Log, readBlobs, readChanges } from '../../git/log.ts';
import type { PostFields } from '../fields.ts';
import { isInDrafts, roleOf } from '../roles.ts';
import type { Source } from '../source.ts';
import { type Snapshot, snapshotOf, snapshotOfSource } from './snapshot.ts';

/** The posts that this build has already parsed, by git blob id, so that they need not be read from git. */
export type KnownSources = Map<string | undefined, Source<PostFields>>;

/** The changes to `content/` in each commit, and a summary of each committed version of a post. */
export interface ContentRecord {
  changesIn(commit: Commit): Change[];
  /** Returns undefined for a version that could not be built. */
  snapshotOf(blob: string): Snapshot | undefined;
}

/** Reads what the commits changed in `content/`. Git is asked only about commits and blobs that are not cached. */
export async function readRecord(
  root: string,
  cacheDir: string,
  { commits, prefix }: Pick<Log, 'commits' | 'prefix'>,
  known: KnownSources,
): Promise<ContentRecord> {
  // The cache key includes the parent because the oldest commit of a shallow clone has none, and seems to add every
  // file until more history is fetched.
  const keyOf = ({ id, parent }: Commit): string => `${id} ${parent ?? ''} ${prefix}`;
  const changes = new Shelf<Change[]>(cacheDir, 'commits');
  const unknown = commits.filter((commit) => !changes.get(keyOf(commit)));
  if (unknown.length > 0) {
    const found = await readChanges(root, 'content', unknown);
    for (const commit of unknown) changes.set(keyOf(commit), (found.get(commit.id) ?? []).filter(counts));
  }
  const changesIn = (commit: Commit): Change[] => changes.get(keyOf(commit)) ?? [];

  const snapshots = new Shelf<Snapshot | null>(cacheDir, 'snapshots');
  const unread = new Set<string>();
  for (const [path, blob] of commits.flatMap(changesIn)) {
    if (!blob || known.has(blob) || snapshots.get(blob) !== undefined) continue;
    if (roleOf(path) === 'post') unread.add(blob);
  }
  for await (const [blob, bytes] of readBlobs(root, [...unread])) snapshots.set(blob, snapshotOf(bytes));
  changes.save();
  snapshots.save();

  return {
    changesIn,
    snapshotOf(blob) {
      const source = known.get(blob);
      return source ? snapshotOfSource(source) : (snapshots.get(blob) ?? undefined);
    },
  };
}

/**
 * Ignores posts in `_drafts/`. To readers, a post that moves into that folder is removed, and one that moves out of it
 * is new.
 */
function counts([path]: Change): boolean {
  return !(isInDrafts(path) && roleOf(path) === 'post');
}
