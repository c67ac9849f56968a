import { hash } from 'node:crypto';
import { digestOf } from '../../../model/digest.ts';
import { type Database, sql } from '../../store/database.ts';

export interface WebSubSubscription {
  id: string;
  /** The feed's URL. */
  topic: string;
  /** The subscriber's URL, to which the feed is posted. */
  callback: string;
  /** The subscriber's key for signing deliveries, if it gave one. */
  secret: string | null;
  expires: number;
}

/** A subscription, together with the feed content that its subscriber has not received yet. */
type PendingDelivery = WebSubSubscription & { content: string; digest: string };

const MAX_SUBSCRIPTIONS = 10_000;

export function computeSubscriptionId(topic: string, callback: string): string {
  return hash('sha256', `${topic} ${callback}`);
}

/** Stores the hub's subscriptions, and the last content that was read of each subscribed feed (a "topic"). */
export class SubscriptionStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /**
   * Adds or renews a subscription. A new subscriber is assumed to have `content` already. A renewal changes only the
   * expiry and the secret.
   */
  save({ id, topic, callback, secret, expires }: WebSubSubscription, content: string): Promise<void> {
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
    return ((await this.#database.query<{ count: number }>(query))[0]?.count ?? 0) < MAX_SUBSCRIPTIONS;
  }

  async listTopics(): Promise<string[]> {
    const query = sql`SELECT DISTINCT topic FROM websub_subscriptions WHERE expires > ${Date.now()}`;
    return (await this.#database.query<{ topic: string }>(query)).map(({ topic }) => topic);
  }

  /** Stores a feed's current content, and returns the subscriptions that have not received it. */
  async updateTopic(topic: string, content: string): Promise<WebSubSubscription[]> {
    const digest = digestOf(content);
    await this.#database.query(sql`
      UPDATE websub_topics SET digest = ${digest}, content = ${content} WHERE url = ${topic} AND digest != ${digest}`);
    return this.#database.query(sql`
      SELECT * FROM websub_subscriptions WHERE topic = ${topic} AND digest != ${digest} AND expires > ${Date.now()}`);
  }

  async findPendingDelivery(id: string): Promise<PendingDelivery | undefined> {
    const [pending] = await this.#database.query<PendingDelivery>(sql`
      SELECT id, topic, callback, secret, expires, content, feed.digest AS digest
      FROM websub_subscriptions AS subscription JOIN websub_topics AS feed ON feed.url = topic
      WHERE id = ${id} AND feed.digest != subscription.digest AND expires > ${Date.now()}`);
    return pending;
  }

  async markDelivered({ id, digest }: PendingDelivery): Promise<void> {
    await this.#database.query(sql`UPDATE websub_subscriptions SET digest = ${digest} WHERE id = ${id}`);
  }

  async prune(): Promise<void> {
    await this.#database.query(sql`DELETE FROM websub_subscriptions WHERE expires <= ${Date.now()}`);
    await this.#database.query(
      sql`DELETE FROM websub_topics WHERE url NOT IN (SELECT topic FROM websub_subscriptions)`,
    );
  }
}
