import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { parseTentTypeName } from '../../../model/tent.ts';
import type { Core } from '../../core/core.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { getHostLane } from '../../core/job-queue.ts';
import type { JobHandler } from '../../core/worker.ts';
import { callServers, isGone } from './client.ts';
import { discoverEntity } from './discovery.ts';
import {
  findStoredResponse,
  listMentions,
  parseDeletedPostId,
  receiveSignedPost,
  storeRemotePost,
  withdrawRemotePost,
} from './incoming.ts';
import { forbidden } from './mac.ts';
import { authenticatePeer, findActiveFollowing, rejectIfBlocked, siteEntity } from './peers.ts';
import { type RemoteTentPost, readJsonBody, remotePostSchema, sendTentJson, tryParseJson } from './wire.ts';

/**
 * Identifies a post that arrived unsigned. Anybody could have sent it, so its content is discarded and a job fetches
 * the post from its author. This is that job's payload, so its keys must not be renamed.
 */
interface UnverifiedPost {
  /** The URL that identifies the post's claimed author. */
  entity: string;
  id: string;
  isDeletion: boolean;
}

/**
 * Creates `POST /posts`, where other Tent servers deliver posts that mention this site. A server that shares a key with
 * this site signs the request, and any other sends it unsigned.
 */
export function createMentionRoutes(core: Core): Hono {
  return new Hono().post('/posts', async (c) => {
    const signer = await authenticatePeer(core, c.req.raw);
    const post = await readJsonBody(c, remotePostSchema);
    await (signer ? receiveSignedPost(core, signer.contact, post) : receiveUnsignedPost(core, post));
    return sendTentJson(c, post);
  });
}

/** Queues the confirmation of an unsigned post, if it is a deletion, mentions this site or edits a stored post. */
async function receiveUnsignedPost(core: Core, post: RemoteTentPost): Promise<void> {
  const { entity } = post;
  if (entity === siteEntity(core) || (await findActiveFollowing(core, entity))) {
    throw forbidden('A post by that entity must be signed.');
  }
  await rejectIfBlocked(core, entity);
  const isDeletion = parseTentTypeName(post.type) === 'delete';
  const mentionsSite = listMentions(post).some((mention) => mention.entity === siteEntity(core));
  if (!isDeletion && !mentionsSite && !(await findStoredResponse(core, entity, post.id))) {
    throw new HTTPException(422, { message: `mentions: must name ${siteEntity(core)}` });
  }
  const unverified: UnverifiedPost = { entity, id: isDeletion ? parseDeletedPostId(post) : post.id, isDeletion };
  await core.jobs.addUntrusted({
    kind: 'tent.confirm',
    payload: unverified,
    lane: getHostLane(entity),
    sequence: `tent.confirm ${entity} ${unverified.id}`,
    mergeKey: `tent.confirm ${JSON.stringify(unverified)}`,
  });
}

/** Creates the job that fetches an unverified post from its author's server, and stores or withdraws it to match. */
export function createConfirmJob(core: Core): JobHandler<UnverifiedPost> {
  return {
    async run({ entity, id, isDeletion }) {
      if (isDeletion && !(await findStoredResponse(core, entity, id))) return;
      const discovered = await discoverEntity(core, entity);
      if (discovered?.person.id !== entity) return;
      const response = await callServers(core, discovered.servers, { path: `posts/${encodeURIComponent(id)}` });
      if (isGone(response.status)) {
        // A private post is also hidden from this unsigned request, so a 404 does not prove that it was deleted.
        if (!(await findStoredResponse(core, entity, id))?.isPrivate) await withdrawRemotePost(core, entity, id);
        return;
      }
      await requireSuccess(response);
      const { data: post } = remotePostSchema.safeParse(tryParseJson(await response.text()));
      if (post?.entity === entity && post.id === id) await storeRemotePost(core, discovered.person, post);
    },
  };
}
