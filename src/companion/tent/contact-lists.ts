import type { Context } from 'hono';
import type { Contact, Contacts } from '../core/contacts.ts';
import { answerList } from './paging.ts';
import { type FollowerDetails, TENT } from './peers.ts';
import { entityFrom, notFound } from './wire.ts';

type Listable = Contact<Partial<Pick<FollowerDetails, 'isPublic'>>>;

/** What anybody may know of a follower, or of an entity that we follow. */
export function publicFormOf(contact: Listable): object {
  const { localId, id, since } = contact;
  return { id: localId, entity: id, created_at: Math.floor(since / 1000), permissions: { public: isPublic(contact) } };
}

export async function answerContacts(c: Context, contacts: Contacts): Promise<Response> {
  const all: Listable[] = await contacts.list({ protocol: TENT });
  const items = all.filter(isPublic).map((contact) => ({ id: contact.localId, time: contact.since, contact }));
  return answerList(c, items, (page) => page.map(({ contact }) => publicFormOf(contact)));
}

/** `name` is an id or an entity. */
export async function publicContact(contacts: Contacts, name: string): Promise<object> {
  const entity = entityFrom(name);
  const contact: Listable | undefined = await (entity ? contacts.get(TENT, entity) : contacts.byLocalId(name));
  if (contact?.protocol !== TENT || !isPublic(contact)) throw notFound('entity in this list');
  return publicFormOf(contact);
}

function isPublic({ state, details }: Listable): boolean {
  return state === 'active' && details.isPublic !== false;
}
