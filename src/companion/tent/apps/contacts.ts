import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { Fault } from '../../../model/problem.ts';
import { tentInfoType } from '../../../model/tent.ts';
import type { Apps } from '../../apps/apps.ts';
import type { Contacts } from '../../core/contacts.ts';
import { publicFormOf } from '../contact-lists.ts';
import { follow, unfollow } from '../following.ts';
import { dismiss } from '../outgoing.ts';
import { answerList } from '../paging.ts';
import { activeFollowing, type Follower, type Following, TENT } from '../peers.ts';
import { answer, bodyOf, entityFrom, entitySchema, notFound } from '../wire.ts';
import { asApp } from './access.ts';
import { invalid } from './changes.ts';

/** A contact from either list. It is an intersection so that one handler can read the details of both. */
type Either = Follower & Following;

const followSchema = z.object({
  entity: entitySchema,
  permissions: z.object({ public: z.literal(true, 'whom this site follows is public').optional() }).nullish(),
});

/**
 * Creates the routes with which a Tent app lists and removes followers and followings, and follows an entity. Unlike
 * the public routes, these include hidden contacts. MAC keys are never shown.
 */
export function contactRoutes(apps: Apps): Hono {
  const { core } = apps;
  const routes = new Hono();

  for (const list of ['followers', 'followings'] as const) {
    const contacts = core[list];
    const part = list === 'followers' ? dismiss : unfollow;
    const all = asApp(apps, `read_${list}`, async (c) => {
      const found = await contacts.list<Either['details']>({ protocol: TENT });
      const items = found.map((contact) => ({ id: contact.localId, time: contact.since, contact }));
      return answerList(c, items, (page) => page.map(({ contact }) => formOf(contact)));
    });
    const one = asApp(apps, `read_${list}`, async (c) => answer(c, formOf(await contactAt(c, contacts))));
    const remove = asApp(apps, `write_${list}`, async (c) => {
      await part(core, await contactAt(c, contacts));
      return c.body(null, 200);
    });
    routes.on('GET', [`/${list}`, `/${list}/count`], all);
    routes.get(`/${list}/:id`, one).delete(`/${list}/:id`, remove);
  }

  async function begin(c: Context): Promise<Response> {
    const { entity } = await bodyOf(c, followSchema);
    if (await activeFollowing(core, entity))
      throw new HTTPException(409, { message: `${entity} is followed already.` });
    const following = await follow(core, entity).catch((error) => {
      throw error instanceof Fault ? invalid(`${error.message} ${error.fix}`) : error;
    });
    if (!following) throw notFound('Tent entity: discovery found no profile');
    return answer(c, formOf(following as Either));
  }
  return routes.post('/followings', asApp(apps, 'write_followings', begin));
}

/** Returns the contact that the path names, by local id or by entity URL, or throws a 404. */
async function contactAt(c: Context, contacts: Contacts): Promise<Either> {
  const name = c.req.param('id') ?? '';
  const entity = entityFrom(name);
  const contact = await (entity ? contacts.get(TENT, entity) : contacts.byLocalId(name));
  if (contact?.protocol !== TENT) throw notFound('entity in this list');
  return contact as Either;
}

function formOf(contact: Either): object {
  const { id, name, details } = contact;
  const { types = ['all'], licenses = [], servers, grant } = details;
  const profile = { [tentInfoType('core')]: { entity: id, servers }, [tentInfoType('basic')]: { name } };
  return { ...publicFormOf(contact), types, licenses, profile, remote_id: grant?.remoteId };
}
