import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { nameOfTentType } from '../../model/tent.ts';
import type { Core } from '../core/core.ts';
import { requireSuccess } from '../core/failure.ts';
import { laneOf } from '../core/jobs.ts';
import type { JobHandler } from '../core/worker.ts';
import { callServers, isGone } from './client.ts';
import { discover } from './discovery.ts';
import { deletedIdOf, mentionsIn, receive, receiveSigned, responseTo, withdraw } from './incoming.ts';
import { forbidden } from './mac.ts';
import { activeFollowing, ownEntity, refuseIfBlocked, signerOf } from './peers.ts';
import { answer, bodyOf, type ForeignPost, jsonIn, postSchema } from './wire.ts';

/**
 * Identifies a post that arrived unsigned. Anybody could have sent it, so its content is discarded and a job fetches
 * the post from its author. This is that job's payload, so its keys must not be renamed.
 */
interface Claim {
  entity: string;
  id: string;
  isDeletion: boolean;
}

/**
 * Creates `POST /posts`, where other Tent servers deliver posts that mention this site. A server that shares a key with
 * this site signs the request, and any other sends it unsigned.
 */
export function mentionRoutes(core: Core): Hono {
  return new Hono().post('/posts', async (c) => {
    const signer = await signerOf(core, c.req.raw);
    const post = await bodyOf(c, postSchema);
    await (signer ? receiveSigned(core, signer.contact, post) : receiveUnsigned(core, post));
    return answer(c, post);
  });
}

async function receiveUnsigned(core: Core, post: ForeignPost): Promise<void> {
  const { entity } = post;
  if (entity === ownEntity(core) || (await activeFollowing(core, entity))) {
    throw forbidden('A post by that entity must be signed.');
  }
  await refuseIfBlocked(core, entity);
  const isDeletion = nameOfTentType(post.type) === 'delete';
  const namesUs = mentionsIn(post).some((mention) => mention.entity === ownEntity(core));
  if (!isDeletion && !namesUs && !(await responseTo(core, entity, post.id))) {
    throw new HTTPException(422, { message: `mentions: must name ${ownEntity(core)}` });
  }
  const claim: Claim = { entity, id: isDeletion ? deletedIdOf(post) : post.id, isDeletion };
  await core.jobs.addForStranger({
    kind: 'tent.confirm',
    payload: claim,
    lane: laneOf(entity),
    sequence: `tent.confirm ${entity} ${claim.id}`,
    mergeKey: `tent.confirm ${JSON.stringify(claim)}`,
  });
}

/** Creates the job that fetches an unverified post from its author's server, and stores or withdraws it to match. */
export function confirmJob(core: Core): JobHandler<Claim> {
  return {
    async run({ entity, id, isDeletion }) {
      if (isDeletion && !(await responseTo(core, entity, id))) return;
      const found = await discover(core, entity);
      if (found?.person.id !== entity) return;
      const response = await callServers(core, found.servers, { path: `posts/${encodeURIComponent(id)}` });
      if (isGone(response.status)) {
        // A private post is also hidden from this unsigned request, so a 404 does not prove that it was deleted.
        if (!(await responseTo(core, entity, id))?.isPrivate) await withdraw(core, entity, id);
        return;
      }
      await requireSuccess(response);
      const { data: post } = postSchema.safeParse(jsonIn(await response.text()));
      if (post?.entity === entity && post.id === id) await receive(core, found.person, post);
    },
  };
}
