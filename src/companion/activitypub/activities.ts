import { HTTPException } from 'hono/http-exception';
import type { As2 } from '../../feeds/as2.ts';
import { linkHtml } from '../../feeds/entry-html.ts';
import type { Person } from '../core/contacts.ts';
import { laneOf } from '../core/jobs.ts';
import { sql } from '../store/database.ts';
import { type Actor, actorIn, forgetActor, isActor, type Relation, rememberActor } from './actors.ts';
import type { Federation } from './federation.ts';
import { admit } from './follows.ts';
import { ownPost, PROTOCOL } from './ids.ts';
import { hasType, haveSameOrigin, idOf, isObject, isPublic, stringOf, timeOf, valuesOf } from './json.ts';
import { isFollowed, notTheirs, receiveNote, sentBy } from './notes.ts';
import { isFirstWordOf, noteEarlyUndo, takeEarlyUndo } from './overtaken.ts';
import { answerQuoteRequest } from './quotes.ts';
import { fetchObject, notFound } from './remote.ts';

// Applies each type of activity that arrives in the inbox (https://www.w3.org/TR/activitypub/, section 7).

/** An incoming activity whose signature has been verified as its actor's. */
interface Received {
  activity: As2;
  actor: Actor;
  objectId: string;
  /** The activity's embedded object. It is empty if the activity gives only the object's id. */
  object: As2;
}

type Effect = (federation: Federation, received: Received) => Promise<void>;

const EFFECTS = new Map<string, Effect>(
  Object.entries({
    Follow: onFollow,
    Accept: onVerdict,
    Reject: onVerdict,
    Undo: onUndo,
    Create: onPost,
    Update: onUpdate,
    Delete: onDelete,
    Like: onReaction,
    EmojiReact: onReaction,
    Announce: onAnnounce,
    QuoteRequest: onQuoteRequest,
    Move: onMove,
    Block: onBlock,
  }),
);

/**
 * Applies a verified activity, ignoring types that have no handler. It runs inside a transaction, so any work that
 * needs the network becomes a job.
 */
export async function applyActivity(federation: Federation, actor: Actor, activity: As2): Promise<void> {
  const effect = EFFECTS.get(stringOf(valuesOf(activity.type)[0]) ?? '');
  if (!effect) return;
  const [object] = valuesOf(activity.object);
  const objectId = required(idOf(object), 'object');
  await effect(federation, { activity, actor, objectId, object: isObject(object) ? object : {} });
}

async function onFollow(federation: Federation, received: Received): Promise<void> {
  if (received.objectId !== federation.ids.actor) throw new HTTPException(422, { message: 'No such actor is here.' });
  await admit(federation, received.actor, ownIdOf(received));
}

/**
 * Handles the answer to a follow request from the owner. Some servers answer with a Follow that they have rebuilt under
 * a new id, so a Follow also matches by its actor and object.
 */
async function onVerdict({ core, ids }: Federation, { activity, actor, object, objectId }: Received): Promise<void> {
  const following = await core.followings.get<Relation>(PROTOCOL, actor.person.id);
  const isRebuilt =
    hasType(object, 'Follow') && idOf(object.actor) === ids.actor && idOf(object.object) === following?.id;
  if (!following || (following.details.follow !== objectId && !isRebuilt)) return;
  if (hasType(activity, 'Reject')) await core.followings.remove(PROTOCOL, following.id);
  else await core.followings.save(PROTOCOL, actor.person, following.details);
}

async function onUndo(federation: Federation, received: Received): Promise<void> {
  const { core, ids } = federation;
  const { actor, object, objectId } = received;
  const { id } = actor.person;
  if ((idOf(object.actor) ?? id) !== id) throw notTheirs();
  const follower = await core.followers.get<Relation>(PROTOCOL, id);
  const isUnfollow = hasType(object, 'Follow')
    ? idOf(object.object) === ids.actor
    : follower?.details.follow === objectId;
  if (isUnfollow) return core.followers.remove(PROTOCOL, id);
  if (!(await withdraw(federation, received))) await noteEarlyUndo(core, id, objectId);
}

/** Handles the Create or Update of a post. If the post is not embedded in the activity, a job fetches it. */
async function onPost(federation: Federation, { activity, actor, object, objectId }: Received): Promise<void> {
  const isEdit = hasType(activity, 'Update');
  if (!haveSameOrigin(objectId, actor.person.id)) throw notTheirs();
  if (object.attributedTo) return receiveNote(federation, actor.person, object, isEdit);
  const payload: NamedNote = { author: actor.person, id: objectId, isEdit };
  const job = { kind: 'activitypub.fetch', payload, lane: laneOf(objectId), sequence: `fetch ${objectId}` };
  await federation.core.jobs.addForStranger(job);
}

/** The payload of the job that fetches a post of which only the id was delivered. */
export interface NamedNote {
  author: Person;
  id: string;
  isEdit: boolean;
}

export async function fetchNote(federation: Federation, { author, id, isEdit }: NamedNote): Promise<void> {
  const note = await fetchObject(federation, id);
  await federation.core.database
    .transaction(() => receiveNote(federation, author, note, isEdit))
    .catch((error) => Promise.reject(error instanceof HTTPException ? notFound(error.message) : error));
}

