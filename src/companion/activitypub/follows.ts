import { randomUUID } from 'node:crypto';
import type { As2 } from '../../feeds/as2.ts';
import { Fault } from '../../model/problem.ts';
import type { Contact } from '../core/contacts.ts';
import { reasonOf } from '../core/failure.ts';
import { type Actor, actorIn, fetchActor, type Relation } from './actors.ts';
import { answer, type Message, send } from './delivery.ts';
import type { Federation } from './federation.ts';
import { PROTOCOL } from './ids.ts';
import { isHandle, lookUp, notFound } from './remote.ts';

/**
 * Sends a follow request to the account at a handle or URL. Returns undefined if a URL is not an ActivityPub actor, and
 * throws a `UserError` if a handle cannot be resolved or the account is blocked.
 */
export async function follow(federation: Federation, address: string): Promise<Contact | undefined> {
  let actor: Actor;
  try {
    actor = actorIn(await lookUp(federation, address.trim()));
  } catch (error) {
    // A URL may belong to another protocol, such as Tent.
    if (!isHandle(address.trim())) return undefined;
    throw new Fault(`${address} could not be looked up: ${reasonOf(error)}`, 'Check the handle, or try again later.');
  }
  if (await federation.core.blocks.covers(actor.person)) throw new Fault(`${address} is blocked.`, 'Lift the block.');
  return askToFollow(federation, actor);
}

function askToFollow(federation: Federation, { person, inboxes }: Actor): Promise<Contact> {
  const { core } = federation;
  const message = messageTo(federation, person.id, 'Follow', person.id);
  return core.database.transaction(async () => {
    const state = (await core.followings.get(PROTOCOL, person.id))?.state ?? 'pending';
    await send(core, inboxes.inbox, message);
    return core.followings.save(PROTOCOL, person, { ...inboxes, follow: message.activity.id }, state);
  });
}

export function unfollow(federation: Federation, { id, details }: Contact<Relation>): Promise<void> {
  const { core, ids } = federation;
  return core.database.transaction(async () => {
    await core.followings.remove(PROTOCOL, id);
    await send(core, details.inbox, messageTo(federation, id, 'Undo', followOf(details.follow, ids.actor, id)));
  });
}

/**
 * Saves a follower and queues the Accept. A repeated Follow is accepted again, since its sender missed the first
 * Accept.
 */
export async function admit(federation: Federation, { person, inboxes }: Actor, followId: string): Promise<void> {
  const { core, ids } = federation;
  await core.followers.save(PROTOCOL, person, { ...inboxes, follow: followId });
  await answer(
    core,
    inboxes.inbox,
    messageTo(federation, person.id, 'Accept', followOf(followId, person.id, ids.actor)),
  );
}

/** Removes a follower, and tells their server by rejecting the original Follow. */
export function dismiss(federation: Federation, { id, details }: Contact<Relation>): Promise<void> {
  const { core, ids } = federation;
  return core.database.transaction(async () => {
    await core.followers.remove(PROTOCOL, id);
    await send(core, details.inbox, messageTo(federation, id, 'Reject', followOf(details.follow, id, ids.actor)));
  });
}

/**
 * Follows the new account of a person who has moved, and unfollows the old one. The new account must list the old one
 * in `alsoKnownAs`, which proves that one person controls both.
 */
export async function followMove(federation: Federation, { from, to }: { from: string; to: string }): Promise<void> {
  const { core } = federation;
  const target = await fetchActor(federation, to);
  if (!target.alsoKnownAs.includes(from)) throw notFound(`${to} does not list ${from} as an alias.`);
  await core.database.transaction(async () => {
    const following = await core.followings.get<Relation>(PROTOCOL, from);
    if (!following) return;
    await unfollow(federation, following);
    if (!(await core.blocks.covers(target.person))) await askToFollow(federation, target);
  });
}

/** Builds an activity with a new random id, addressed to a single actor. */
export function messageTo({ ids }: Federation, recipient: string, type: string, object: As2 | string): Message {
  const id = `${ids.actor}#${type.toLowerCase()}/${randomUUID()}`;
  return { activity: { id, type, actor: ids.actor, to: [recipient], object }, what: type, about: recipient };
}

function followOf(id: string, actor: string, object: string): As2 {
  return { id, type: 'Follow', actor, object };
}
