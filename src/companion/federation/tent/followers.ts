import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { Core } from '../../core/core.ts';
import { JobFailure } from '../../core/job-failure.ts';
import { sendChallenge } from './client.ts';
import { requirePublicContactJson, sendPublicContacts, toPublicContactJson } from './contact-lists.ts';
import { discoverEntity } from './discovery.ts';
import { forbidden, generateSecret, unauthorized } from './mac.ts';
import {
  authenticatePeer,
  findFollower,
  rejectIfBlocked,
  siteEntity,
  TENT_PROTOCOL,
  type TentFollower,
  type TentFollowerDetails,
  type TentPeerSigner,
  toFollowerKey,
} from './peers.ts';
import { entitySchema, notFound, readJsonBody, sendTentJson } from './wire.ts';

// In Tent, an "entity" is a user's URL, and "discovery" finds that user's servers from it. A follower names a
// "notification path" on its server to receive posts at, and proves that it is real by echoing a random "challenge".

const uriListSchema = z.array(z.string().max(200)).max(30).nullish();
const subscriptionSchema = z.object({ types: uriListSchema, licenses: uriListSchema });

/**
 * A notification path must be a plain relative path. Anything else could lead outside the API root, to some page that
 * echoes its query and so would pass the challenge.
 */
const notificationPathSchema = z
  .string()
  .max(300)
  // The pattern matches slash-separated segments of letters, digits and `_.~-`, none of which starts with a dot.
  .regex(/^[\w~-][\w.~-]*(\/[\w~-][\w.~-]*)*\/?$/, 'must be a plain path from the API root, without a first slash');

const requestSchema = subscriptionSchema.extend({
  entity: entitySchema,
  notification_path: notificationPathSchema,
  permissions: z.object({ public: z.boolean().optional() }).nullish(),
});

/**
 * Creates the routes with which another Tent server follows this site, changes its subscription and unfollows
 * (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").
 */
export function createFollowerRoutes(core: Core): Hono {
  const routes = new Hono();

  async function requireAllowedFollower(entity: string): Promise<void> {
    if (entity === siteEntity(core)) throw new HTTPException(406, { message: 'An entity cannot follow itself.' });
    await rejectIfBlocked(core, entity);
  }

  /** Runs `change` in a transaction on the follower in the path. Throws unless that follower signed the request. */
  function changeAsSignedFollower<Result>(
    c: Context,
    signer: TentPeerSigner | undefined,
    change: (follower: TentFollower) => Promise<Result>,
  ): Promise<Result> {
    if (!signer) throw unauthorized("Sign this request with the follower's key.");
    if (signer.contact.localId !== c.req.param('id')) throw forbidden("That key is not this follower's.");
    return core.database.transaction(async () => {
      const follower = await findFollower(core, signer.contact.localId);
      if (!follower) throw notFound('follower');
      return change(follower);
    });
  }

  // A follow request is unsigned. Discovery and the challenge prove that it comes from the entity's own server.
  routes.post('/followers', async (c) => {
    const request = await readJsonBody(c, requestSchema);
    await requireAllowedFollower(request.entity);
    const discovered = await discoverEntity(core, request.entity).catch(throwUnreachable);
    if (!discovered) throw notFound('Tent entity: discovery found no profile');
    // The canonical entity may differ from the one in the request, so it is checked too.
    await requireAllowedFollower(discovered.person.id);

    const details: TentFollowerDetails = {
      servers: discovered.servers,
      notificationPath: request.notification_path,
      types: request.types?.length ? request.types : ['all'],
      licenses: request.licenses ?? [],
      isPublic: request.permissions?.public ?? true,
      secret: generateSecret(),
    };
    const { isEchoed } = await sendChallenge(core, details).catch(throwUnreachable);
    if (!isEchoed) throw forbidden('The notification path did not repeat the challenge.');
    const follower = await core.followers.save(TENT_PROTOCOL, discovered.person, details);
    const { id, secret, algorithm } = toFollowerKey(follower);
    return sendTentJson(c, {
      ...toFullFollowerJson(follower),
      mac_key_id: id,
      mac_key: secret,
      mac_algorithm: algorithm,
    });
  });

  routes.on('GET', ['/followers', '/followers/count'], (c) => sendPublicContacts(c, core.followers));

  routes.get('/followers/:id', async (c) => {
    const id = c.req.param('id');
    const signer = await authenticatePeer(core, c.req.raw);
    const signedFollower = signer?.contact.localId === id && (await findFollower(core, id));
    return sendTentJson(
      c,
      signedFollower ? toFullFollowerJson(signedFollower) : await requirePublicContactJson(core.followers, id),
    );
  });

  routes.put('/followers/:id', async (c) => {
    const signer = await authenticatePeer(core, c.req.raw);
    const { types, licenses } = await readJsonBody(c, subscriptionSchema);
    const changed = await changeAsSignedFollower(c, signer, ({ details, ...person }) =>
      core.followers.save(TENT_PROTOCOL, person, {
        ...details,
        types: types ?? details.types,
        licenses: licenses ?? details.licenses,
      }),
    );
    return sendTentJson(c, toFullFollowerJson(changed));
  });

  routes.delete('/followers/:id', async (c) => {
    await changeAsSignedFollower(c, await authenticatePeer(core, c.req.raw), ({ id }) =>
      core.followers.remove(TENT_PROTOCOL, id),
    );
    return c.body(null, 200);
  });
  return routes;
}

/** Returns the public fields plus the subscription, which only the follower itself may see. */
function toFullFollowerJson(follower: TentFollower): object {
  const { types, licenses, notificationPath } = follower.details;
  return { ...toPublicContactJson(follower), types, licenses, notification_path: notificationPath };
}

/**
 * Throws the error for a failed discovery or challenge. It reveals nothing of the remote host's response, because an
 * untrusted caller chose that host.
 */
function throwUnreachable(error: unknown): never {
  // A failure without a status is the companion's own refusal to fetch, so its message is safe to pass on.
  if (error instanceof JobFailure && error.status === undefined)
    throw new HTTPException(422, { message: error.message });
  if (error instanceof Error && error.name === 'TimeoutError') {
    throw new HTTPException(504, { message: "The entity's server took too long." });
  }
  throw new HTTPException(503, { message: "The entity's server could not be reached." });
}
