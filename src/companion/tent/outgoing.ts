import { type TentPost, tentDeletion, tentDismissal, tentPost, tentProfileChange } from '../../feeds/tent.ts';
import { type Post, utcOf } from '../../model/post.ts';
import type { Announcement } from '../core/announcement.ts';
import { type Core, requireSite } from '../core/core.ts';
import { requireSuccess } from '../core/failure.ts';
import { laneOf, type NewJob } from '../core/jobs.ts';
import type { JobHandler } from '../core/worker.ts';
import { type Call, callServers, isGone } from './client.ts';
import { discover } from './discovery.ts';
import { addChallenge } from './liveness.ts';
import {
  activeFollowing,
  type Follower,
  type FollowerDetails,
  followerById,
  keyOfFollower,
  ownEntity,
  TENT,
} from './peers.ts';
import { asSubscribed, coversType } from './subscription.ts';
import type { Timeline } from './timeline.ts';
import { entityFrom } from './wire.ts';

// Delivers this site's posts, edits, deletions and profile changes to Tent followers and mentioned entities.

/** A change to the site, converted to a Tent post. */
interface News {
  post: TentPost;
  /** The start of the delivery jobs' labels, which the owner sees. */
  title: string;
  /** The current and previous versions of the post. The entities that they mention are notified, subscribed or not. */
  named: Post[];
  /** Returns the post in the view that a follower subscribed to, or undefined if that follower should not get it. */
  formFor(follower: Follower): TentPost | undefined;
}

/**
 * Enqueues a delivery to each subscribed follower and each mentioned entity. A deletion or profile change is also added
 * to the timeline, for servers that poll.
 */
export async function announce(core: Core, timeline: Timeline, announcement: Announcement): Promise<void> {
  const { post, title, named, formFor } = newsOf(announcement);
  if (announcement.verb === 'profile') await timeline.addNotice(post);
  if (announcement.verb === 'delete') await timeline.addNotice(post, announcement.record.id);

  const mentioned = new Set(
    named.flatMap(({ mentions }) => mentions.flatMap(({ entity }) => entityFrom(entity) ?? [])),
  );
  mentioned.delete(ownEntity(core));
  const jobs: NewJob[] = [];
  for (const follower of await core.followers.list<FollowerDetails>({ protocol: TENT })) {
    // A mentioned follower gets the full post as a signed notification, and is taken off the list of mentions, because
    // a Tent server rejects an unsigned post from an entity that it follows.
    const form = mentioned.delete(follower.id) ? post : formFor(follower);
    const payload = { localId: follower.localId, post: form };
    if (form) jobs.push(deliveryOf('tent.notify', follower.id, `${title} to ${follower.id}`, payload));
  }
  for (const entity of mentioned) {
    jobs.push(deliveryOf('tent.mention', entity, `${title} to ${entity}, if it speaks Tent`, { entity, post }));
  }
  await core.jobs.addAll(jobs);
}

export function newsOf(announcement: Announcement): News {
  const { site } = announcement;
  if (announcement.verb === 'profile') {
    const post = tentProfileChange(site, announcement);
    return { post, title: 'Profile', named: [], formFor: ({ details }) => asSubscribed(details, post) };
  }

  const { record } = announcement;
  if (announcement.verb === 'delete') {
    const post = tentDeletion(site, announcement, record.id);
    const types = [post.type, tentPost(site, announcement.previous).type];
    const mayHaveIt = ({ details }: Follower): boolean =>
      details.types.some((asked) => types.some((type) => coversType(asked, type)));
    const formFor = (follower: Follower): TentPost | undefined => (mayHaveIt(follower) ? post : undefined);
    return { post, title: `Deletion of ${record.url}`, named: [announcement.previous], formFor };
  }

  const current = announcement.record.post;
  const post = tentPost(site, current);
  const isEdit = announcement.verb === 'update';
  return {
    post,
    title: `${isEdit ? 'Edit of' : 'Post'} ${record.url}`,
    named: isEdit ? [current, announcement.previous] : [current],
    // An edit must not reveal a post that is now unlisted to somebody who followed after it was published.
    formFor: ({ details, since }) =>
      current.unlisted && since > record.firstSeen ? undefined : asSubscribed(details, post),
  };
}

/** Removes a follower, and enqueues a `follower` post that tells its server so. */
export function dismiss(core: Core, follower: Follower): Promise<void> {
  return core.database.transaction(async () => {
    const { id, localId, details } = follower;
    const body = tentDismissal(await requireSite(core), utcOf(Date.now()), { id: localId, entity: id });
    const call = { method: 'POST', path: details.notificationPath, key: keyOfFollower(follower), body };
    await core.followers.remove(TENT, id);
    await addFarewell(core, id, `Removal of the follower ${id}`, { servers: details.servers, call });
  });
}

/**
 * The last request to a removed contact. The payload holds the servers and the key, since the contact's row is gone.
 */
interface Farewell {
  servers: string[];
  call: Call;
}

export function addFarewell(core: Core, entity: string, label: string, farewell: Farewell): Promise<void> {
  return core.jobs.add(deliveryOf('tent.farewell', entity, label, farewell));
}

/** Builds a delivery job. Jobs for one entity share a sequence, so a deletion cannot overtake its post. */
function deliveryOf(kind: string, entity: string, label: string, payload: unknown): NewJob {
  return { kind, payload, label, lane: laneOf(entity), sequence: `tent ${entity}` };
}

export function deliveryJobs(core: Core): Record<string, JobHandler> {
  async function notify({ localId, post }: { localId: string; post: TentPost }): Promise<void> {
    const follower = await followerById(core, localId);
    if (!follower || (await core.blocks.covers(follower))) return;
    const { servers, notificationPath: path } = follower.details;
    const response = await callServers(core, servers, {
      method: 'POST',
      path,
      body: post,
      key: keyOfFollower(follower),
    });
    // A 404 or 410 may mean that the follower has left. A challenge finds out, and removes the follower if so.
    if (isGone(response.status)) await addChallenge(core, follower);
    await requireSuccess(response);
  }

  async function mention({ entity, post }: { entity: string; post: TentPost }): Promise<void> {
    if (await core.blocks.covers({ id: entity })) return;
    const found = await discover(core, entity);
    if (!found) return;
    const key = (await activeFollowing(core, found.person.id))?.details.grant?.key;
    await requireSuccess(await callServers(core, found.servers, { method: 'POST', path: 'posts', body: post, key }));
  }

  async function farewell({ servers, call }: Farewell): Promise<void> {
    const response = await callServers(core, servers, call);
    const hasForgottenUs = response.status === 401 || isGone(response.status);
    if (!hasForgottenUs) await requireSuccess(response);
  }

  return { 'tent.notify': { run: notify }, 'tent.mention': { run: mention }, 'tent.farewell': { run: farewell } };
}
