import type { Post } from '../../../model/post.ts';
import type { Core } from '../../core/core.ts';
import { JobFailure } from '../../core/job-failure.ts';
import { sql, sqlList } from '../../store/database.ts';
import { fetchActor, isActor, parseActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { getPreferredInbox } from './delivery.ts';
import { extractId } from './json.ts';
import { createLookupFailure, lookUpObject } from './remote.ts';

// Resolves "names", the handles and URLs that the owner writes in posts and in the profile, to fediverse actors and
// posts. The results are stored, so that documents can be built without the network.

/** The actor or post that a name refers to. It is stored as JSON. */
interface ResolvedName {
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
export type ResolvedNames = Map<string, ResolvedName | null>;

/** Lists the people and posts that a post refers to, except for Tent references and the site's own URLs. */
export function listNamesToResolve({ liveSite }: Core, { mentions, replyTo, repost }: Post): string[] {
  const targets = [replyTo, repost].flatMap((target) => (target && !target.tent ? target.url : []));
  // A mention's `entity` is the person's handle or URL. A mention that has a `post` id refers to a Tent post.
  const people = mentions.flatMap(({ entity, post }) => (post ? [] : entity));
  return [...new Set([...targets, ...people])].filter((name) => !name.startsWith(liveSite.url));
}

/** Returns the stored results for these names, without using the network. */
export async function loadResolvedNames(core: Core, names: string[]): Promise<ResolvedNames> {
  const query = sql`SELECT name, content FROM activitypub_names WHERE name IN (${sqlList(names)})`;
  const rows = await core.database.query<{ name: string; content: string }>(query);
  return new Map(rows.map(({ name, content }) => [name, JSON.parse(content)]));
}

/**
 * Resolves a name over the network and stores the result. Throws only for a failure that is worth retrying. If a name
 * no longer resolves, its earlier result is kept.
 */
export async function resolveAndStoreName(federation: ActivityPubContext, name: string): Promise<void> {
  const resolved = await resolveName(federation, name).catch((error) =>
    error instanceof JobFailure && error.isFinal ? null : Promise.reject(error),
  );
  await federation.core.database.query(sql`
    INSERT INTO activitypub_names (name, content) VALUES (${name}, ${JSON.stringify(resolved)})
    ON CONFLICT (name) DO ${resolved ? sql`UPDATE SET content = excluded.content` : sql`NOTHING`}`);
}

async function resolveName(federation: ActivityPubContext, name: string): Promise<ResolvedName> {
  const document = await lookUpObject(federation, name, { followAlternateLink: true });
  const id = extractId(document.id);
  const author = isActor(document) ? id : extractId(document.attributedTo);
  if (!id || !author) throw createLookupFailure(`${name} is neither an account nor a post.`);
  const { person, inboxes } = id === author ? parseActor(document) : await fetchActor(federation, author);
  return { id, actor: person.id, handle: person.handle, inbox: getPreferredInbox(inboxes) };
}
