import { toAs1ActivityId } from '../../../feeds/as1.ts';
import { type Activity, listActivities } from '../../../model/activity.ts';
import type { Core } from '../../core/core.ts';
import { sql } from '../../store/database.ts';
import type { PumpCollectionEntry } from './collection.ts';
import type { PumpView } from './view.ts';

/**
 * One half of a pump.io feed. New posts and shares are major; comments, likes, edits and deletions are minor. This
 * follows lib/model/activity.js in pump.io.
 */
export type PumpFeedSubset = 'major' | 'minor';

/** Lists the owner's activities, newest first: all of them, or those of one subset. */
export function listOutbox(view: PumpView, subset?: PumpFeedSubset): PumpCollectionEntry[] {
  return listActivities(view.site)
    .filter((activity) => !subset || classifyActivity(activity) === subset)
    .reverse()
    .map((activity) => ({ id: toAs1ActivityId(view.site, activity), render: () => view.renderActivity(activity) }));
}

function classifyActivity(activity: Activity): PumpFeedSubset {
  return activity.verb === 'post' && !activity.post.replyTo && !activity.post.likeOf ? 'major' : 'minor';
}

/** The `responses` table holds what other servers sent. Its `kind` is reply, like, repost, mention or post. */
const SUBSET_CONDITIONS = { major: sql`AND kind NOT IN ('reply', 'like')`, minor: sql`AND kind IN ('reply', 'like')` };
/** Selects the direct inbox: responses aimed at the owner, as opposed to posts by accounts that the owner follows. */
const DIRECT_CONDITION = sql`AND (post_id IS NOT NULL OR kind IN ('reply', 'mention'))`;

/** Lists what the site has received over any protocol, newest first, except what the owner has rejected. */
export async function listInbox(
  core: Core,
  view: PumpView,
  { isDirect = false, subset }: { isDirect?: boolean; subset?: PumpFeedSubset },
): Promise<PumpCollectionEntry[]> {
  const subsetCondition = subset ? SUBSET_CONDITIONS[subset] : sql``;
  const directCondition = isDirect ? DIRECT_CONDITION : sql``;
  const rows = await core.database.query<{ id: string }>(sql`
    SELECT id FROM responses WHERE state != 'rejected' ${subsetCondition} ${directCondition}
    ORDER BY received DESC, id`);
  return rows.map(({ id }) => ({
    id: view.inboxActivityId(id),
    async render() {
      const response = await core.responses.findById(id);
      return response && view.renderInboxActivity(response);
    },
  }));
}
