import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { Core } from '../core/core.ts';
import { JobFailure } from '../core/failure.ts';
import { challenge } from './client.ts';
import { answerContacts, publicContact, publicFormOf } from './contact-lists.ts';
import { discover } from './discovery.ts';
import { forbidden, newSecret, unauthorized } from './mac.ts';
import {
  type Follower,
  type FollowerDetails,
  followerById,
  keyOfFollower,
  ownEntity,
  refuseIfBlocked,
  type Signer,
  signerOf,
  TENT,
} from './peers.ts';
import { answer, bodyOf, entitySchema, notFound } from './wire.ts';

const uris = z.array(z.string().max(200)).max(30).nullish();
const subscriptionSchema = z.object({ types: uris, licenses: uris });

/**
 * A notification path must be a plain relative path. Anything else could lead outside the API root, to some page that
 * echoes its query and so would pass the challenge.
 */
const notificationPath = z
  .string()
  .max(300)
  .regex(/^[\w~-][\w.~-]*(\/[\w~-][\w.~-]*)*\/?$/, 'must be a plain path from the API root, without a first slash');

const requestSchema = subscriptionSchema.extend({
  entity: entitySchema,
  notification_path: notificationPath,
  permissions: z.object({ public: z.boolean().optional() }).nullish(),
});

/**
 * Creates the routes with which another Tent server follows this site, changes its subscription and unfollows
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").
 */
export function followerRoutes(core: Core): Hono {
  const routes = new Hono();

  async function admit(entity: string): Promise<void> {
    if (entity === ownEntity(core)) throw new HTTPException(406, { message: 'An entity cannot follow itself.' });
    await refuseIfBlocked(core, entity);
  }

  /** Runs `change` in a transaction on the follower in the path. Throws unless that follower signed the request. */
  function asItself<Result>(
    c: Context,
    signer: Signer | undefined,
    change: (follower: Follower) => Promise<Result>,
  ): Promise<Result> {
    if (!signer) throw unauthorized("Sign this request with the follower's key.");
    if (signer.contact.localId !== c.req.param('id')) throw forbidden("That key is not this follower's.");
    return core.database.transaction(async () => {
      const follower = await followerById(core, signer.contact.localId);
      if (!follower) throw notFound('follower');
      return change(follower);
    });
  }

  // A follow request is unsigned. Discovery and the challenge prove that it comes from the entity's own server.
  routes.post('/followers', async (c) => {
    const request = await bodyOf(c, requestSchema);
    await admit(request.entity);
    const found = await discover(core, request.entity).catch(unreachable);
    if (!found) throw notFound('Tent entity: discovery found no profile');
    // The canonical entity may differ from the one in the request, so it is checked too.
    await admit(found.person.id);

    const details: FollowerDetails = {
      servers: found.servers,
      notificationPath: request.notification_path,
      types: request.types?.length ? request.types : ['all'],
      licenses: request.licenses ?? [],
      isPublic: request.permissions?.public ?? true,
      secret: newSecret(),
    };
    const { isMet } = await challenge(core, details).catch(unreachable);
    if (!isMet) throw forbidden('The notification path did not repeat the challenge.');
    const follower = await core.followers.save(TENT, found.person, details);
    const { id, secret, algorithm } = keyOfFollower(follower);
    return answer(c, { ...ownFormOf(follower), mac_key_id: id, mac_key: secret, mac_algorithm: algorithm });
  });

  routes.on('GET', ['/followers', '/followers/count'], (c) => answerContacts(c, core.followers));

  routes.get('/followers/:id', async (c) => {
    const id = c.req.param('id');
    const signer = await signerOf(core, c.req.raw);
    const itself = signer?.contact.localId === id && (await followerById(core, id));
    return answer(c, itself ? ownFormOf(itself) : await publicContact(core.followers, id));
  });

  routes.put('/followers/:id', async (c) => {
    const signer = await signerOf(core, c.req.raw);
    const { types, licenses } = await bodyOf(c, subscriptionSchema);
    const changed = await asItself(c, signer, ({ details, ...person }) =>
      core.followers.save(TENT, person, {
        ...details,
        types: types ?? details.types,
        licenses: licenses ?? details.licenses,
      }),
    );
    return answer(c, ownFormOf(changed));
  });

  routes.delete('/followers/:id', async (c) => {
    await asItself(c, await signerOf(core, c.req.raw), ({ id }) => core.followers.remove(TENT, id));
    return c.body(null, 200);
  });
  return routes;
}

/** Returns the public fields plus the subscription, which only the follower itself may see. */
function ownFormOf(follower: Follower): object {
  const { types, licenses, notificationPath } = follower.details;
  return { ...publicFormOf(follower), types, licenses, notification_path: notificationPath };
}

/**
 * Throws the error for a failed discovery or challenge. It reveals nothing of the remote host's response, because an
 * untrusted caller chose that host.
 */
function unreachable(error: unknown): never {
  if (error instanceof JobFailure && error.status === undefined)
    throw new HTTPException(422, { message: error.message });
  if (error instanceof Error && error.name === 'TimeoutError') {
    throw new HTTPException(504, { message: "The entity's server took too long." });
  }
  throw new HTTPException(503, { message: "The entity's server could not be reached." });
}
