import type { As2 } from '../../feeds/as2.ts';
import { keepingNewest } from '../core/bounds.ts';
import { type Person, tidyPerson } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import { sql } from '../store/database.ts';
import type { Federation } from './federation.ts';
import { PROTOCOL } from './ids.ts';
import { hasType, idOf, idsOf, isObject, stringOf, valuesOf } from './json.ts';
import { fetchObject, notFound } from './remote.ts';

export interface Inboxes {
  inbox: string;
  sharedInbox?: string;
}

/** The `details` that are stored with an ActivityPub follower or following. */
export interface Relation extends Inboxes {
  /** The id of the Follow activity, which a later Accept, Reject or Undo refers to. */
  follow: string;
}

/** The parts of a remote actor's document that the companion uses. It is cached as JSON. */
export interface Actor {
  person: Person;
  inboxes: Inboxes;
  keys: { id: string; pem: string }[];
  alsoKnownAs: string[];
}

const MOST_KEYS = 4;
const LONGEST_PEM = 3000;
const MOST_ALIASES = 20;
const MOST_REMEMBERED = 20_000;

export function isActor(value: As2): boolean {
  return hasType(value, 'Person', 'Service', 'Application', 'Group', 'Organization');
}

/** Extracts a `RemoteActor` from an actor document. Throws a final `JobFailure` if it is not an actor with an inbox. */
export function actorIn(document: As2): Actor {
  const id = idOf(document.id);
  const inbox = idOf(document.inbox);
  if (!id || !inbox || !isActor(document)) throw notFound(`${id} is not an account with an inbox.`);
  const username = stringOf(document.preferredUsername);
  const person = tidyPerson({
    id,
    name: stringOf(document.name) ?? username ?? '',
    url: idOf(document.url) ?? id,
    handle: username && /^[^\s@]+$/.test(username) ? `${username}@${new URL(id).host}` : undefined,
  });
  const keys = valuesOf(securityTerm(document, 'publicKey')).flatMap((key) => {
    const [keyId, pem] = [idOf(key), isObject(key) && stringOf(securityTerm(key, 'publicKeyPem'))];
    return keyId && pem && pem.length <= LONGEST_PEM ? { id: keyId, pem } : [];
  });
  return {
    person,
    inboxes: { inbox, sharedInbox: isObject(document.endpoints) ? idOf(document.endpoints.sharedInbox) : undefined },
    keys: keys.slice(0, MOST_KEYS),
    alsoKnownAs: idsOf(document.alsoKnownAs).slice(0, MOST_ALIASES),
  };
}

/**
 * Reads a property of the security vocabulary. A document without that JSON-LD context uses the full IRI as the key.
 */
function securityTerm(document: As2, term: string): unknown {
  return document[term] ?? document[`https://w3id.org/security#${term}`];
}

/** Fetches an actor, together with any public key that its document gives only as a URL. */
export async function fetchActor(federation: Federation, id: string): Promise<Actor> {
  const document = await fetchObject(federation, id);
  const keys = valuesOf(securityTerm(document, 'publicKey')).slice(0, MOST_KEYS);
  const publicKey = await Promise.all(
    keys.map((key) => (typeof key === 'string' ? fetchObject(federation, key) : key)),
  );
  return actorIn({ ...document, publicKey });
}

export async function recallActor(core: Core, id: string): Promise<{ actor: Actor; ageMs: number } | undefined> {
  const query = sql`SELECT content, fetched FROM activitypub_actors WHERE id = ${id}`;
  const [row] = await core.database.query<{ content: string; fetched: number }>(query);
  return row && { actor: JSON.parse(row.content), ageMs: Date.now() - row.fetched };
}

/** Caches an actor's current details, and updates the matching follower and following. */
export function rememberActor(core: Core, actor: Actor): Promise<void> {
  const { person, inboxes } = actor;
  return core.database.transaction(async () => {
    await core.database.query(sql`
      INSERT INTO activitypub_actors (id, content, fetched) VALUES (${person.id}, ${JSON.stringify(actor)}, ${Date.now()})
      ON CONFLICT (id) DO UPDATE SET content = excluded.content, fetched = excluded.fetched`);
    await core.database.query(keepingNewest(MOST_REMEMBERED, sql`activitypub_actors`, sql`fetched`));
    for (const contacts of [core.followers, core.followings]) {
      const known = await contacts.get<Relation>(PROTOCOL, person.id);
      if (known) await contacts.save(PROTOCOL, person, { follow: known.details.follow, ...inboxes }, known.state);
    }
  });
}

/** Removes a deleted account from the cache and the contacts, and deletes all of its responses. */
export function forgetActor(core: Core, id: string): Promise<void> {
  return core.database.transaction(async () => {
    await core.database.query(sql`DELETE FROM activitypub_actors WHERE id = ${id}`);
    await core.followers.remove(PROTOCOL, id);
    await core.followings.remove(PROTOCOL, id);
    await core.responses.withdraw(PROTOCOL, id);
  });
}
