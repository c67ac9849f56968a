import { randomUUID } from 'node:crypto';
import type { As2Object } from '../../../feeds/as2.ts';
import { UserError } from '../../../model/problem.ts';
import type { Contact } from '../../core/contacts.ts';
import { describeError } from '../../core/job-failure.ts';
import { type FollowDetails, fetchActor, parseActor, type RemoteActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { enqueueAnswer, enqueueDelivery, type OutgoingActivity } from './delivery.ts';
import { ACTIVITYPUB_PROTOCOL } from './ids.ts';
import { createLookupFailure, isHandle, lookUpObject } from './remote.ts';

/**
 * Sends a follow request to the account at a handle or URL. Returns undefined if a URL is not an ActivityPub actor, and
 * throws a `UserError` if a handle cannot be resolved or the account is blocked.
 */
export async function followAddress(federation: ActivityPubContext, address: string): Promise<Contact | undefined> {
  let actor: RemoteActor;
  try {
    actor = parseActor(await lookUpObject(federation, address.trim()));
  } catch (error) {
    // A URL may belong to another protocol, such as Tent.
    if (!isHandle(address.trim())) return undefined;
    throw new UserError(
      `${address} could not be looked up: ${describeError(error)}`,
      'Check the handle, or try again later.',
    );
  }
  if (await federation.core.blocks.isBlocked(actor.person))
    throw new UserError(`${address} is blocked.`, 'Lift the block.');
  return sendFollowRequest(federation, actor);
}

function sendFollowRequest(federation: ActivityPubContext, { person, inboxes }: RemoteActor): Promise<Contact> {
  const { core } = federation;
  // The person is both the recipient and the object of the Follow.
  const message = buildDirectActivity(federation, person.id, 'Follow', person.id);
  return core.database.transaction(async () => {
    // Following an account again repeats the request, but does not make an accepted follow pending.
    const state = (await core.followings.get(ACTIVITYPUB_PROTOCOL, person.id))?.state ?? 'pending';
    await enqueueDelivery(core, inboxes.inbox, message);
    // The Follow's id is stored as `follow`, because a later Accept, Reject or Undo refers to it.
    return core.followings.save(ACTIVITYPUB_PROTOCOL, person, { ...inboxes, follow: message.activity.id }, state);
  });
}

/** Stops following an actor, and queues an Undo of the original Follow, whose id is `details.follow`. */
export function unfollowActor(federation: ActivityPubContext, { id, details }: Contact<FollowDetails>): Promise<void> {
  const { core, ids } = federation;
  return core.database.transaction(async () => {
    await core.followings.remove(ACTIVITYPUB_PROTOCOL, id);
    await enqueueDelivery(
      core,
      details.inbox,
      buildDirectActivity(federation, id, 'Undo', buildFollowActivity(details.follow, ids.actor, id)),
    );
  });
}

/**
 * Saves a follower and queues the Accept. A repeated Follow is accepted again, since its sender may have missed the
 * first Accept.
 */
export async function acceptFollow(
  federation: ActivityPubContext,
  { person, inboxes }: RemoteActor,
  followId: string,
): Promise<void> {
  const { core, ids } = federation;
  await core.followers.save(ACTIVITYPUB_PROTOCOL, person, { ...inboxes, follow: followId });
  await enqueueAnswer(
    core,
    inboxes.inbox,
    buildDirectActivity(federation, person.id, 'Accept', buildFollowActivity(followId, person.id, ids.actor)),
  );
}

/** Removes a follower, and tells their server by rejecting the original Follow. */
export function removeFollower(federation: ActivityPubContext, { id, details }: Contact<FollowDetails>): Promise<void> {
  const { core, ids } = federation;
  return core.database.transaction(async () => {
    await core.followers.remove(ACTIVITYPUB_PROTOCOL, id);
    await enqueueDelivery(
      core,
      details.inbox,
      buildDirectActivity(federation, id, 'Reject', buildFollowActivity(details.follow, id, ids.actor)),
    );
  });
}

/**
 * Follows the new account of a person who has moved, and unfollows the old one. The new account must list the old one
 * in `alsoKnownAs`, which proves that one person controls both.
 */
export async function followMovedActor(
  federation: ActivityPubContext,
  { from, to }: { from: string; to: string },
): Promise<void> {
  const { core } = federation;
  const target = await fetchActor(federation, to);
  if (!target.alsoKnownAs.includes(from)) throw createLookupFailure(`${to} does not list ${from} as an alias.`);
  await core.database.transaction(async () => {
    const following = await core.followings.get<FollowDetails>(ACTIVITYPUB_PROTOCOL, from);
    if (!following) return;
    await unfollowActor(federation, following);
    if (!(await core.blocks.isBlocked(target.person))) await sendFollowRequest(federation, target);
  });
}

/** Builds an activity with a new random id, addressed to a single actor. */
export function buildDirectActivity(
  { ids }: ActivityPubContext,
  recipient: string,
  type: string,
  object: As2Object | string,
): OutgoingActivity {
  const id = `${ids.actor}#${type.toLowerCase()}/${randomUUID()}`;
  return {
    activity: { id, type, actor: ids.actor, to: [recipient], object },
    description: type,
    orderingKey: recipient,
  };
}

function buildFollowActivity(id: string, actor: string, object: string): As2Object {
  return { id, type: 'Follow', actor, object };
}
