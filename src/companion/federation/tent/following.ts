import { type Context, Hono } from 'hono';
import { z } from 'zod';
import { UserError } from '../../../model/problem.ts';
import type { Core } from '../../core/core.ts';
import { describeError, requireSuccess } from '../../core/job-failure.ts';
import { isSameSecret } from '../../core/same-secret.ts';
import { callServers } from './client.ts';
import { requirePublicContactJson, sendPublicContacts } from './contact-lists.ts';
import { type DiscoveredTentEntity, discoverEntity } from './discovery.ts';
import { receiveSignedPost } from './incoming.ts';
import { generateSecret, MAC_ALGORITHMS, unauthorized, verifyMac } from './mac.ts';
import { enqueueFarewell } from './outgoing.ts';
import {
  findActiveFollowing,
  matchFollowingKey,
  siteEntity,
  TENT_PROTOCOL,
  type TentFollowing,
  type TentFollowingDetails,
} from './peers.ts';
import {
  idSchema,
  normalizeEntity,
  notFound,
  readJsonBody,
  remotePostSchema,
  sendTentJson,
  tryParseJson,
  validate,
} from './wire.ts';

// This site's side of following a Tent user (an "entity", identified by a URL): sending the follow and the unfollow,
// and receiving the entity's posts. The stored relationship is called a "following"
// (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").

/** The remote server's response to a follow request: this site's follower id there, and the key that both sign with. */
const grantSchema = z.object({
  id: idSchema,
  // The key id goes between quotes in the Authorization header, so it may hold only visible ASCII other than `"`.
  mac_key_id: z.string().regex(/^[!#-~]{1,200}$/),
  mac_key: z.string().min(1).max(500),
  mac_algorithm: z.enum(MAC_ALGORITHMS),
});

const challengeSchema = z.object({ challenge: z.string().min(1).max(500) });

/**
 * Follows the entity at `address`. Returns undefined if discovery finds no Tent entity there, and throws a `UserError`
 * if the entity cannot be followed.
 */
export async function follow(core: Core, address: string): Promise<TentFollowing | undefined> {
  const entity = normalizeEntity(address.trim());
  if (!entity) return undefined;
  const discovered = await discoverEntity(core, entity).catch((error) => {
    core.log(`Tent discovery on ${entity} failed: ${describeError(error)}`);
  });
  if (!discovered) return undefined;

  const { id } = discovered.person;
  if (id === siteEntity(core)) throw new UserError(`${id} is this site.`, "Give somebody else's address.");
  if (await core.blocks.isBlocked(discovered.person))
    throw new UserError(`${id} is blocked.`, 'Remove the block first.');
  try {
    return (await findActiveFollowing(core, id)) ?? (await sendFollowRequest(core, discovered));
  } catch (error) {
    await core.followings.remove(TENT_PROTOCOL, id);
    const fix = 'Try again later. Its server must take followers, and must be able to reach this site.';
    throw new UserError(`${id} could not be followed over Tent. ${describeError(error)}`, fix);
  }
}

async function sendFollowRequest(core: Core, { person, servers }: DiscoveredTentEntity): Promise<TentFollowing> {
  // The remote server sends its challenge before it responds, so the pending record must be saved first.
  const details: TentFollowingDetails = { servers, token: generateSecret() };
  const { localId } = await core.followings.save(TENT_PROTOCOL, person, details, 'pending');
  const notification_path = `notifications/${localId}/${details.token}`;
  const body = { entity: siteEntity(core), notification_path, types: ['all'], licenses: [] };
  const response = await callServers(core, servers, { method: 'POST', path: 'followers', body });
  await requireSuccess(response);

  const { data } = grantSchema.safeParse(tryParseJson(await response.text()));
  if (!data) throw new Error('Its answer holds no MAC key.');
  const key = { id: data.mac_key_id, secret: data.mac_key, algorithm: data.mac_algorithm };
  return core.followings.save(TENT_PROTOCOL, person, { ...details, grant: { remoteId: data.id, key } });
}

/** Removes the following, and enqueues a request that tells the entity's server. */
export function unfollow(core: Core, { id, details: { servers, grant } }: TentFollowing): Promise<void> {
  return core.database.transaction(async () => {
    await core.followings.remove(TENT_PROTOCOL, id);
    if (!grant) return;
    const call = { method: 'DELETE', path: `followers/${encodeURIComponent(grant.remoteId)}`, key: grant.key };
    await enqueueFarewell(core, id, `Unfollow of ${id}`, { servers, call });
  });
}

/** Creates the public list of followings, and the notification path to which followed servers send their posts. */
export function createFollowingRoutes(core: Core): Hono {
  const routes = new Hono();

  /** Returns the following whose id and secret token are in the path, or throws a 404. */
  async function requireFollowingByToken(c: Context): Promise<TentFollowing> {
    const following = await core.followings.findByLocalId<TentFollowingDetails>(c.req.param('id') ?? '');
    const isValid =
      following?.protocol === TENT_PROTOCOL && isSameSecret(following.details.token, c.req.param('token') ?? '');
    if (!isValid) throw notFound('notification path');
    return following;
  }

  async function requireSignature(c: Context, following: TentFollowing): Promise<void> {
    const signer = await verifyMac(c.req.raw, core.nonces, async (keyId) => matchFollowingKey(following, keyId));
    if (!signer) throw unauthorized('Sign this request with the key of the follow.');
  }

  routes.on('GET', ['/followings', '/followings/count'], (c) => sendPublicContacts(c, core.followings));
  routes.get('/followings/:id', async (c) =>
    sendTentJson(c, await requirePublicContactJson(core.followings, c.req.param('id'))),
  );

  routes.get('/notifications/:id/:token', async (c) => {
    const following = await requireFollowingByToken(c);
    // An unsigned challenge is echoed only while the follow is pending. Otherwise a third party could repeat the follow
    // in this site's name, and be given the key.
    if (following.state !== 'pending') await requireSignature(c, following);
    const { challenge } = validate(c.req.query(), challengeSchema);
    return c.text(challenge, 200, { 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' });
  });

  routes.post('/notifications/:id/:token', async (c) => {
    const following = await requireFollowingByToken(c);
    await requireSignature(c, following);
    const post = await readJsonBody(c, remotePostSchema);
    await receiveSignedPost(core, following, post);
    return sendTentJson(c, post);
  });
  return routes;
}
