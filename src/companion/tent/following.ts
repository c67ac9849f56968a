import { type Context, Hono } from 'hono';
import { z } from 'zod';
import { Fault } from '../../model/problem.ts';
import type { Core } from '../core/core.ts';
import { reasonOf, requireSuccess } from '../core/failure.ts';
import { isSameSecret } from '../core/same-secret.ts';
import { callServers } from './client.ts';
import { answerContacts, publicContact } from './contact-lists.ts';
import { type Discovered, discover } from './discovery.ts';
import { receiveSigned } from './incoming.ts';
import { MAC_ALGORITHMS, newSecret, unauthorized, verifyMac } from './mac.ts';
import { addFarewell } from './outgoing.ts';
import { activeFollowing, type Following, type FollowingDetails, ownEntity, signerIn, TENT } from './peers.ts';
import { answer, bodyOf, checked, entityFrom, idSchema, jsonIn, notFound, postSchema } from './wire.ts';

// This site's side of following a Tent entity: sending the follow and the unfollow, and receiving the entity's
// notifications (https://github.com/tent/tent.io/blob/0.2/content/docs/server-protocol.md, "Follow an entity").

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
export async function follow(core: Core, address: string): Promise<Following | undefined> {
  const entity = entityFrom(address.trim());
  if (!entity) return undefined;
  const found = await discover(core, entity).catch((error) => {
    core.log(`Tent discovery on ${entity} failed: ${reasonOf(error)}`);
  });
  if (!found) return undefined;

  const { id } = found.person;
  if (id === ownEntity(core)) throw new Fault(`${id} is this site.`, "Give somebody else's address.");
  if (await core.blocks.covers(found.person)) throw new Fault(`${id} is blocked.`, 'Remove the block first.');
  try {
    return (await activeFollowing(core, id)) ?? (await askToFollow(core, found));
  } catch (error) {
    await core.followings.remove(TENT, id);
    const fix = 'Try again later. Its server must take followers, and must be able to reach this site.';
    throw new Fault(`${id} could not be followed over Tent. ${reasonOf(error)}`, fix);
  }
}

async function askToFollow(core: Core, { person, servers }: Discovered): Promise<Following> {
  // The remote server sends its challenge before it responds, so the pending record must be saved first.
  const details: FollowingDetails = { servers, token: newSecret() };
  const { localId } = await core.followings.save(TENT, person, details, 'pending');
  const notification_path = `notifications/${localId}/${details.token}`;
  const body = { entity: ownEntity(core), notification_path, types: ['all'], licenses: [] };
  const response = await callServers(core, servers, { method: 'POST', path: 'followers', body });
  await requireSuccess(response);

  const { data } = grantSchema.safeParse(jsonIn(await response.text()));
  if (!data) throw new Error('Its answer holds no MAC key.');
  const key = { id: data.mac_key_id, secret: data.mac_key, algorithm: data.mac_algorithm };
  return core.followings.save(TENT, person, { ...details, grant: { remoteId: data.id, key } });
}

/** Removes the following, and enqueues a request that tells the entity's server. */
export function unfollow(core: Core, { id, details: { servers, grant } }: Following): Promise<void> {
  return core.database.transaction(async () => {
    await core.followings.remove(TENT, id);
    if (!grant) return;
    const call = { method: 'DELETE', path: `followers/${encodeURIComponent(grant.remoteId)}`, key: grant.key };
    await addFarewell(core, id, `Unfollow of ${id}`, { servers, call });
  });
}

/** Creates the public list of followings, and the notification path to which followed servers send their posts. */
export function followingRoutes(core: Core): Hono {
  const routes = new Hono();

  /** Returns the following whose id and secret token are in the path, or throws a 404. */
  async function followingAt(c: Context): Promise<Following> {
    const following = await core.followings.byLocalId<FollowingDetails>(c.req.param('id') ?? '');
    const isRight = following?.protocol === TENT && isSameSecret(following.details.token, c.req.param('token') ?? '');
    if (!isRight) throw notFound('notification path');
    return following;
  }

  async function requireSignature(c: Context, following: Following): Promise<void> {
    const signer = await verifyMac(c.req.raw, core.nonces, async (keyId) => signerIn(following, keyId));
    if (!signer) throw unauthorized('Sign this request with the key of the follow.');
  }

  routes.on('GET', ['/followings', '/followings/count'], (c) => answerContacts(c, core.followings));
  routes.get('/followings/:id', async (c) => answer(c, await publicContact(core.followings, c.req.param('id'))));

  routes.get('/notifications/:id/:token', async (c) => {
    const following = await followingAt(c);
    // An unsigned challenge is echoed only while the follow is pending. Otherwise a third party could repeat the follow
    // in this site's name, and be given the key.
    if (following.state !== 'pending') await requireSignature(c, following);
    const { challenge } = checked(c.req.query(), challengeSchema);
    return c.text(challenge, 200, { 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' });
  });

  routes.post('/notifications/:id/:token', async (c) => {
    const following = await followingAt(c);
    await requireSignature(c, following);
    const post = await bodyOf(c, postSchema);
    await receiveSigned(core, following, post);
    return answer(c, post);
  });
  return routes;
}
