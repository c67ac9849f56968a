import { as1ActivityId } from '../../feeds/as1.ts';
import { type Activity, activitiesOf } from '../../model/activity.ts';
import type { Core } from '../core/core.ts';
import { sql } from '../store/database.ts';
import type { Entry } from './collection.ts';
import type { View } from './view.ts';

/**
 * One half of a pump.io feed. New posts and shares are major; comments, likes, edits and deletions are minor. This
 * follows lib/model/activity.js in pump.io.
 */
export type Weight = 'major' | 'minor';

/** Lists the owner's activities, newest first: all of them, or those of one subset. */
export function outboxOf(view: View, weight?: Weight): Entry[] {
  return activitiesOf(view.site)
    .filter((activity) => !weight || weightOf(activity) === weight)
    .reverse()
    .map((activity) => ({ id: as1ActivityId(view.site, activity), show: () => view.activity(activity) }));
}

function weightOf(activity: Activity): Weight {
  return activity.verb === 'post' && !activity.post.replyTo && !activity.post.likeOf ? 'major' : 'minor';
}

const KINDS = { major: sql`AND kind NOT IN ('reply', 'like')`, minor: sql`AND kind IN ('reply', 'like')` };
/** Selects the direct inbox: responses aimed at the owner, as opposed to posts by accounts that the owner follows. */
const DIRECT = sql`AND (post_id IS NOT NULL OR kind IN ('reply', 'mention'))`;

/** Lists what the site has received over any protocol, newest first, except what the owner has rejected. */
export async function inboxOf(core: Core, view: View, isDirect: boolean, weight?: Weight): Promise<Entry[]> {
  const rows = await core.database.query<{ id: string }>(sql`
    SELECT id FROM responses WHERE state != 'rejected' ${weight ? KINDS[weight] : sql``} ${isDirect ? DIRECT : sql``}
    ORDER BY received DESC, id`);
  return rows.map(({ id }) => ({
    id: view.receivedId(id),
    async show() {
      const response = await core.responses.byId(id);
      return response && view.received(response);
    },
  }));
}
