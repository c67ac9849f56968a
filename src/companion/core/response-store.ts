import type { Config } from '../../config/schema.ts';
import { passesFilter } from '../../model/filter.ts';
import { type Database, type Sql, sql } from '../store/database.ts';
import { type Blocklist, listBlockSubjects } from './blocklist.ts';
import type { ContactStore } from './contacts.ts';
import { OverloadedError } from './job-queue.ts';
import {
  type IncomingResponse,
  type NormalizedResponse,
  normalizeResponse,
  type ResponseState,
  type StoredResponse,
  toFilterableResponse,
} from './response.ts';
import { buildPruneQuery } from './storage-limits.ts';

/**
 * How many responses are kept in each state. `held` responses await moderation, and `inbox` ones are shown only to the
 * owner. At the limit, new held responses are refused, while the oldest inbox and rejected ones are deleted.
 */
const MAX_RESPONSES_BY_STATE = { held: 10_000, inbox: 20_000, rejected: 10_000 };
const MAX_RESPONSES_PER_POST = 20_000;

/** Stores and moderates replies, likes, reposts and mentions from every protocol, and the owner's inbox. */
export class ResponseStore {
  /** A hook that runs inside the transaction that stores a response. */
  onReceived: ((response: StoredResponse) => Promise<void>) | undefined;
  readonly #database: Database;
  readonly #config: Config;
  readonly #blocks: Blocklist;
  readonly #followings: ContactStore;

  constructor(database: Database, config: Config, blocks: Blocklist, followings: ContactStore) {
    this.#database = database;
    this.#config = config;
    this.#blocks = blocks;
    this.#followings = followings;
  }

