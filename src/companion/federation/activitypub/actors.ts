import type { As2Object } from '../../../feeds/as2.ts';
import { normalizePerson, type RemotePerson } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import { buildPruneQuery } from '../../core/storage-limits.ts';
import { sql } from '../../store/database.ts';
import type { ActivityPubContext } from './context.ts';
import { ACTIVITYPUB_PROTOCOL } from './ids.ts';
import { asNonEmptyString, extractId, extractIds, hasType, isObject, toArray } from './json.ts';
import { createLookupFailure, fetchObject } from './remote.ts';

export interface ActorInboxes {
  inbox: string;
  sharedInbox?: string;
}

/** The `details` that are stored with an ActivityPub follower or following. */
export interface FollowDetails extends ActorInboxes {
  /** The id of the Follow activity, which a later Accept, Reject or Undo refers to. */
  follow: string;
}

/** The parts of a remote actor's document that the companion uses. It is cached as JSON. */
export interface RemoteActor {
  person: RemotePerson;
  inboxes: ActorInboxes;
  keys: { id: string; pem: string }[];
  /** The ids of the person's other accounts. */
  alsoKnownAs: string[];
}

const MAX_KEYS = 4;
const MAX_PEM_LENGTH = 3000;
const MAX_ALIASES = 20;
const MAX_CACHED_ACTORS = 20_000;

export function isActor(value: As2Object): boolean {
  return hasType(value, 'Person', 'Service', 'Application', 'Group', 'Organization');
}

/** Extracts a `RemoteActor` from an actor document. Throws a final `JobFailure` if it is not an actor with an inbox. */
export function parseActor(document: As2Object): RemoteActor {
  const id = extractId(document.id);
  const inbox = extractId(document.inbox);
  if (!id || !inbox || !isActor(document)) throw createLookupFailure(`${id} is not an account with an inbox.`);
  const username = asNonEmptyString(document.preferredUsername);
  // A username with a space or an `@` cannot be part of a `name@host` handle.
  const isValidUsername = username !== undefined && /^[^\s@]+$/.test(username);
  const person = normalizePerson({
    id,
    name: asNonEmptyString(document.name) ?? username ?? '',
    url: extractId(document.url) ?? id,
    handle: isValidUsername ? `${username}@${new URL(id).host}` : undefined,
  });
  const keys = toArray(getSecurityProperty(document, 'publicKey')).flatMap((key) => {
    const keyId = extractId(key);
    const pem = isObject(key) ? asNonEmptyString(getSecurityProperty(key, 'publicKeyPem')) : undefined;
    return keyId && pem && pem.length <= MAX_PEM_LENGTH ? { id: keyId, pem } : [];
  });
  return {
    person,
    inboxes: {
      inbox,
      sharedInbox: isObject(document.endpoints) ? extractId(document.endpoints.sharedInbox) : undefined,
    },
    keys: keys.slice(0, MAX_KEYS),
    alsoKnownAs: extractIds(document.alsoKnownAs).slice(0, MAX_ALIASES),
  };
}

/**
 * Reads a property of the security vocabulary. A document without that JSON-LD context uses the full IRI as the key.
 */
function getSecurityProperty(document: As2Object, term: string): unknown {
  return document[term] ?? document[`https://w3id.org/security#${term}`];
}

/** Fetches an actor, together with any public key that its document gives only as a URL. */
export async function fetchActor(federation: ActivityPubContext, id: string): Promise<RemoteActor> {
  const document = await fetchObject(federation, id);
  const keys = toArray(getSecurityProperty(document, 'publicKey')).slice(0, MAX_KEYS);
  const publicKey = await Promise.all(
    keys.map((key) => (typeof key === 'string' ? fetchObject(federation, key) : key)),
  );
  return parseActor({ ...document, publicKey });
}

export async function getCachedActor(
  core: Core,
  id: string,
): Promise<{ actor: RemoteActor; ageMs: number } | undefined> {
  const query = sql`SELECT content, fetched FROM activitypub_actors WHERE id = ${id}`;
  const [row] = await core.database.query<{ content: string; fetched: number }>(query);
  return row && { actor: JSON.parse(row.content), ageMs: Date.now() - row.fetched };
}

/** Caches an actor's current details, and updates the matching follower and following. */
export function cacheActor(core: Core, actor: RemoteActor): Promise<void> {
  const { person, inboxes } = actor;
  return core.database.transaction(async () => {
    await core.database.query(sql`
      INSERT INTO activitypub_actors (id, content, fetched) VALUES (${person.id}, ${JSON.stringify(actor)}, ${Date.now()})
      ON CONFLICT (id) DO UPDATE SET content = excluded.content, fetched = excluded.fetched`);
    await core.database.query(buildPruneQuery(MAX_CACHED_ACTORS, sql`activitypub_actors`, sql`fetched`));
    for (const contacts of [core.followers, core.followings]) {
      const contact = await contacts.get<FollowDetails>(ACTIVITYPUB_PROTOCOL, person.id);
      if (contact)
        await contacts.save(
          ACTIVITYPUB_PROTOCOL,
          person,
          { follow: contact.details.follow, ...inboxes },
          contact.state,
        );
    }
  });
}

/** Removes a deleted account from the cache and the contacts, and deletes all of its responses. */
export function deleteActorData(core: Core, id: string): Promise<void> {
  return core.database.transaction(async () => {
    await core.database.query(sql`DELETE FROM activitypub_actors WHERE id = ${id}`);
    await core.followers.remove(ACTIVITYPUB_PROTOCOL, id);
    await core.followings.remove(ACTIVITYPUB_PROTOCOL, id);
    await core.responses.withdraw(ACTIVITYPUB_PROTOCOL, id);
  });
}
