import { hash } from 'node:crypto';
import { digestOf } from '../../model/digest.ts';
import { type Database, sql } from '../store/database.ts';

export interface Subscription {
  id: string;
  topic: string;
  callback: string;
  secret: string | null;
  expires: number;
}

/** A subscription, together with the feed content that its subscriber has not received yet. */
type Owed = Subscription & { content: string; digest: string };

const MOST_SUBSCRIPTIONS = 10_000;

export function subscriptionId(topic: string, callback: string): string {
  return hash('sha256', `${topic} ${callback}`);
}

/** Stores the hub's subscriptions, and the last content that was read of each subscribed feed (a "topic"). */
export class Subscriptions {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /**
   * Adds or renews a subscription. A new subscriber is assumed to have `content` already. A renewal changes only the
   * expiry and the secret.
   */
  save({ id, topic, callback, secret, expires }: Subscription, content: string): Promise<void> {
    const digest = digestOf(content);
    return this.#database.transaction(async () => {
      await this.#database.query(sql`
        INSERT INTO websub_topics (url, digest, content) VALUES (${topic}, ${digest}, ${content})
        ON CONFLICT (url) DO NOTHING`);
      await this.#database.query(sql`
        INSERT INTO websub_subscriptions (id, topic, callback, secret, digest, expires)
        VALUES (${id}, ${topic}, ${callback}, ${secret}, ${digest}, ${expires})
        ON CONFLICT (id) DO UPDATE SET secret = excluded.secret, expires = excluded.expires`);
    });
  }

  async remove(id: string): Promise<void> {
    await this.#database.query(sql`DELETE FROM websub_subscriptions WHERE id = ${id}`);
  }

  /** Returns whether the subscription fits within the limit. The count leaves it out, so that a renewal always fits. */
  async hasRoomFor(id: string): Promise<boolean> {
    const query = sql`SELECT COUNT(*) AS count FROM websub_subscriptions WHERE id != ${id}`;
    return ((await this.#database.query<{ count: number }>(query))[0]?.count ?? 0) < MOST_SUBSCRIPTIONS;
  }

  async topics(): Promise<string[]> {
    const query = sql`SELECT DISTINCT topic FROM websub_subscriptions WHERE expires > ${Date.now()}`;
    return (await this.#database.query<{ topic: string }>(query)).map(({ topic }) => topic);
  }

  /** Stores a feed's current content, and returns the subscriptions that have not received it. */
  async update(topic: string, content: string): Promise<Subscription[]> {
    const digest = digestOf(content);
    await this.#database.query(sql`
      UPDATE websub_topics SET digest = ${digest}, content = ${content} WHERE url = ${topic} AND digest != ${digest}`);
    return this.#database.query(sql`
      SELECT * FROM websub_subscriptions WHERE topic = ${topic} AND digest != ${digest} AND expires > ${Date.now()}`);
  }

  async owedTo(id: string): Promise<Owed | undefined> {
    const [owed] = await this.#database.query<Owed>(sql`
      SELECT id, topic, callback, secret, expires, content, feed.digest AS digest
      FROM websub_subscriptions AS subscription JOIN websub_topics AS feed ON feed.url = topic
      WHERE id = ${id} AND feed.digest != subscription.digest AND expires > ${Date.now()}`);
    return owed;
  }

  async settle({ id, digest }: Owed): Promise<void> {
    await this.#database.query(sql`UPDATE websub_subscriptions SET digest = ${digest} WHERE id = ${id}`);
  }

  async tidy(): Promise<void> {
    await this.#database.query(sql`DELETE FROM websub_subscriptions WHERE expires <= ${Date.now()}`);
    await this.#database.query(
      sql`DELETE FROM websub_topics WHERE url NOT IN (SELECT topic FROM websub_subscriptions)`,
    );
  }
}
