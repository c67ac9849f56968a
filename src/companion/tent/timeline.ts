import { type TentPost, tentPost } from '../../feeds/tent.ts';
import type { Post } from '../../model/post.ts';
import { type Core, requireSite } from '../core/core.ts';
import { isLiving, type PostRecord } from '../core/posts.ts';
import { listOf, type Sql, sql } from '../store/database.ts';

/** In milliseconds, under the names that `sort_by` takes. */
export type Times = Record<'received_at' | 'published_at' | 'updated_at', number>;

/** What a list is filtered and sorted by. */
export type Entry = Pick<TentPost, 'id' | 'type' | 'mentions' | 'licenses' | 'version'> & { times: Times };

const READ_AT_ONCE = 200;

/** The site's posts as Tent has them, with the delete and profile posts that were announced. */
export class Timeline {
  readonly #core: Core;
  /** By id. Only a saving: a post's Tent type cannot be told without reading it whole. */
  readonly #entries = new Map<string, Entry>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Everything that is listed, in no order. */
  async entries(): Promise<Entry[]> {
    const listed = await this.#core.database.query<{ id: string; version: number }>(
      sql`SELECT id, version FROM posts WHERE state = 'listed'`,
    );
    const stale = listed.filter(({ id, version }) => this.#entries.get(id)?.version !== version).map(({ id }) => id);
    for (let start = 0; start < stale.length; start += READ_AT_ONCE) {
      for (const [post, received] of await this.#posts(stale.slice(start, start + READ_AT_ONCE))) {
        this.#entries.set(post.id, entryOf(post, received));
      }
    }
    const notices = await this.notices();
    return [...listed.flatMap(({ id }) => this.#entries.get(id) ?? []), ...notices.map((one) => entryOf(...one))];
  }

  notices(): Promise<[TentPost, received: number][]> {
    return this.#notices(sql`1 = 1`);
  }

  /** In the order given, less those that are gone. */
  async read(ids: string[]): Promise<TentPost[]> {
    const found = [...(await this.#posts(ids)), ...(await this.#notices(sql`id IN (${listOf(ids)})`))];
    const byId = new Map(found.map(([post]) => [post.id, post]));
    return ids.flatMap((id) => byId.get(id) ?? []);
  }

  /** Unlisted posts and album photos too. */
  async find(id: string): Promise<TentPost | undefined> {
    const post = await ownPost(this.#core, id);
    return post ? tentPost(await requireSite(this.#core), post) : (await this.read([id]))[0];
  }

  /** Where a post stood that has left the list, so that a reader who stopped at it can go on. */
  async formerTimes(id: string): Promise<Times | undefined> {
    const record = await this.#core.posts.byId(id);
    if (!record) return undefined;
    return { received_at: receivedOf(record), published_at: record.published, updated_at: record.published };
  }

  async addNotice(post: TentPost, deletedId?: string): Promise<void> {
    await this.#core.database.query(sql`
      INSERT INTO tent_notices (id, deleted_id, received, post)
      VALUES (${post.id}, ${deletedId}, ${Date.now()}, ${JSON.stringify(post)}) ON CONFLICT (id) DO NOTHING`);
  }

  async #posts(ids: string[]): Promise<[TentPost, received: number][]> {
    const site = await requireSite(this.#core);
    const records = await this.#core.posts.where(sql`id IN (${listOf(ids)})`);
    return records.filter(isLiving).map((record) => [tentPost(site, record.post), receivedOf(record)]);
  }

  /** The deletion of a post that has come back is left out, or a reader would delete it again. */
  async #notices(condition: Sql): Promise<[TentPost, received: number][]> {
    const rows = await this.#core.database.query<{ post: string; received: number }>(sql`
      SELECT post, received FROM tent_notices WHERE ${condition}
        AND NOT EXISTS (SELECT 1 FROM posts WHERE posts.id = deleted_id AND posts.state != 'deleted')`);
    return rows.map(({ post, received }) => [JSON.parse(post), received]);
  }
}

/** A living post of the site's, or a photo in one of its albums. */
export async function ownPost(core: Core, id: string): Promise<Post | undefined> {
  const record = await core.posts.byId(id);
  if (isLiving(record)) return record.post;
  // A photo has no row of its own. Its id is a short digest, and so is safe in a pattern: SQLite refuses a long one.
  if (!/^[\da-f]{1,64}$/.test(id)) return undefined;
  const albums = await core.posts.where(sql`type = 'album' AND post LIKE ${`%"id":"${id}"%`}`);
  return albums.flatMap(({ post }) => post?.photos ?? []).find((photo) => photo.id === id);
}

/** An archive came in all at once, so its posts stand at their own dates. */
export function receivedOf({ announced, firstSeen, published }: PostRecord): number {
  return announced ? firstSeen : published;
}

export function entryOf(post: Omit<TentPost, 'permissions' | 'app'>, received: number): Entry {
  const { id, type, mentions, licenses, version, published_at, updated_at = published_at } = post;
  const times = { received_at: received, published_at: published_at * 1000, updated_at: updated_at * 1000 };
  return { id, type, mentions, licenses, version, times };
}
