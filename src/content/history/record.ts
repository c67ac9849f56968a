import { join } from 'node:path';
import { readCached, writeCached } from '../../cache/sealed.ts';
import { type Change, type Commit, readBlobs, readChanges } from '../../git/log.ts';
import { isInDrafts, roleOf } from '../roles.ts';
import { type KnownTexts, type Snapshot, snapshotOf } from './snapshot.ts';

/** Raise it when a snapshot would come out differently. */
const VERSION = 'history-4';

interface Stored {
  changes: Record<string, Change[]>;
  snapshots: Record<string, Snapshot | null>;
}

export interface ContentRecord {
  changesIn(commit: Commit): Change[];
  snapshotOf(blob: string): Snapshot | undefined;
}

/** What the commits did to `content/`. Git is asked only about those that the cache does not know. */
export async function readRecord(
  root: string,
  cacheDir: string,
  commits: Commit[],
  known: KnownTexts,
): Promise<ContentRecord> {
  const file = join(cacheDir, 'history');
  const stored = readCached<Stored>(file, VERSION) ?? { changes: {}, snapshots: {} };

  const unknown = commits.filter((commit) => !stored.changes[keyOf(commit)]);
  if (unknown.length > 0) {
    const changes = await readChanges(root, 'content', unknown);
    for (const commit of unknown) stored.changes[keyOf(commit)] = (changes.get(commit.id) ?? []).filter(counts);

    const blobs = new Set<string>();
    for (const [path, blob] of [...changes.values()].flat().filter(counts)) {
      if (blob && roleOf(path) === 'post' && !(blob in stored.snapshots)) blobs.add(blob);
    }
    for await (const [blob, bytes] of readBlobs(root, [...blobs])) stored.snapshots[blob] = snapshotOf(bytes, known);
    writeCached(file, VERSION, stored);
  }

  return {
    changesIn: (commit) => stored.changes[keyOf(commit)] ?? [],
    snapshotOf: (blob) => stored.snapshots[blob] ?? undefined,
  };
}

/** To readers, a post that moves into `_drafts/` is removed, and one that moves out of it is new. */
function counts([path]: Change): boolean {
  return !(isInDrafts(path) && roleOf(path) === 'post');
}

/** At the edge of a shallow clone a commit has no parent, and seems to add every file. */
function keyOf({ id, parent }: Commit): string {
  return `${id} ${parent ?? ''}`;
}
