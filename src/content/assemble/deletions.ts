import { defaultGuid } from '../../model/ids.ts';
import { compareText } from '../../model/post.ts';
import type { Deletion } from '../../model/site.ts';
import type { DeletionEvent } from '../history/history.ts';

/**
 * Converts the deletions found in git to the model's, newest first. If a current post has taken over a deleted post's
 * `guid`, the deletion gets the default guid instead, since its tombstone (the feed entry that announces a deletion)
 * would make readers remove the current post.
 */
export function buildDeletions(events: DeletionEvent[], siteId: string, guidsInUse: Set<string>): Deletion[] {
  return events
    .map(({ id, lastPublicFile: { snapshot }, at, arrived, generation }) => {
      // `snapshot` is the post's last public front matter. `at` is when the author deleted the post, `arrived` is when
      // readers could first see that, and `generation` is how many times the post had been deleted before.
      const guid = snapshot.guid && !guidsInUse.has(snapshot.guid) ? snapshot.guid : defaultGuid(siteId, id);
      return { id, guid, type: snapshot.type, at, arrived, returns: generation };
    })
    .sort((a, b) => compareText(b.arrived, a.arrived) || compareText(a.id, b.id));
}
