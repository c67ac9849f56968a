import {
  type TentPost,
  toTentDeletion,
  toTentFollowerRemoval,
  toTentPost,
  toTentProfileChange,
} from '../../../feeds/tent.ts';
import { type Post, toUtcTimestamp } from '../../../model/post.ts';
import type { Announcement } from '../../core/announcement.ts';
import { type Core, requireSite } from '../../core/core.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { getHostLane, type NewJob } from '../../core/job-queue.ts';
import type { JobHandler } from '../../core/worker.ts';
import { callServers, isGone, type TentApiCall } from './client.ts';
import { discoverEntity } from './discovery.ts';
import { enqueueChallenge } from './liveness.ts';
import {
  findActiveFollowing,
  findFollower,
  siteEntity,
  TENT_PROTOCOL,
  type TentFollower,
  type TentFollowerDetails,
  toFollowerKey,
} from './peers.ts';
import { applySubscription, coversType } from './subscription.ts';
import type { TentTimeline } from './timeline.ts';
import { normalizeEntity } from './wire.ts';

// Delivers this site's posts, edits, deletions and profile changes to Tent followers and mentioned entities.
// An "entity" is the URL that identifies a Tent user.

/** A change to the site, converted to a Tent post. */
interface TentAnnouncement {
  post: TentPost;
  /** The start of the delivery jobs' labels, which the owner sees. */
  title: string;
  /** The current and previous versions of the post. The entities that they mention are notified, subscribed or not. */
  mentionSources: Post[];
  /** Returns the post as a follower subscribed to it (in full or only its metadata), or undefined if not subscribed. */
  toFollowerPost(follower: TentFollower): TentPost | undefined;
}

/**
 * Enqueues a delivery to each subscribed follower and each mentioned entity. A deletion or profile change is also added
 * to the timeline, for servers that poll.
 */
export async function announce(core: Core, timeline: TentTimeline, announcement: Announcement): Promise<void> {
  const { post, title, mentionSources, toFollowerPost } = toTentAnnouncement(announcement);
  if (announcement.verb === 'profile') await timeline.addNotice(post);
  if (announcement.verb === 'delete') await timeline.addNotice(post, announcement.record.id);

  const mentioned = new Set(
    mentionSources.flatMap(({ mentions }) => mentions.flatMap(({ entity }) => normalizeEntity(entity) ?? [])),
  );
  mentioned.delete(siteEntity(core));
  const jobs: NewJob[] = [];
  for (const follower of await core.followers.list<TentFollowerDetails>({ protocol: TENT_PROTOCOL })) {
    // A mentioned follower gets the full post as a signed notification, and is taken off the list of mentions, because
    // a Tent server rejects an unsigned post from an entity that it follows.
    const isMentioned = mentioned.has(follower.id);
    mentioned.delete(follower.id);
    const followerPost = isMentioned ? post : toFollowerPost(follower);
    const payload = { localId: follower.localId, post: followerPost };
    if (followerPost) jobs.push(buildDeliveryJob('tent.notify', follower.id, `${title} to ${follower.id}`, payload));
  }
  for (const entity of mentioned) {
    jobs.push(buildDeliveryJob('tent.mention', entity, `${title} to ${entity}, if it speaks Tent`, { entity, post }));
  }
  await core.jobs.addAll(jobs);
}

