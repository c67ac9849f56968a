import { defaultGuid } from '../model/ids.ts';
import { compareText } from '../model/post.ts';
import type { Deletion } from '../model/site.ts';
import type { Loss } from './history/history.ts';

/**
 * Converts the deletions found in git to the model's, newest first. If a current post has taken over a deleted post's
 * `guid`, the deletion gets the default guid instead, since its tombstone in a feed would make readers remove the
 * current post.
 */
export function deletionsOf(losses: Loss[], siteId: string, livingGuids: Set<string>): Deletion[] {
  return losses
    .map(({ id, last: { snapshot }, at, arrived, returns }) => {
      const guid = snapshot.guid && !livingGuids.has(snapshot.guid) ? snapshot.guid : defaultGuid(siteId, id);
      return { id, guid, type: snapshot.type, at, arrived, returns };
    })
    .sort((a, b) => compareText(b.arrived, a.arrived) || compareText(a.id, b.id));
}
