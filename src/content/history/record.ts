import { Shelf } from '../../cache/shelf.ts';
import { type Change, type Commit, type Log, readBlobs, readChanges } from '../../git/log.ts';
import type { PostFields } from '../fields.ts';
import { isInDrafts, roleOf } from '../roles.ts';
import type { Source } from '../source.ts';
import { type Snapshot, snapshotOf, snapshotOfSource } from './snapshot.ts';

/** The posts that have been read already, by their blobs' ids. */
export type KnownSources = Map<string | undefined, Source<PostFields>>;

export interface ContentRecord {
  changesIn(commit: Commit): Change[];
  snapshotOf(blob: string): Snapshot | undefined;
}

/** What the commits did to `content/`. Git is asked only about those that the cache does not know. */
export async function readRecord(
  root: string,
  cacheDir: string,
  { commits, prefix }: Pick<Log, 'commits' | 'prefix'>,
  known: KnownSources,
): Promise<ContentRecord> {
  // At the edge of a shallow clone a commit has no parent, and seems to add every file.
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

/** To readers, a post that moves into `_drafts/` is removed, and one that moves out of it is new. */
function counts([path]: Change): boolean {
  return !(isInDrafts(path) && roleOf(path) === 'post');
}
