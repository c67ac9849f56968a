import type { SiteInfo } from '../../contract/site.ts';
import type { Post } from '../../model/post.ts';
import type { LivingRecord, PostRecord } from './posts.ts';

/** Something that followers are to be told, once. */
export type Announcement = {
  /** The same for a repeat of this announcement, and for no other: activity ids are made from it. */
  key: string;
  /** In the form of `Moment.utc`. */
  at: string;
  site: SiteInfo;
} & (
  | { verb: 'post'; record: LivingRecord }
  | { verb: 'update'; record: LivingRecord; previous: Post }
  | { verb: 'delete'; record: PostRecord; previous: Post }
  | { verb: 'profile'; previous: SiteInfo }
);

const DAY_MS = 86_400_000;
/** A few old dates at once are drafts that took a while. More are an archive. */
const MOST_BACKDATED = 3;
const MOST_AT_ONCE = 20;

/** Which of the posts that one sync finds new are news. `lastSync` is absent the first time, when none is. */
export function newsAmong<Item extends { published: string }>(
  newestFirst: Item[],
  lastSync: number | undefined,
): Set<Item> {
  if (lastSync === undefined) return new Set();
  const isRecent = ({ published }: Item): boolean => Date.parse(published) > lastSync - 2 * DAY_MS;
  const recent = newestFirst.filter(isRecent);
  return new Set((newestFirst.length - recent.length > MOST_BACKDATED ? recent : newestFirst).slice(0, MOST_AT_ONCE));
}
