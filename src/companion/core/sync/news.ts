import type { ManifestPost } from '../../../contract/manifest.ts';
import { selectPostsToAnnounce } from '../announcement.ts';
import type { SetAsideObject, SyncBacklog } from './backlog.ts';

// A post that was set aside is judged as of the sync at which it first appeared, so that the delay makes neither an
// archive into news nor news into an archive. `lastSync` is undefined on the first sync, which announces nothing.

/** Chooses which of the listed posts that are not stored yet to announce. */
export function selectNews(entries: ManifestPost[], backlog: SyncBacklog, lastSync?: number): Set<ManifestPost> {
  const earlier = new Map(backlog.setAside.map((object) => [object.id, object]));
  const decided = entries.filter(({ id }) => earlier.get(id)?.isNews);
  const undecided = entries.filter(({ id }) => earlier.get(id)?.isNews === undefined);
  const batches = Map.groupBy(undecided, ({ id }) => earlier.get(id)?.appearedAfter ?? lastSync);
  return new Set([...decided, ...[...batches].flatMap(([since, batch]) => [...selectPostsToAnnounce(batch, since)])]);
}

/** Returns what `selectNews` will need to know of a post whose manifest entry is invalid in this sync. */
export function recallNewsDecision(
  id: string | undefined,
  backlog: SyncBacklog,
  lastSync?: number,
): Pick<SetAsideObject, 'isNews' | 'appearedAfter'> {
  if (lastSync === undefined) return { isNews: false };
  const { isNews, appearedAfter = lastSync } = backlog.setAside.find((object) => object.id === id) ?? {};
  return { isNews, appearedAfter };
}
