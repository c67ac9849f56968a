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

/** All that is believed of an unsigned post: that this one is worth a look. */
interface Claim {
  entity: string;
  id: string;
  isDeletion: boolean;
}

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

/** Makes our copy agree with what the author's own server says. */
export function confirmJob(core: Core): JobHandler<Claim> {
  return {
    async run({ entity, id, isDeletion }) {
      if (isDeletion && !(await responseTo(core, entity, id))) return;
      const found = await discover(core, entity);
      if (found?.person.id !== entity) return;
      const response = await callServers(core, found.servers, { path: `posts/${encodeURIComponent(id)}` });
      if (isGone(response.status)) {
        // A private post is hidden from this request too, so its absence proves nothing.
        if (!(await responseTo(core, entity, id))?.isPrivate) await withdraw(core, entity, id);
        return;
      }
      await requireSuccess(response);
      const { data: post } = postSchema.safeParse(jsonIn(await response.text()));
      if (post?.entity === entity && post.id === id) await receive(core, found.person, post);
    },
  };
}
