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

export async function follow(federation: Federation, address: string): Promise<Contact | undefined> {
  let actor: Actor;
  try {
    actor = actorIn(await lookUp(federation, address.trim()));
  } catch (error) {
    // A URL may be another protocol's.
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

/** A repeated Follow is accepted again: its sender has missed the first Accept. */
export async function admit(federation: Federation, { person, inboxes }: Actor, followId: string): Promise<void> {
  const { core, ids } = federation;
  await core.followers.save(PROTOCOL, person, { ...inboxes, follow: followId });
  await answer(
    core,
    inboxes.inbox,
    messageTo(federation, person.id, 'Accept', followOf(followId, person.id, ids.actor)),
  );
}

export function dismiss(federation: Federation, { id, details }: Contact<Relation>): Promise<void> {
  const { core, ids } = federation;
  return core.database.transaction(async () => {
    await core.followers.remove(PROTOCOL, id);
    await send(core, details.inbox, messageTo(federation, id, 'Reject', followOf(details.follow, id, ids.actor)));
  });
}

/** Somebody the owner follows has moved. The new account must own up to the old one. */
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

export function messageTo({ ids }: Federation, recipient: string, type: string, object: As2 | string): Message {
  const id = `${ids.actor}#${type.toLowerCase()}/${randomUUID()}`;
  return { activity: { id, type, actor: ids.actor, to: [recipient], object }, what: type, about: recipient };
}

function followOf(id: string, actor: string, object: string): As2 {
  return { id, type: 'Follow', actor, object };
}
