import type { Post } from '../../model/post.ts';
import type { Core } from '../core/core.ts';
import { JobFailure } from '../core/failure.ts';
import { listOf, sql } from '../store/database.ts';
import { actorIn, fetchActor, isActor } from './actors.ts';
import { mergedInbox } from './delivery.ts';
import type { Federation } from './federation.ts';
import { idOf } from './json.ts';
import { lookUp, notFound } from './remote.ts';

// Resolves "names", the handles and URLs that the owner writes in posts and in the profile, to fediverse actors and
// posts. The results are stored, so that documents can be built without the network.

/** The actor or post that a name refers to. It is stored as JSON. */
interface Meaning {
  /** The id of the actor or the post. */
  id: string;
  /** The id of the actor, or of the post's author. */
  actor: string;
  handle?: string;
  inbox: string;
}

/**
 * Maps names to what they resolved to. A name that is not on the fediverse is null, and one not yet looked up is
 * absent.
 */
export type Meanings = Map<string, Meaning | null>;

/** Lists the people and posts that a post refers to, except for Tent references and the site's own URLs. */
export function namesIn({ liveSite }: Core, { mentions, replyTo, repost }: Post): string[] {
  const targets = [replyTo, repost].flatMap((target) => (target && !target.tent ? target.url : []));
  const people = mentions.flatMap(({ entity, post }) => (post ? [] : entity));
  return [...new Set([...targets, ...people])].filter((name) => !name.startsWith(liveSite.url));
}

/** Returns the stored results for these names, without using the network. */
export async function meaningsOf(core: Core, names: string[]): Promise<Meanings> {
  const query = sql`SELECT name, content FROM activitypub_names WHERE name IN (${listOf(names)})`;
  const rows = await core.database.query<{ name: string; content: string }>(query);
  return new Map(rows.map(({ name, content }) => [name, JSON.parse(content)]));
}

/**
 * Resolves a name over the network and stores the result. Throws only for a failure that is worth retrying. If a name
 * no longer resolves, its earlier result is kept.
 */
export async function learn(federation: Federation, name: string): Promise<void> {
  const meaning = await meaningOf(federation, name).catch((error) =>
    error instanceof JobFailure && error.isFinal ? null : Promise.reject(error),
  );
  await federation.core.database.query(sql`
    INSERT INTO activitypub_names (name, content) VALUES (${name}, ${JSON.stringify(meaning)})
    ON CONFLICT (name) DO ${meaning ? sql`UPDATE SET content = excluded.content` : sql`NOTHING`}`);
}

async function meaningOf(federation: Federation, name: string): Promise<Meaning> {
  const document = await lookUp(federation, name, { throughPage: true });
  const [id, author] = [idOf(document.id), idOf(isActor(document) ? document.id : document.attributedTo)];
  if (!id || !author) throw notFound(`${name} is neither an account nor a post.`);
  const { person, inboxes } = id === author ? actorIn(document) : await fetchActor(federation, author);
  return { id, actor: person.id, handle: person.handle, inbox: mergedInbox(inboxes) };
}