async function onUpdate(federation: Federation, received: Received): Promise<void> {
  const { actor, object, objectId } = received;
  if (objectId !== actor.person.id) {
    if (isActor(object)) throw notTheirs();
    return onPost(federation, received);
  }
  if (isActor(object) && idOf(object.inbox)) await rememberActor(federation.core, actorIn(object));
}

async function onDelete(federation: Federation, received: Received): Promise<void> {
  const { core } = federation;
  const { actor, object, objectId } = received;
  if (objectId === actor.person.id) return forgetActor(core, objectId);
  if (isActor(object) || (await core.followers.get(PROTOCOL, objectId))) throw notTheirs();
  await withdraw(federation, received);
  // Marking the id as seen makes a Create that arrives after this Delete be ignored.
  await isFirstWordOf(core, actor.person.id, objectId);
}

/**
 * Removes the response that an Undo or Delete retracts. Returns false if none is stored, and throws a 403 if the object
 * belongs to somebody else.
 */
async function withdraw({ core }: Federation, { actor, objectId }: Received): Promise<boolean> {
  const { id } = actor.person;
  if (await sentBy(core, id, objectId)) {
    await core.responses.withdraw(PROTOCOL, id, objectId);
    return true;
  }
  if (!haveSameOrigin(objectId, id) || (await core.responses.find(objectId))) throw notTheirs();
  return false;
}

/** Handles a Like or an EmojiReact. Misskey sends an emoji reaction as a Like with content. */
function onReaction(federation: Federation, received: Received): Promise<void> {
  const { content, _misskey_reaction } = received.activity;
  return react(federation, received, 'like', stringOf(content) ?? stringOf(_misskey_reaction));
}

/**
 * Handles a repost. A repost of a local post is a response. Any other goes to the inbox if the owner follows the actor.
 */
async function onAnnounce(federation: Federation, received: Received): Promise<void> {
  const { core } = federation;
  const { activity, actor, object, objectId } = received;
  if (await ownPost(core, objectId)) return react(federation, received, 'repost');
  // A group announces every activity of its members, but only their new posts belong in the inbox.
  const shared = hasType(object, 'Create') ? idOf(object.object) : !object.actor && objectId;
  if (!shared || !(await isFollowed(core, actor.person.id))) return;
  await core.responses.receive({
    protocol: PROTOCOL,
    source: ownIdOf(received),
    author: actor.person,
    kind: 'post',
    html: `<p>Reposted ${linkHtml(shared, shared)}</p>`,
    published: timeOf(activity.published),
    isPrivate: !isPublic(activity),
  });
}

/** Stores a like or repost of a local post. It replaces the actor's earlier one, so each person counts once. */
async function react({ core }: Federation, received: Received, kind: 'like' | 'repost', emoji?: string): Promise<void> {
  const { activity, actor, objectId } = received;
  const post = await ownPost(core, objectId);
  if (!post) return;
  const source = ownIdOf(received);
  if (await takeEarlyUndo(core, actor.person.id, source)) return;
  const earlier = await core.responses.where(sql`
    protocol = ${PROTOCOL} AND author_id = ${actor.person.id} AND post_id = ${post.id} AND kind = ${kind}
    AND source != ${source} AND state != 'rejected'`);
  for (const { id } of earlier) await core.responses.remove(id);
  await core.responses.receive({
    protocol: PROTOCOL,
    source,
    author: actor.person,
    kind,
    emoji,
    postId: post.id,
    url: actor.person.url,
    published: timeOf(activity.published),
    isPrivate: kind === 'repost' && !isPublic(activity),
  });
}

async function onQuoteRequest(federation: Federation, received: Received): Promise<void> {
  const { activity, actor, objectId } = received;
  const instrument = required(idOf(activity.instrument), 'instrument');
  const author = isObject(activity.instrument) ? idOf(activity.instrument.attributedTo) : undefined;
  if (!haveSameOrigin(instrument, actor.person.id) || (author && author !== actor.person.id)) throw notTheirs();
  await answerQuoteRequest(federation, actor, { id: ownIdOf(received), object: objectId, instrument });
}

/**
 * Handles an account's move, if the owner follows that account. A follower who moves needs no handling, because they
 * can follow again from the new account.
 */
async function onMove({ core }: Federation, { activity, actor, objectId }: Received): Promise<void> {
  if (objectId !== actor.person.id) throw notTheirs();
  const to = required(idOf(activity.target), 'target');
  if (!(await core.followings.get(PROTOCOL, objectId))) return;
  const job = { kind: 'activitypub.follow-move', payload: { from: objectId, to }, lane: laneOf(to) };
  await core.jobs.addForStranger({ ...job, label: `Follow ${objectId} to ${to}` });
}

async function onBlock({ core, ids }: Federation, { actor, objectId }: Received): Promise<void> {
  if (objectId !== ids.actor) return;
  await core.followers.remove(PROTOCOL, actor.person.id);
  await core.followings.remove(PROTOCOL, actor.person.id);
}

/**
 * Returns the activity's id, which must be on its actor's origin. This is checked only where the id is stored, because
 * the snac server undoes a pending follow under an id on the other party's host.
 */
function ownIdOf({ activity, actor }: Received): string {
  const id = required(idOf(activity.id), 'id');
  if (haveSameOrigin(id, actor.person.id)) return id;
  throw new HTTPException(401, { message: "The activity's id is not on its actor's server." });
}

function required(id: string | undefined, name: string): string {
  if (id) return id;
  throw new HTTPException(400, { message: `The activity's ${name} is missing, or is not a URL.` });
}
