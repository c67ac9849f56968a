import type { Context } from 'hono';
import type { Contact, Contacts } from '../core/contacts.ts';
import { answerList } from './paging.ts';
import { type FollowerDetails, TENT } from './peers.ts';
import { entityFrom, notFound } from './wire.ts';

// Builds the public responses for Tent's lists of followers and followings.

type Listable = Contact<Partial<Pick<FollowerDetails, 'isPublic'>>>;

/** Returns the fields of a follower or a following that anybody may see. */
export function publicFormOf(contact: Listable): object {
  const { localId, id, since } = contact;
  return { id: localId, entity: id, created_at: Math.floor(since / 1000), permissions: { public: isPublic(contact) } };
}

export async function answerContacts(c: Context, contacts: Contacts): Promise<Response> {
  const all: Listable[] = await contacts.list({ protocol: TENT });
  const items = all.filter(isPublic).map((contact) => ({ id: contact.localId, time: contact.since, contact }));
  return answerList(c, items, (page) => page.map(({ contact }) => publicFormOf(contact)));
}

/** Returns one contact, found by local id or by entity URL. Throws a 404 if it is unknown or not public. */
export async function publicContact(contacts: Contacts, name: string): Promise<object> {
  const entity = entityFrom(name);
  const contact: Listable | undefined = await (entity ? contacts.get(TENT, entity) : contacts.byLocalId(name));
  if (contact?.protocol !== TENT || !isPublic(contact)) throw notFound('entity in this list');
  return publicFormOf(contact);
}

function isPublic({ state, details }: Listable): boolean {
  return state === 'active' && details.isPublic !== false;
}