export function toTentAnnouncement(announcement: Announcement): TentAnnouncement {
  const { site } = announcement;
  if (announcement.verb === 'profile') {
    const post = toTentProfileChange(site, announcement);
    return {
      post,
      title: 'Profile',
      mentionSources: [],
      toFollowerPost: ({ details }) => applySubscription(details, post),
    };
  }

  const { record } = announcement;
  if (announcement.verb === 'delete') {
    const post = toTentDeletion(site, announcement, record.id);
    const types = [post.type, toTentPost(site, announcement.previous).type];
    const mayHaveReceivedPost = ({ details }: TentFollower): boolean =>
      details.types.some((subscribed) => types.some((type) => coversType(subscribed, type)));
    const toFollowerPost = (follower: TentFollower): TentPost | undefined =>
      mayHaveReceivedPost(follower) ? post : undefined;
    return { post, title: `Deletion of ${record.url}`, mentionSources: [announcement.previous], toFollowerPost };
  }

  const current = announcement.record.post;
  const post = toTentPost(site, current);
  const isEdit = announcement.verb === 'update';
  return {
    post,
    title: `${isEdit ? 'Edit of' : 'Post'} ${record.url}`,
    mentionSources: isEdit ? [current, announcement.previous] : [current],
    // An edit must not reveal a post that is now unlisted to somebody who followed after it was published.
    toFollowerPost: ({ details, since }) =>
      current.unlisted && since > record.firstSeen ? undefined : applySubscription(details, post),
  };
}

/** Removes a follower, and enqueues a `follower` post that tells its server so. */
export function removeFollower(core: Core, follower: TentFollower): Promise<void> {
  return core.database.transaction(async () => {
    const { id, localId, details } = follower;
    const body = toTentFollowerRemoval(await requireSite(core), toUtcTimestamp(Date.now()), {
      id: localId,
      entity: id,
    });
    const call = { method: 'POST', path: details.notificationPath, key: toFollowerKey(follower), body };
    await core.followers.remove(TENT_PROTOCOL, id);
    await enqueueFarewell(core, id, `Removal of the follower ${id}`, { servers: details.servers, call });
  });
}

/**
 * The last request to a removed contact. The payload holds the servers and the key, since the contact's row is gone.
 */
interface FarewellPayload {
  servers: string[];
  call: TentApiCall;
}

export function enqueueFarewell(core: Core, entity: string, label: string, farewell: FarewellPayload): Promise<void> {
  return core.jobs.add(buildDeliveryJob('tent.farewell', entity, label, farewell));
}

/** Builds a delivery job. Jobs for one entity share a sequence, so a deletion cannot overtake its post. */
function buildDeliveryJob(kind: string, entity: string, label: string, payload: unknown): NewJob {
  return { kind, payload, label, lane: getHostLane(entity), sequence: `tent ${entity}` };
}

export function createDeliveryJobs(core: Core): Record<string, JobHandler> {
  async function notifyFollower({ localId, post }: { localId: string; post: TentPost }): Promise<void> {
    const follower = await findFollower(core, localId);
    if (!follower || (await core.blocks.isBlocked(follower))) return;
    const { servers, notificationPath: path } = follower.details;
    const response = await callServers(core, servers, {
      method: 'POST',
      path,
      body: post,
      key: toFollowerKey(follower),
    });
    // A 404 or 410 may mean that the follower has left. A "challenge" job asks its server to echo a random value, and
    // removes the follower if that gets a 404 or 410 too.
    if (isGone(response.status)) await enqueueChallenge(core, follower);
    await requireSuccess(response);
  }

  async function sendMention({ entity, post }: { entity: string; post: TentPost }): Promise<void> {
    if (await core.blocks.isBlocked({ id: entity })) return;
    const discovered = await discoverEntity(core, entity);
    if (!discovered) return;
    // If this site follows the entity, `grant.key` is the key that its server issued. Otherwise the post goes unsigned.
    const key = (await findActiveFollowing(core, discovered.person.id))?.details.grant?.key;
    await requireSuccess(
      await callServers(core, discovered.servers, { method: 'POST', path: 'posts', body: post, key }),
    );
  }

  async function sendFarewell({ servers, call }: FarewellPayload): Promise<void> {
    const response = await callServers(core, servers, call);
    const isAlreadyRemoved = response.status === 401 || isGone(response.status);
    if (!isAlreadyRemoved) await requireSuccess(response);
  }

  return {
    'tent.notify': { run: notifyFollower },
    'tent.mention': { run: sendMention },
    'tent.farewell': { run: sendFarewell },
  };
}
