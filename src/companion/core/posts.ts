import { decodePath, objectKey, urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import { type Database, type Sql, sql } from '../store/database.ts';

/** `held` has left the site, and its deletion waits for the owner. Until then it counts as `unlisted` does. */
export type PostState = 'listed' | 'unlisted' | 'held' | 'deleted';

/** What the companion knows of one of the site's posts. Times are in milliseconds. */
export interface PostRecord {
  id: string;
  url: string;
  objectUrl: string;
  digest: string;
  type: Post['type'];
  state: PostState;
  /** Followers were told of it, and so are told of its edits and its deletion. */
  announced: boolean;
  /** The number in its ActivityPub id. */
  generation: number;
  /** From 1, and greater with every change that the companion has seen. */
  version: number;
  published: number;
  firstSeen: number;
  /** When the companion saw its last edit or its deletion. Until then, `firstSeen`. */
  changed: number;
  /** Absent once deleted. Its `returns` and `version` are the record's. */
  post?: Post;
}

export type LivingRecord = PostRecord & { post: Post };

interface Row
  extends Pick<
    PostRecord,
    'id' | 'url' | 'digest' | 'type' | 'state' | 'generation' | 'version' | 'published' | 'changed'
  > {
  object_url: string;
  announced: number;
  first_seen: number;
  post: string | null;
}

/** The companion's copy of the live posts. Only a sync writes to it. */
export class Posts {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async byId(id: string): Promise<PostRecord | undefined> {
    return (await this.where(sql`id = ${id}`))[0];
  }

  /** By `objectKey(id)`, which is how URLs name a post. */
  async byKey(key: string): Promise<PostRecord | undefined> {
    return (await this.where(sql`object_key = ${key}`))[0];
  }

  /** The living post whose page, or whose album photo's page, is at the URL, with or without its last slash. */
  async byUrl(written: string): Promise<LivingRecord | undefined> {
    const url = URL.parse(written);
    if (!url) return undefined;
    const page = urlOf({ url: `${url.origin}/` }, decodePath(url.pathname)).replace(/\/(index\.html)?$/, '');
    const album = page.slice(0, page.lastIndexOf('/'));
    const found = await this.where(sql`url IN (${page}, ${`${page}/`}, ${album}, ${`${album}/`})`);
    const living = found.filter(isLiving);
    const isPage = (candidate: string): boolean => candidate.replace(/\/$/, '') === page;
    const hasPhoto = ({ url, post }: LivingRecord): boolean =>
      post.photos.some(({ path }) =>
        isPage(urlOf({ url: url.replace(/\/?$/, '/') }, path.slice(post.path.replace(/\/$/, '').length))),
      );
    return living.find((record) => isPage(record.url)) ?? living.find(hasPhoto);
  }

  /** Newest first. */
  async listed(limit: number, offset = 0): Promise<LivingRecord[]> {
    const page = sql`ORDER BY published DESC, id DESC LIMIT ${limit} OFFSET ${offset}`;
    return (await this.where(sql`state = 'listed' ${page}`)).filter(isLiving);
  }

  async count(state: PostState): Promise<number> {
    const query = sql`SELECT COUNT(*) AS count FROM posts WHERE state = ${state}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  /** `condition` may end in an order and a limit. */
  async where(condition: Sql): Promise<PostRecord[]> {
    return (await this.#database.query<Row>(sql`SELECT * FROM posts WHERE ${condition}`)).map(recordOf);
  }

  /** Every record, without its post. */
  async index(): Promise<PostRecord[]> {
    const rows = await this.#database.query<Row>(sql`
      SELECT id, url, object_url, digest, type, state, announced, generation, version, published, first_seen, changed
      FROM posts`);
    return rows.map(recordOf);
  }

  async save(record: PostRecord): Promise<void> {
    const {
      id,
      url,
      objectUrl,
      digest,
      type,
      state,
      announced,
      generation,
      version,
      published,
      firstSeen,
      changed,
      post,
    } = record;
    await this.#database.transaction(async () => {
      await this.#database.query(sql`DELETE FROM posts WHERE id = ${id}`);
      await this.#database.query(sql`
        INSERT INTO posts (id, object_key, object_url, url, digest, type, state, announced, generation, version,
          published, first_seen, changed, post)
        VALUES (${id}, ${objectKey(id)}, ${objectUrl}, ${url}, ${digest}, ${type}, ${state}, ${Number(announced)},
          ${generation}, ${version}, ${published}, ${firstSeen}, ${changed}, ${post && JSON.stringify(post)})`);
    });
  }
}

/** The record of a post that has just been read from the site. */
export function recordAfter(
  before: PostRecord | undefined,
  post: Post,
  { url, objectUrl, isNews }: { url: string; objectUrl: string; isNews: boolean },
): LivingRecord {
  const now = Date.now();
  const { id, digest, type } = post;
  const state: PostState = post.unlisted ? 'unlisted' : 'listed';
  const facts = { id, url, objectUrl, digest, type, state, published: Date.parse(post.published.utc) };
  let history: Pick<PostRecord, 'announced' | 'generation' | 'version' | 'firstSeen' | 'changed'>;
  if (!isLiving(before)) {
    // Git may know of deletions that the companion did not see, and the other way round.
    const generation = Math.max(post.returns, before ? before.generation + 1 : 0);
    const version = Math.max(post.version, (before?.version ?? 0) + 1);
    history = { announced: isNews, generation, version, firstSeen: now, changed: now };
  } else if (before.digest === digest) {
    history = before;
  } else {
    // Mastodon ignores an edit that is not a whole second later than the last.
    history = {
      ...before,
      version: Math.max(post.version, before.version + 1),
      changed: Math.max(now, before.changed + 1000),
    };
  }
  return { ...history, ...facts, post: { ...post, returns: history.generation, version: history.version } };
}

export function isLiving(record: PostRecord | undefined): record is LivingRecord {
  return record?.post !== undefined;
}

function recordOf(row: Row): PostRecord {
  const { id, url, digest, type, state, generation, version, published, changed } = row;
  const post = row.post ? { ...JSON.parse(row.post), returns: generation, version } : undefined;
  const own = { objectUrl: row.object_url, announced: row.announced === 1, firstSeen: row.first_seen, post };
  return { id, url, digest, type, state, generation, version, published, changed, ...own };
}
