import type { Post } from '../../model/post.ts';
import type { Core } from '../core/core.ts';
import { JobFailure } from '../core/failure.ts';
import { listOf, sql } from '../store/database.ts';
import { actorIn, fetchActor, isActor } from './actors.ts';
import { mergedInbox } from './delivery.ts';
import type { Federation } from './federation.ts';
import { idOf } from './json.ts';
import { lookUp, notFound } from './remote.ts';

/** What a handle or a URL that the owner wrote stands for. */
interface Meaning {
  /** Of the actor or the post. */
  id: string;
  /** The actor itself, or the post's author. */
  actor: string;
  handle?: string;
  inbox: string;
}

/** Null for a name that is not on the fediverse. One that has not been looked up is absent. */
export type Meanings = Map<string, Meaning | null>;

/** The people and posts that a post names, apart from those named the Tent way and the blog's own. */
export function namesIn({ liveSite }: Core, { mentions, replyTo, repost }: Post): string[] {
  const targets = [replyTo, repost].flatMap((target) => (target && !target.tent ? target.url : []));
  const people = mentions.flatMap(({ entity, post }) => (post ? [] : entity));
  return [...new Set([...targets, ...people])].filter((name) => !name.startsWith(liveSite.url));
}

export async function meaningsOf(core: Core, names: string[]): Promise<Meanings> {
  const query = sql`SELECT name, content FROM activitypub_names WHERE name IN (${listOf(names)})`;
  const rows = await core.database.query<{ name: string; content: string }>(query);
  return new Map(rows.map(({ name, content }) => [name, JSON.parse(content)]));
}

/** Looks a name up afresh. Throws only if it may work later. What a name once meant is kept when it is gone. */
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
