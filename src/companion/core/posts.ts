import { decodePath, objectKey, urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import { type Database, type Sql, sql } from '../store/database.ts';

/** Mastodon ignores an edit unless it is at least a whole second later than the previous one. */
const MIN_EDIT_INTERVAL_MS = 1000;

/**
 * A `listed` post is in the site's manifest (its published index of posts), and an `unlisted` one is reachable only by
 * its URL. A `held` post has disappeared from the site, and its deletion awaits the owner's confirmation. Until then it
 * is treated as unlisted.
 */
export type PostState = 'listed' | 'unlisted' | 'held' | 'deleted';

/** The companion's record of one of the site's posts. Times are in milliseconds. */
export interface PostRecord {
  id: string;
  url: string;
  /** The URL of the post's JSON object on the site, which a sync reads. */
  objectUrl: string;
  /** A hash of the post's content, which changes with every edit. */
  digest: string;
  type: Post['type'];
  state: PostState;
  /** Whether the post was announced to followers. If so, its edits and its deletion are announced too. */
  announced: boolean;
  /**
   * Increases each time that the post is published again after a deletion. It is part of the post's ActivityPub id,
   * because servers refuse an id that was once deleted.
   */
  generation: number;
  /** Starts at 1, and increases with every change that the companion sees. */
  version: number;
  published: number;
  firstSeen: number;
  /** When the companion saw the post's last edit or its deletion. It equals `firstSeen` if there was neither. */
  changed: number;
  /**
   * The post itself, or undefined once it is deleted. Its `returns` (the public name for the generation) and its
   * `version` equal the record's.
   */
  post?: Post;
}

/** The record of a post that has not been deleted. */
export type ExistingPostRecord = PostRecord & { post: Post };

interface PostRow
  extends Pick<
    PostRecord,
    'id' | 'url' | 'digest' | 'type' | 'state' | 'generation' | 'version' | 'published' | 'changed'
  > {
  object_url: string;
  announced: number;
  first_seen: number;
  post: string | null;
}

/** The companion's copy of the published site's posts. Only a sync writes to it. */
export class PostStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async findById(id: string): Promise<PostRecord | undefined> {
    return (await this.select(sql`id = ${id}`))[0];
  }

  /** Finds a post by `objectKey(id)`, the form of its id that appears in URLs. */
  async findByKey(key: string): Promise<PostRecord | undefined> {
    return (await this.select(sql`object_key = ${key}`))[0];
  }

  /**
   * Finds the undeleted post whose page is at a URL, with or without a trailing slash or `index.html`. The page of a
   * photo in an album finds the album.
   */
  async findByUrl(input: string): Promise<ExistingPostRecord | undefined> {
    const url = URL.parse(input);
    if (!url) return undefined;
    // Decoding the path and encoding it again gives the spelling that is stored.
    const pageUrl = urlOf({ url: `${url.origin}/` }, decodePath(url.pathname)).replace(/\/(index\.html)?$/, '');
    const albumUrl = pageUrl.slice(0, pageUrl.lastIndexOf('/'));
    const candidates = await this.select(sql`url IN (${pageUrl}, ${`${pageUrl}/`}, ${albumUrl}, ${`${albumUrl}/`})`);
    const existing = candidates.filter(isExistingPost);
    const isPage = (candidate: string): boolean => candidate.replace(/\/$/, '') === pageUrl;
    const hasPhoto = ({ url, post }: ExistingPostRecord): boolean =>
      post.photos.some(({ path }) => {
        const albumUrlWithSlash = url.replace(/\/?$/, '/');
        const pathInAlbum = path.slice(post.path.replace(/\/$/, '').length);
        return isPage(urlOf({ url: albumUrlWithSlash }, pathInAlbum));
      });
    return existing.find((record) => isPage(record.url)) ?? existing.find(hasPhoto);
  }

  /** Returns one page of the listed posts, newest first. */
  async listPublic(limit: number, offset = 0): Promise<ExistingPostRecord[]> {
    const pagination = sql`ORDER BY published DESC, id DESC LIMIT ${limit} OFFSET ${offset}`;
    return (await this.select(sql`state = 'listed' ${pagination}`)).filter(isExistingPost);
  }

  async count(state: PostState): Promise<number> {
    const query = sql`SELECT COUNT(*) AS count FROM posts WHERE state = ${state}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  /** Returns the records that match an SQL condition, which may end in ORDER BY and LIMIT clauses. */
  async select(condition: Sql): Promise<PostRecord[]> {
    return (await this.#database.query<PostRow>(sql`SELECT * FROM posts WHERE ${condition}`)).map(toPostRecord);
  }

  /** Lists every record without its `post` field, which is much cheaper than loading the posts. */
  async listWithoutContent(): Promise<PostRecord[]> {
    const rows = await this.#database.query<PostRow>(sql`
      SELECT id, url, object_url, digest, type, state, announced, generation, version, published, first_seen, changed
      FROM posts`);
    return rows.map(toPostRecord);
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

/**
 * Builds the new record of a post that has just been read from the site, given its previous record if there is one.
 * `shouldAnnounce` says whether a new or republished post is to be announced.
 */
export function buildPostRecord(
  previous: PostRecord | undefined,
  post: Post,
  { url, objectUrl, shouldAnnounce }: { url: string; objectUrl: string; shouldAnnounce: boolean },
): ExistingPostRecord {
  const now = Date.now();
  const { id, digest, type } = post;
  const state: PostState = post.unlisted ? 'unlisted' : 'listed';
  const current = { id, url, objectUrl, digest, type, state, published: Date.parse(post.published.utc) };
  let history: Pick<PostRecord, 'announced' | 'generation' | 'version' | 'firstSeen' | 'changed'>;
  if (!isExistingPost(previous)) {
    // `post.returns` counts the republications in the site's git history. Git may know of deletions that the companion
    // never saw, and the reverse, so the higher count wins.
    const generation = Math.max(post.returns, previous ? previous.generation + 1 : 0);
    const version = Math.max(post.version, (previous?.version ?? 0) + 1);
    history = { announced: shouldAnnounce, generation, version, firstSeen: now, changed: now };
  } else if (previous.digest === digest) {
    history = previous;
  } else {
    history = {
      ...previous,
      version: Math.max(post.version, previous.version + 1),
      changed: Math.max(now, previous.changed + MIN_EDIT_INTERVAL_MS),
    };
  }
  return { ...history, ...current, post: { ...post, returns: history.generation, version: history.version } };
}

export function isExistingPost(record: PostRecord | undefined): record is ExistingPostRecord {
  return record?.post !== undefined;
}

function toPostRecord(row: PostRow): PostRecord {
  const { id, url, digest, type, state, generation, version, published, changed } = row;
  const post = row.post ? { ...JSON.parse(row.post), returns: generation, version } : undefined;
  const converted = { objectUrl: row.object_url, announced: row.announced === 1, firstSeen: row.first_seen, post };
  return { id, url, digest, type, state, generation, version, published, changed, ...converted };
}
