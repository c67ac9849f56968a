import type { Config } from '../../config/schema.ts';
import { passes } from '../../model/filter.ts';
import { type Database, type Sql, sql } from '../store/database.ts';
import { type Blocks, subjectsCovering } from './blocks.ts';
import { keepingNewest } from './bounds.ts';
import type { Contacts } from './contacts.ts';
import { Overloaded } from './jobs.ts';
import {
  filterableResponse,
  type Incoming,
  type ResponseState,
  type SiteResponse,
  tidied,
  type Unjudged,
} from './response.ts';

/**
 * How many responses are kept in each state. At the limit, new held responses are refused, while the oldest inbox and
 * rejected ones are deleted.
 */
const MOST_KEPT = { held: 10_000, inbox: 20_000, rejected: 10_000 };
const MOST_ON_A_POST = 20_000;

/** Stores and moderates replies, likes, reposts and mentions from every protocol, and the owner's inbox. */
export class Responses {
  /** A hook that runs inside the transaction that stores a response. */
  onReceived: ((response: SiteResponse) => Promise<void>) | undefined;
  readonly #database: Database;
  readonly #config: Config;
  readonly #blocks: Blocks;
  readonly #followings: Contacts;

  constructor(database: Database, config: Config, blocks: Blocks, followings: Contacts) {
    this.#database = database;
    this.#config = config;
    this.#blocks = blocks;
    this.#followings = followings;
  }

  /**
   * Stores a new or edited response and returns it. Returns undefined if a block or a filter rejects it, in which case
   * any earlier version is removed too.
   */
  receive(incoming: Incoming): Promise<SiteResponse | undefined> {
    return this.#database.transaction(async () => {
      const parent = incoming.inReplyTo ? await this.find(incoming.inReplyTo) : undefined;
      const response = tidied(incoming, parent);
      const before = await this.byId(response.id);
      const filters = this.#config.filters.filter(({ type }) => type === 'block');
      await this.remove(response.id);
      if (await this.#blocks.covers(response.author)) return undefined;
      if (!filters.every((filter) => passes(filter, filterableResponse(response)))) return undefined;

      const stored = {
        ...response,
        state: await this.#stateOf(response, before),
        received: before?.received ?? Date.now(),
      };
      await this.#insert({ ...stored, published: before?.published ?? stored.published });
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
    const which = source === undefined ? sql`` : sql`AND source = ${source}`;
    await this.#database.query(
      sql`DELETE FROM responses WHERE protocol = ${protocol} AND author_id = ${authorId} ${which}`,
    );
  }

  async moderate(id: string, state: 'approved' | 'rejected'): Promise<void> {
    await this.#database.query(sql`UPDATE responses SET state = ${state} WHERE id = ${id} AND state != 'inbox'`);
  }

  async remove(id: string): Promise<void> {
    await this.#database.query(sql`DELETE FROM responses WHERE id = ${id}`);
  }

  /** Deletes all responses by the authors whom a newly blocked subject covers. */
  async purge(subject: string): Promise<void> {
    const authors = await this.where(sql`id IN (SELECT MAX(id) FROM responses GROUP BY protocol, author_id)`);
    for (const { protocol, author } of authors) {
      if (subjectsCovering(author).includes(subject)) await this.withdraw(protocol, author.id);
    }
  }

  async byId(id: string): Promise<SiteResponse | undefined> {
    return (await this.where(sql`id = ${id}`))[0];
  }

  /**
   * Finds the earliest response with this `source` or URL. Likes do not match by URL, since a like's URL may be just
   * its author's profile.
   */
  async find(name: string): Promise<SiteResponse | undefined> {
    return (await this.where(sql`source = ${name} OR (url = ${name} AND kind != 'like') ORDER BY received LIMIT 1`))[0];
  }

  /** Lists a post's approved responses, oldest first. */
  approvedFor(postId: string): Promise<SiteResponse[]> {
    return this.where(sql`post_id = ${postId} AND state = 'approved' ORDER BY published, id`);
  }

  /** Lists the responses in a state, most recently received first. */
  list(state: ResponseState, limit: number, offset = 0): Promise<SiteResponse[]> {
    return this.where(sql`state = ${state} ORDER BY received DESC, id LIMIT ${limit} OFFSET ${offset}`);
  }

  count(state: ResponseState): Promise<number> {
    return this.#count(sql`state = ${state}`);
  }

  /** Returns the responses that match an SQL condition, which may end in ORDER BY and LIMIT clauses. */
  async where(condition: Sql): Promise<SiteResponse[]> {
    type Row = Pick<SiteResponse, 'state'> & { content: string };
    const rows = await this.#database.query<Row>(sql`SELECT state, content FROM responses WHERE ${condition}`);
    return rows.map(({ state, content }) => ({ ...JSON.parse(content), state }));
  }

  tidy(): Promise<void> {
    return this.#dropOldest('rejected');
  }

  async #dropOldest(state: 'inbox' | 'rejected'): Promise<void> {
    await this.#database.query(keepingNewest(MOST_KEPT[state], sql`responses`, sql`received`, sql`state = ${state}`));
  }

  /**
   * Decides a response's moderation state. Replies and mentions are held, unless the owner follows their author or
   * moderation is `open`. An approval covers only the content that the owner read, so an edit is moderated again.
   * Throws `OverloadedError` if there is no room for the response.
   */
  async #stateOf(response: Unjudged, before: SiteResponse | undefined): Promise<ResponseState> {
    if (response.isPrivate || !response.postId) return 'inbox';
    const wordsOf = ({ kind, author, html, title, contentWarning, postId }: Unjudged): string =>
      JSON.stringify([kind, author.name, author.url, html, title, contentWarning, postId]);
    if (before?.state === 'rejected' || (before?.state === 'approved' && wordsOf(before) === wordsOf(response)))
      return before.state;

    const hasWords = response.kind === 'reply' || response.kind === 'mention';
    const isKnown = await this.#followings.get(response.protocol, response.author.id);
    const state = hasWords && !isKnown && this.#config.companion?.moderation !== 'open' ? 'held' : 'approved';
    const isFull =
      state === 'held'
        ? (await this.count('held')) >= MOST_KEPT.held
        : (await this.#count(sql`post_id = ${response.postId}`)) >= MOST_ON_A_POST;
    if (isFull) throw new Overloaded();
    return state;
  }

  async #insert(response: SiteResponse): Promise<void> {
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
