import type { ManifestPost } from '../../../contract/manifest.ts';
import { selectPostsToAnnounce } from '../announcement.ts';
import type { SetAsideObject, SyncBacklog } from './backlog.ts';

// Decides which new posts are announced to followers, and which are old ones that were imported. The decision compares
// a post's date with `lastSync`, the time of the last successful sync. For a post that was set aside as unusable, it is
// made as of the sync in which the post first appeared, so that the delay does not change the result. `lastSync` is
// undefined on the first sync, which announces nothing.

/** Chooses which of the listed posts that are not stored yet to announce. */
export function selectNewPostsToAnnounce(
  entries: ManifestPost[],
  backlog: SyncBacklog,
  lastSync?: number,
): Set<ManifestPost> {
  // `backlog.setAside` lists what the last sync could not use. An item may have `shouldAnnounce`, the decision that was
  // made then, or else `appearedAfter`, the time of the last sync before the post appeared.
  const setAsideById = new Map(backlog.setAside.map((object) => [object.id, object]));
  const alreadyChosen = entries.filter(({ id }) => setAsideById.get(id)?.shouldAnnounce);
  const undecided = entries.filter(({ id }) => setAsideById.get(id)?.shouldAnnounce === undefined);
  // Posts that first appeared in the same sync are judged together, since many old ones at once mean an import.
  const batches = Map.groupBy(undecided, ({ id }) => setAsideById.get(id)?.appearedAfter ?? lastSync);
  const newlyChosen = [...batches].flatMap(([since, batch]) => [...selectPostsToAnnounce(batch, since)]);
  return new Set([...alreadyChosen, ...newlyChosen]);
}

/** Returns what `selectNewPostsToAnnounce` will need to know of a post whose manifest entry is invalid in this sync. */
export function findEarlierDecision(
  id: string | undefined,
  backlog: SyncBacklog,
  lastSync?: number,
): Pick<SetAsideObject, 'shouldAnnounce' | 'appearedAfter'> {
  if (lastSync === undefined) return { shouldAnnounce: false };
  const { shouldAnnounce, appearedAfter = lastSync } = backlog.setAside.find((object) => object.id === id) ?? {};
  return { shouldAnnounce, appearedAfter };
}
