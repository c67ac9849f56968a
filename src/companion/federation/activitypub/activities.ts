import { HTTPException } from 'hono/http-exception';
import type { As2Object } from '../../../feeds/as2.ts';
import { renderLink } from '../../../feeds/entry-html.ts';
import type { RemotePerson } from '../../core/contacts.ts';
import { getHostLane } from '../../core/job-queue.ts';
import { sql } from '../../store/database.ts';
import { cacheActor, deleteActorData, type FollowDetails, isActor, parseActor, type RemoteActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { acceptFollow } from './follows.ts';
import { ACTIVITYPUB_PROTOCOL, findLocalPost } from './ids.ts';
import {
  asNonEmptyString,
  extractId,
  hasType,
  haveSameOrigin,
  isAddressedToPublic,
  isObject,
  parseTimestamp,
  toArray,
} from './json.ts';
import { createNotAuthorError, findResponseByAuthor, isFollowed, receiveNote } from './notes.ts';
import { consumeEarlyUndo, markSeenIfNew, recordEarlyUndo } from './out-of-order.ts';
import { answerQuoteRequest } from './quotes.ts';
import { createLookupFailure, fetchObject } from './remote.ts';

// Applies each type of activity that arrives in the inbox (https://www.w3.org/TR/activitypub/, section 7).
// A "response" is the companion's record of a remote reply, like, repost or mention. `createNotAuthorError` is the 403
// for an actor who acts on somebody else's object.

/** An incoming activity whose signature has been verified as its actor's. */
interface VerifiedActivity {
  activity: As2Object;
  actor: RemoteActor;
  objectId: string;
  /** The activity's embedded object. It is empty if the activity gives only the object's id. */
  object: As2Object;
}

type ActivityHandler = (federation: ActivityPubContext, received: VerifiedActivity) => Promise<void>;

const ACTIVITY_HANDLERS = new Map<string, ActivityHandler>(
  Object.entries({
    Follow: onFollow,
    Accept: onAcceptOrReject,
    Reject: onAcceptOrReject,
    Undo: onUndo,
    Create: onCreateOrEdit,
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
export async function applyActivity(
  federation: ActivityPubContext,
  actor: RemoteActor,
  activity: As2Object,
): Promise<void> {
  const [type] = toArray(activity.type);
  const handler = ACTIVITY_HANDLERS.get(asNonEmptyString(type) ?? '');
  if (!handler) return;
  const [object] = toArray(activity.object);
  const objectId = requireId(extractId(object), 'object');
  await handler(federation, { activity, actor, objectId, object: isObject(object) ? object : {} });
}

async function onFollow(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  if (received.objectId !== federation.ids.actor) throw new HTTPException(422, { message: 'No such actor is here.' });
  await acceptFollow(federation, received.actor, requireActivityId(received));
}

/**
 * Handles the answer to a follow request from the owner. Some servers answer with a Follow that they have rebuilt under
 * a new id, so a Follow also matches by its actor and object.
 */
async function onAcceptOrReject(
  { core, ids }: ActivityPubContext,
  { activity, actor, object, objectId }: VerifiedActivity,
): Promise<void> {
  const following = await core.followings.get<FollowDetails>(ACTIVITYPUB_PROTOCOL, actor.person.id);
  const isRebuilt =
    hasType(object, 'Follow') && extractId(object.actor) === ids.actor && extractId(object.object) === following?.id;
  if (!following || (following.details.follow !== objectId && !isRebuilt)) return;
  if (hasType(activity, 'Reject')) await core.followings.remove(ACTIVITYPUB_PROTOCOL, following.id);
  // Saving without a state makes the contact `active`, so the follow is no longer pending.
  else await core.followings.save(ACTIVITYPUB_PROTOCOL, actor.person, following.details);
}

/** Handles an unfollow, or the retraction of a like or repost. An Undo that overtook its activity is remembered. */
async function onUndo(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  const { core, ids } = federation;
  const { actor, object, objectId } = received;
  const { id } = actor.person;
  const undoneActorId = extractId(object.actor);
  if (undoneActorId !== undefined && undoneActorId !== id) throw createNotAuthorError();
  const follower = await core.followers.get<FollowDetails>(ACTIVITYPUB_PROTOCOL, id);
  const isUnfollow = hasType(object, 'Follow')
    ? extractId(object.object) === ids.actor
    : follower?.details.follow === objectId;
  if (isUnfollow) return core.followers.remove(ACTIVITYPUB_PROTOCOL, id);
  if (!(await withdrawResponse(federation, received))) await recordEarlyUndo(core, id, objectId);
}

/** Handles the Create or Update of a post. If the post is not embedded in the activity, a job fetches it. */
async function onCreateOrEdit(
  federation: ActivityPubContext,
  { activity, actor, object, objectId }: VerifiedActivity,
): Promise<void> {
  const isEdit = hasType(activity, 'Update');
  if (!haveSameOrigin(objectId, actor.person.id)) throw createNotAuthorError();
  const isEmbedded = Boolean(object.attributedTo);
  if (isEmbedded) return receiveNote(federation, actor.person, object, isEdit);
  const payload: NoteReference = { author: actor.person, id: objectId, isEdit };
  const job = { kind: 'activitypub.fetch', payload, lane: getHostLane(objectId), sequence: `fetch ${objectId}` };
  await federation.core.jobs.addUntrusted(job);
}

/** The payload of the job that fetches a post of which only the id was delivered. */
export interface NoteReference {
  author: RemotePerson;
  id: string;
  isEdit: boolean;
}

/** Runs the job that fetches and stores such a post. A post that the inbox would refuse fails the job for good. */
export async function fetchNote(federation: ActivityPubContext, { author, id, isEdit }: NoteReference): Promise<void> {
  const note = await fetchObject(federation, id);
  await federation.core.database
    .transaction(() => receiveNote(federation, author, note, isEdit))
    .catch((error) => Promise.reject(error instanceof HTTPException ? createLookupFailure(error.message) : error));
}

/** Handles the edit of a post, or of the actor's own profile. */
async function onUpdate(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  const { actor, object, objectId } = received;
  if (objectId !== actor.person.id) {
    if (isActor(object)) throw createNotAuthorError();
    return onCreateOrEdit(federation, received);
  }
  if (isActor(object) && extractId(object.inbox)) await cacheActor(federation.core, parseActor(object));
}

/** Handles the deletion of a post, or of the actor's own account. */
async function onDelete(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  const { core } = federation;
  const { actor, object, objectId } = received;
  if (objectId === actor.person.id) return deleteActorData(core, objectId);
  if (isActor(object) || (await core.followers.get(ACTIVITYPUB_PROTOCOL, objectId))) throw createNotAuthorError();
  await withdrawResponse(federation, received);
  // Marking the id as seen makes a Create that arrives after this Delete be ignored.
  await markSeenIfNew(core, actor.person.id, objectId);
}

/**
 * Removes the response that an Undo or Delete retracts. Returns false if none is stored, and throws a 403 if the object
 * belongs to somebody else.
 */
async function withdrawResponse({ core }: ActivityPubContext, { actor, objectId }: VerifiedActivity): Promise<boolean> {
  const { id } = actor.person;
  if (await findResponseByAuthor(core, id, objectId)) {
    await core.responses.withdraw(ACTIVITYPUB_PROTOCOL, id, objectId);
    return true;
  }
  if (!haveSameOrigin(objectId, id) || (await core.responses.findBySourceOrUrl(objectId))) throw createNotAuthorError();
  return false;
}

/** Handles a Like or an EmojiReact. Misskey sends an emoji reaction as a Like with content. */
function onReaction(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  const { content, _misskey_reaction } = received.activity;
  return storeReaction(federation, received, 'like', asNonEmptyString(content) ?? asNonEmptyString(_misskey_reaction));
}

/**
 * Handles a repost. A repost of a local post is a response. Any other is listed in the owner's private inbox, if the
 * owner follows the actor.
 */
async function onAnnounce(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  const { core } = federation;
  const { activity, actor, object, objectId } = received;
  if (await findLocalPost(core, objectId)) return storeReaction(federation, received, 'repost');
  // A group announces every activity of its members, but only their new posts belong in the owner's inbox.
  const isOtherActivity = Boolean(object.actor) && !hasType(object, 'Create');
  if (isOtherActivity) return;
  const sharedId = hasType(object, 'Create') ? extractId(object.object) : objectId;
  if (!sharedId || !(await isFollowed(core, actor.person.id))) return;
  await core.responses.receive({
    protocol: ACTIVITYPUB_PROTOCOL,
    source: requireActivityId(received),
    author: actor.person,
    kind: 'post',
    html: `<p>Reposted ${renderLink(sharedId, sharedId)}</p>`,
    published: parseTimestamp(activity.published),
    isPrivate: !isAddressedToPublic(activity),
  });
}

/** Stores a like or repost of a local post. It replaces the actor's earlier one, so each person counts once. */
async function storeReaction(
  { core }: ActivityPubContext,
  received: VerifiedActivity,
  kind: 'like' | 'repost',
  emoji?: string,
): Promise<void> {
  const { activity, actor, objectId } = received;
  const post = await findLocalPost(core, objectId);
  if (!post) return;
  const source = requireActivityId(received);
  // A reaction whose Undo arrived first is dropped.
  if (await consumeEarlyUndo(core, actor.person.id, source)) return;
  const earlier = await core.responses.select(sql`
    protocol = ${ACTIVITYPUB_PROTOCOL} AND author_id = ${actor.person.id} AND post_id = ${post.id} AND kind = ${kind}
    AND source != ${source} AND state != 'rejected'`);
  for (const { id } of earlier) await core.responses.remove(id);
  await core.responses.receive({
    protocol: ACTIVITYPUB_PROTOCOL,
    source,
    author: actor.person,
    kind,
    emoji,
    postId: post.id,
    url: actor.person.url,
    published: parseTimestamp(activity.published),
    isPrivate: kind === 'repost' && !isAddressedToPublic(activity),
  });
}

/** Handles a request to quote a post (FEP-044f). Its `instrument` is the quoting post, which must be the actor's. */
async function onQuoteRequest(federation: ActivityPubContext, received: VerifiedActivity): Promise<void> {
  const { activity, actor, objectId } = received;
  const instrument = requireId(extractId(activity.instrument), 'instrument');
  const author = isObject(activity.instrument) ? extractId(activity.instrument.attributedTo) : undefined;
  if (!haveSameOrigin(instrument, actor.person.id) || (author && author !== actor.person.id))
    throw createNotAuthorError();
  await answerQuoteRequest(federation, actor, { id: requireActivityId(received), object: objectId, instrument });
}

/**
 * Handles an account's move, if the owner follows that account. A follower who moves needs no handling, because they
 * can follow again from the new account.
 */
async function onMove({ core }: ActivityPubContext, { activity, actor, objectId }: VerifiedActivity): Promise<void> {
  if (objectId !== actor.person.id) throw createNotAuthorError();
  const to = requireId(extractId(activity.target), 'target');
  if (!(await core.followings.get(ACTIVITYPUB_PROTOCOL, objectId))) return;
  const job = { kind: 'activitypub.follow-move', payload: { from: objectId, to }, lane: getHostLane(to) };
  await core.jobs.addUntrusted({ ...job, label: `Follow ${objectId} to ${to}` });
}

async function onBlock({ core, ids }: ActivityPubContext, { actor, objectId }: VerifiedActivity): Promise<void> {
  if (objectId !== ids.actor) return;
  await core.followers.remove(ACTIVITYPUB_PROTOCOL, actor.person.id);
  await core.followings.remove(ACTIVITYPUB_PROTOCOL, actor.person.id);
}

/**
 * Returns the activity's id, which must be on its actor's origin. This is checked only where the id is stored, because
 * the snac server undoes a pending follow under an id on the other party's host.
 */
function requireActivityId({ activity, actor }: VerifiedActivity): string {
  const id = requireId(extractId(activity.id), 'id');
  if (haveSameOrigin(id, actor.person.id)) return id;
  throw new HTTPException(401, { message: "The activity's id is not on its actor's server." });
}

function requireId(id: string | undefined, property: string): string {
  if (id) return id;
  throw new HTTPException(400, { message: `The activity's ${property} is missing, or is not a URL.` });
}