  /**
   * Stores a new or edited response and returns it. Returns undefined if a block or a filter rejects it, in which case
   * any earlier version is removed too.
   */
  receive(incoming: IncomingResponse): Promise<StoredResponse | undefined> {
    return this.#database.transaction(async () => {
      const parent = incoming.inReplyTo ? await this.findBySourceOrUrl(incoming.inReplyTo) : undefined;
      const response = normalizeResponse(incoming, parent);
      const previous = await this.findById(response.id);
      // A `block` filter in the config refuses what matches its authors, hashtags, link domains or mentions.
      const filters = this.#config.filters.filter(({ type }) => type === 'block');
      await this.remove(response.id);
      if (await this.#blocks.isBlocked(response.author)) return undefined;
      if (!filters.every((filter) => passesFilter(filter, toFilterableResponse(response)))) return undefined;

      const stored = {
        ...response,
        state: await this.#decideState(response, previous),
        received: previous?.received ?? Date.now(),
        published: previous?.published ?? response.published,
      };
      await this.#insert(stored);
      if (stored.state === 'inbox') await this.#dropOldest('inbox');
      await this.onReceived?.(stored);
      return stored;
    });
  }

  /**
   * Deletes a response that its author has retracted. Without `source`, deletes all of the author's responses, as when
   * their account has been deleted.
   */
  async withdraw(protocol: string, authorId: string, source?: string): Promise<void> {
    const sourceCondition = source === undefined ? sql`` : sql`AND source = ${source}`;
    await this.#database.query(
      sql`DELETE FROM responses WHERE protocol = ${protocol} AND author_id = ${authorId} ${sourceCondition}`,
    );
  }

  async moderate(id: string, state: 'approved' | 'rejected'): Promise<void> {
    await this.#database.query(sql`UPDATE responses SET state = ${state} WHERE id = ${id} AND state != 'inbox'`);
  }

  async remove(id: string): Promise<void> {
    await this.#database.query(sql`DELETE FROM responses WHERE id = ${id}`);
  }

  /** Deletes all responses by the authors whom a newly blocked subject (a domain, handle or URL) covers. */
  async removeBlocked(subject: string): Promise<void> {
    const onePerAuthor = await this.select(sql`id IN (SELECT MAX(id) FROM responses GROUP BY protocol, author_id)`);
    for (const { protocol, author } of onePerAuthor) {
      if (listBlockSubjects(author).includes(subject)) await this.withdraw(protocol, author.id);
    }
  }

  async findById(id: string): Promise<StoredResponse | undefined> {
    return (await this.select(sql`id = ${id}`))[0];
  }

  /**
   * Finds the earliest response with this `source` or URL. Likes do not match by URL, since a like's URL may be just
   * its author's profile.
   */
  async findBySourceOrUrl(sourceOrUrl: string): Promise<StoredResponse | undefined> {
    const matches = sql`source = ${sourceOrUrl} OR (url = ${sourceOrUrl} AND kind != 'like')`;
    const [earliest] = await this.select(sql`${matches} ORDER BY received LIMIT 1`);
    return earliest;
  }

  /** Lists a post's approved responses, oldest first. */
  listApproved(postId: string): Promise<StoredResponse[]> {
    return this.select(sql`post_id = ${postId} AND state = 'approved' ORDER BY published, id`);
  }

  /** Lists the responses in a state, most recently received first. */
  list(state: ResponseState, limit: number, offset = 0): Promise<StoredResponse[]> {
    return this.select(sql`state = ${state} ORDER BY received DESC, id LIMIT ${limit} OFFSET ${offset}`);
  }

  count(state: ResponseState): Promise<number> {
    return this.#count(sql`state = ${state}`);
  }

  /** Returns the responses that match an SQL condition, which may end in ORDER BY and LIMIT clauses. */
  async select(condition: Sql): Promise<StoredResponse[]> {
    type Row = Pick<StoredResponse, 'state'> & { content: string };
    const rows = await this.#database.query<Row>(sql`SELECT state, content FROM responses WHERE ${condition}`);
    return rows.map(({ state, content }) => ({ ...JSON.parse(content), state }));
  }

  prune(): Promise<void> {
    return this.#dropOldest('rejected');
  }

  async #dropOldest(state: 'inbox' | 'rejected'): Promise<void> {
    await this.#database.query(
      buildPruneQuery(MAX_RESPONSES_BY_STATE[state], sql`responses`, sql`received`, sql`state = ${state}`),
    );
  }

  /**
   * Decides a response's moderation state. Replies and mentions are held, unless the owner follows their author or
   * moderation is `open`. An approval covers only the content that the owner read, so an edit is moderated again.
   * Throws `OverloadedError` if there is no room for the response.
   */
  async #decideState(response: NormalizedResponse, previous: StoredResponse | undefined): Promise<ResponseState> {
    if (response.isPrivate || !response.postId) return 'inbox';
    if (previous?.state === 'rejected') return 'rejected';
    if (previous?.state === 'approved' && serializeModeratedFields(previous) === serializeModeratedFields(response))
      return 'approved';

    const hasText = response.kind === 'reply' || response.kind === 'mention';
    const isFollowed = await this.#followings.get(response.protocol, response.author.id);
    const needsApproval = hasText && !isFollowed && this.#config.companion?.moderation !== 'open';
    const state = needsApproval ? 'held' : 'approved';
    const isFull =
      state === 'held'
        ? (await this.count('held')) >= MAX_RESPONSES_BY_STATE.held
        : (await this.#count(sql`post_id = ${response.postId}`)) >= MAX_RESPONSES_PER_POST;
    if (isFull) throw new OverloadedError();
    return state;
  }

  async #insert(response: StoredResponse): Promise<void> {
    const { id, protocol, source, author, kind, postId, parentId, state, url, published, received } = response;
    await this.#database.query(sql`
      INSERT INTO responses (id, protocol, source, author_id, kind, post_id, parent_id, state, url, published, received, content)
      VALUES (${id}, ${protocol}, ${source}, ${author.id}, ${kind}, ${postId}, ${parentId}, ${state}, ${url}, ${published},
        ${received}, ${JSON.stringify(response)})`);
  }

  async #count(condition: Sql): Promise<number> {
    const query = sql`SELECT COUNT(*) AS count FROM responses WHERE ${condition}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }
}

/** Serializes the fields that the owner judges when approving a response, so that two versions can be compared. */
export function serializeModeratedFields({
  kind,
  author,
  html,
  title,
  contentWarning,
  postId,
}: NormalizedResponse): string {
  return JSON.stringify([kind, author.name, author.url, html, title, contentWarning, postId]);
}
