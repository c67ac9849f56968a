import { type TentPost, toTentPost } from '../../../feeds/tent.ts';
import type { Post } from '../../../model/post.ts';
import { type Core, requireSite } from '../../core/core.ts';
import { isExistingPost, type PostRecord } from '../../core/posts.ts';
import { type Sql, sql, sqlList } from '../../store/database.ts';

// A post is "listed" if it is in the site's lists and feeds, and "announced" if followers were sent it when the
// companion first saw it on the published site, at the time `firstSeen`.

/** A post's times in milliseconds, under the names that Tent's `sort_by` parameter takes. */
export type TentPostTimes = Record<'received_at' | 'published_at' | 'updated_at', number>;

/** The fields of a post that a list is filtered and sorted by. */
export type TentTimelineEntry = Pick<TentPost, 'id' | 'type' | 'mentions' | 'licenses' | 'version'> & {
  times: TentPostTimes;
};

const READ_BATCH_SIZE = 200;

/**
 * The site's published posts in Tent's format, together with its notices. A notice is a `delete` or `profile` post,
 * which announces a change and exists only in the companion's database.
 */
export class TentTimeline {
  readonly #core: Core;
  /** A cache of entries by post id, because a post's Tent type cannot be known without loading the whole post. */
  readonly #entries = new Map<string, TentTimelineEntry>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Returns an entry for each listed post and each notice, in no particular order. */
  async listEntries(): Promise<TentTimelineEntry[]> {
    const listed = await this.#core.database.query<{ id: string; version: number }>(
      sql`SELECT id, version FROM posts WHERE state = 'listed'`,
    );
    const stale = listed.filter(({ id, version }) => this.#entries.get(id)?.version !== version).map(({ id }) => id);
    for (let start = 0; start < stale.length; start += READ_BATCH_SIZE) {
      for (const [post, received] of await this.#queryPosts(stale.slice(start, start + READ_BATCH_SIZE))) {
        this.#entries.set(post.id, toTimelineEntry(post, received));
      }
    }
    const notices = await this.listNotices();
    return [
      ...listed.flatMap(({ id }) => this.#entries.get(id) ?? []),
      ...notices.map(([post, received]) => toTimelineEntry(post, received)),
    ];
  }

  listNotices(): Promise<[TentPost, received: number][]> {
    const everyRow = sql`1 = 1`;
    return this.#queryNotices(everyRow);
  }

  /** Returns the posts and notices with these ids, in the same order, skipping those that no longer exist. */
  async readPosts(ids: string[]): Promise<TentPost[]> {
    const found = [...(await this.#queryPosts(ids)), ...(await this.#queryNotices(sql`id IN (${sqlList(ids)})`))];
    const byId = new Map(found.map(([post]) => [post.id, post]));
    return ids.flatMap((id) => byId.get(id) ?? []);
  }

  /** Finds a post or notice by id. Unlisted posts and the photos in albums are found too. */
  async findPost(id: string): Promise<TentPost | undefined> {
    const post = await findLivePostOrPhoto(this.#core, id);
    return post ? toTentPost(await requireSite(this.#core), post) : (await this.readPosts([id]))[0];
  }

  /** Returns the times of a post that has left the list, so that a reader whose cursor names it can go on paging. */
  async findTimesOfRemovedPost(id: string): Promise<TentPostTimes | undefined> {
    const record = await this.#core.posts.findById(id);
    if (!record) return undefined;
    return { received_at: receivedTime(record), published_at: record.published, updated_at: record.published };
  }

  /** Stores a notice. For a `delete` post, `deletedId` is the id of the post that was deleted. */
  async addNotice(post: TentPost, deletedId?: string): Promise<void> {
    await this.#core.database.query(sql`
      INSERT INTO tent_notices (id, deleted_id, received, post)
      VALUES (${post.id}, ${deletedId}, ${Date.now()}, ${JSON.stringify(post)}) ON CONFLICT (id) DO NOTHING`);
  }

  async #queryPosts(ids: string[]): Promise<[TentPost, received: number][]> {
    const site = await requireSite(this.#core);
    const records = await this.#core.posts.select(sql`id IN (${sqlList(ids)})`);
    return records.filter(isExistingPost).map((record) => [toTentPost(site, record.post), receivedTime(record)]);
  }

  /** Loads notices. The deletion of a post that was restored is left out, or a reader would delete the post again. */
  async #queryNotices(condition: Sql): Promise<[TentPost, received: number][]> {
    const rows = await this.#core.database.query<{ post: string; received: number }>(sql`
      SELECT post, received FROM tent_notices WHERE ${condition}
        AND NOT EXISTS (SELECT 1 FROM posts WHERE posts.id = deleted_id AND posts.state != 'deleted')`);
    return rows.map(({ post, received }) => [JSON.parse(post), received]);
  }
}

/** Finds one of the site's posts that has not been deleted, or a photo in one of its albums. */
export async function findLivePostOrPhoto(core: Core, id: string): Promise<Post | undefined> {
  const record = await core.posts.findById(id);
  if (isExistingPost(record)) return record.post;
  // An album's photo has no row of its own, so the albums' JSON is searched. A photo's id is a short hex digest, and
  // checking for that keeps wildcards out of the LIKE pattern, as well as a length that SQLite would reject.
  if (!/^[\da-f]{1,64}$/.test(id)) return undefined;
  const albums = await core.posts.select(sql`type = 'album' AND post LIKE ${`%"id":"${id}"%`}`);
  return albums.flatMap(({ post }) => post?.photos ?? []).find((photo) => photo.id === id);
}

/**
 * Returns the time for a post's `received_at`. Posts that were never announced, such as an imported archive, were all
 * first seen at once, so their publication dates are used instead.
 */
export function receivedTime({ announced, firstSeen, published }: PostRecord): number {
  return announced ? firstSeen : published;
}

/** Builds a post's entry. Tent's own times are in seconds, while `received` and the entry's are in milliseconds. */
export function toTimelineEntry(post: Omit<TentPost, 'permissions' | 'app'>, received: number): TentTimelineEntry {
  const { id, type, mentions, licenses, version, published_at, updated_at = published_at } = post;
  const times = { received_at: received, published_at: published_at * 1000, updated_at: updated_at * 1000 };
  return { id, type, mentions, licenses, version, times };
}
