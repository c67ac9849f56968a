import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { UserError } from '../../../model/problem.ts';
import { tentInfoTypeUri } from '../../../model/tent.ts';
import type { ContactStore } from '../../core/contacts.ts';
import { toPublicContactJson } from '../../federation/tent/contact-lists.ts';
import { follow, unfollow } from '../../federation/tent/following.ts';
import { removeFollower } from '../../federation/tent/outgoing.ts';
import { sendPagedList } from '../../federation/tent/paging.ts';
import {
  findActiveFollowing,
  TENT_PROTOCOL,
  type TentFollower,
  type TentFollowing,
} from '../../federation/tent/peers.ts';
import { entitySchema, normalizeEntity, notFound, readJsonBody, sendTentJson } from '../../federation/tent/wire.ts';
import type { AppServices } from '../shared/services.ts';
import { withAppAuthorization } from './access.ts';
import { invalidFieldError } from './changes.ts';

/** A contact from either list. It is an intersection so that one handler can read the details of both. */
type FollowerOrFollowing = TentFollower & TentFollowing;

const followSchema = z.object({
  entity: entitySchema,
  permissions: z.object({ public: z.literal(true, 'whom this site follows is public').optional() }).nullish(),
});

/**
 * Creates the routes with which a Tent app lists and removes followers and followings, and follows an entity (a Tent
 * user, identified by a URL). Unlike the public routes, these include hidden contacts. MAC keys are never shown.
 */
export function createContactRoutes(services: AppServices): Hono {
  const { core } = services;
  const routes = new Hono();

  for (const list of ['followers', 'followings'] as const) {
    const contacts = core[list];
    const removeContact = list === 'followers' ? removeFollower : unfollow;
    const listHandler = withAppAuthorization(services, `read_${list}`, async (c) => {
      const tentContacts = await contacts.list<FollowerOrFollowing['details']>({ protocol: TENT_PROTOCOL });
      const items = tentContacts.map((contact) => ({ id: contact.localId, time: contact.since, contact }));
      return sendPagedList(c, items, (page) => page.map(({ contact }) => toAppContactJson(contact)));
    });
    const showHandler = withAppAuthorization(services, `read_${list}`, async (c) =>
      sendTentJson(c, toAppContactJson(await requireContact(c, contacts))),
    );
    const removeHandler = withAppAuthorization(services, `write_${list}`, async (c) => {
      await removeContact(core, await requireContact(c, contacts));
      return c.body(null, 200);
    });
    routes.on('GET', [`/${list}`, `/${list}/count`], listHandler);
    routes.get(`/${list}/:id`, showHandler).delete(`/${list}/:id`, removeHandler);
  }

  async function startFollowing(c: Context): Promise<Response> {
    const { entity } = await readJsonBody(c, followSchema);
    if (await findActiveFollowing(core, entity))
      throw new HTTPException(409, { message: `${entity} is followed already.` });
    const following = await follow(core, entity).catch((error) => {
      throw error instanceof UserError ? invalidFieldError(`${error.message} ${error.fix}`) : error;
    });
    if (!following) throw notFound('Tent entity: discovery found no profile');
    return sendTentJson(c, toAppContactJson(following as FollowerOrFollowing));
  }
  return routes.post('/followings', withAppAuthorization(services, 'write_followings', startFollowing));
}

/** Returns the contact that the path names, by local id or by entity URL, or throws a 404. */
async function requireContact(c: Context, contacts: ContactStore): Promise<FollowerOrFollowing> {
  const idOrEntity = c.req.param('id') ?? '';
  const entity = normalizeEntity(idOrEntity);
  const contact = await (entity ? contacts.get(TENT_PROTOCOL, entity) : contacts.findByLocalId(idOrEntity));
  if (contact?.protocol !== TENT_PROTOCOL) throw notFound('entity in this list');
  return contact as FollowerOrFollowing;
}

/** Adds to a contact's public JSON what only apps may see. `remote_id` is this site's id on a followed server. */
function toAppContactJson(contact: FollowerOrFollowing): object {
  const { id, name, details } = contact;
  // Only a follower has `types` and `licenses`, which it subscribed to. Only a following has `grant`, the followed
  // server's acceptance.
  const { types = ['all'], licenses = [], servers, grant } = details;
  const profile = { [tentInfoTypeUri('core')]: { entity: id, servers }, [tentInfoTypeUri('basic')]: { name } };
  return { ...toPublicContactJson(contact), types, licenses, profile, remote_id: grant?.remoteId };
}
