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

/** One announcement, as Tent tells it. */
interface News {
  post: TentPost;
  /** For the owner. */
  title: string;
  /** Those who are told whatever they have subscribed to: they are named in the post, or were before. */
  named: Post[];
  formFor(follower: Follower): TentPost | undefined;
}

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
    // A server refuses an unsigned post from an entity that it follows, so a follower's mention is a notification.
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
    // Whoever came after a post that is now unlisted does not learn of it from an edit.
    formFor: ({ details, since }) =>
      current.unlisted && since > record.firstSeen ? undefined : asSubscribed(details, post),
  };
}

export function dismiss(core: Core, follower: Follower): Promise<void> {
  return core.database.transaction(async () => {
    const { id, localId, details } = follower;
    const body = tentDismissal(await requireSite(core), utcOf(Date.now()), { id: localId, entity: id });
    const call = { method: 'POST', path: details.notificationPath, key: keyOfFollower(follower), body };
    await core.followers.remove(TENT, id);
    await addFarewell(core, id, `Removal of the follower ${id}`, { servers: details.servers, call });
  });
}

/** The last request to a contact that has been removed, so it carries its own key. */
interface Farewell {
  servers: string[];
  call: Call;
}

export function addFarewell(core: Core, entity: string, label: string, farewell: Farewell): Promise<void> {
  return core.jobs.add(deliveryOf('tent.farewell', entity, label, farewell));
}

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
