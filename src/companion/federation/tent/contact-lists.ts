import type { Context } from 'hono';
import type { Contact, ContactStore } from '../../core/contacts.ts';
import { sendPagedList } from './paging.ts';
import { TENT_PROTOCOL, type TentFollowerDetails } from './peers.ts';
import { normalizeEntity, notFound } from './wire.ts';

// Builds the public responses for Tent's lists of followers and followings (those whom the site follows).
// Tent identifies each person by a URL, their "entity".

type ListedContact = Contact<Partial<Pick<TentFollowerDetails, 'isPublic'>>>;

/** Returns the fields of a follower or a following that anybody may see. */
export function toPublicContactJson(contact: ListedContact): object {
  const { localId, id, since } = contact;
  return { id: localId, entity: id, created_at: Math.floor(since / 1000), permissions: { public: isPublic(contact) } };
}

export async function sendPublicContacts(c: Context, contacts: ContactStore): Promise<Response> {
  const all: ListedContact[] = await contacts.list({ protocol: TENT_PROTOCOL });
  const items = all.filter(isPublic).map((contact) => ({ id: contact.localId, time: contact.since, contact }));
  return sendPagedList(c, items, (page) => page.map(({ contact }) => toPublicContactJson(contact)));
}

/** Returns one contact, found by local id or by entity URL. Throws a 404 if it is unknown or not public. */
export async function requirePublicContactJson(contacts: ContactStore, idOrEntity: string): Promise<object> {
  const entity = normalizeEntity(idOrEntity);
  const contact: ListedContact | undefined = await (entity
    ? contacts.get(TENT_PROTOCOL, entity)
    : contacts.findByLocalId(idOrEntity));
  if (contact?.protocol !== TENT_PROTOCOL || !isPublic(contact)) throw notFound('entity in this list');
  return toPublicContactJson(contact);
}

function isPublic({ state, details }: ListedContact): boolean {
  return state === 'active' && details.isPublic !== false;
}
