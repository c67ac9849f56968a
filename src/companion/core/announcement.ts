import type { SiteInfo } from '../../contract/site.ts';
import type { Post } from '../../model/post.ts';
import type { ExistingPostRecord, PostRecord } from './posts.ts';

/**
 * A change to the site that followers must hear about exactly once. A sync (the companion's reading of the published
 * site) creates announcements, and each protocol turns them into its own messages. They are stored in job payloads, so
 * the field names cannot change. `previous` is the post or the site as it was before the change.
 */
export type Announcement = {
  /** Identifies the change: a repeat of this announcement has the same key, and no other has. Activity ids use it. */
  key: string;
  /** When the change was seen, as a UTC timestamp. */
  at: string;
  site: SiteInfo;
} & (
  | { verb: 'post'; record: ExistingPostRecord }
  | { verb: 'update'; record: ExistingPostRecord; previous: Post }
  | { verb: 'delete'; record: PostRecord; previous: Post }
  | { verb: 'profile'; previous: SiteInfo }
);

const DAY_MS = 86_400_000;
/** Up to this many new posts with old dates count as drafts that took a while. More count as an imported archive. */
const MAX_BACKDATED_POSTS = 3;
const MAX_ANNOUNCEMENTS_PER_SYNC = 20;

/**
 * Chooses which of the posts that a sync sees for the first time are announced to followers, so that importing an
 * archive does not flood them. A post is backdated if it is dated over two days before the last sync.
 * `lastSync` is the time of the last successful sync. It is undefined on the first sync, which announces nothing.
 */
export function selectPostsToAnnounce<Item extends { published: string }>(
  newestFirst: Item[],
  lastSync: number | undefined,
): Set<Item> {
  if (lastSync === undefined) return new Set();
  const isRecent = ({ published }: Item): boolean => Date.parse(published) > lastSync - 2 * DAY_MS;
  const recent = newestFirst.filter(isRecent);
  const isArchiveImport = newestFirst.length - recent.length > MAX_BACKDATED_POSTS;
  const candidates = isArchiveImport ? recent : newestFirst;
  return new Set(candidates.slice(0, MAX_ANNOUNCEMENTS_PER_SYNC));
}
