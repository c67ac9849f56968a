import { setTimeout as sleep } from 'node:timers/promises';
import { type As2Object, toAs2Tombstone } from '../../../feeds/as2.ts';
import { activityPubUrl } from '../../../model/companion.ts';
import type { Post } from '../../../model/post.ts';
import type { Announcement } from '../../core/announcement.ts';
import { requireSite } from '../../core/core.ts';
import { getHostLane } from '../../core/job-queue.ts';
import { isExistingPost } from '../../core/posts.ts';
import { sql } from '../../store/database.ts';
import type { ActivityPubContext } from './context.ts';
import { fanOut, listFollowerInboxes, type OutgoingActivity } from './delivery.ts';
import { buildPostDocument, createIdScheme, toCreateActivity } from './documents.ts';
import { listNamesToResolve, loadResolvedNames, resolveAndStoreName } from './name-resolution.ts';

export type PostAnnouncement = Exclude<Announcement, { verb: 'profile' }>;

/** The job payload for a person whom a post mentions, and who has not been sent the post yet. */
interface LateRecipient {
  postId: string;
  /** Increases when a post is published again after a deletion. It is part of the post's ActivityPub id. */
  generation: number;
  /** The handle or URL as the post writes it. */
  name: string;
}

/** How long delivery to followers waits while the mentioned people's handles and URLs are resolved to inboxes. */
const RESOLVE_TIMEOUT_MS = 3000;

/**
 * Queues the activities for a new, edited or deleted post, to followers and to the people whom it mentions. A person
 * who is not resolved in time, or is first mentioned in an edit, gets the post from a separate job.
 */
export async function announcePost(federation: ActivityPubContext, announcement: PostAnnouncement): Promise<void> {
  const { core } = federation;
  const { key, record, verb } = announcement;
  const names = announcement.verb === 'delete' ? [] : listNamesToResolve(core, announcement.record.post);
  const lookups = Promise.allSettled(names.map((name) => resolveAndStoreName(federation, name)));
  await Promise.race([lookups, sleep(RESOLVE_TIMEOUT_MS, undefined, { ref: false })]);

  // `returns` is another name for the generation: how often the post was deleted and published again.
  const id = activityPubUrl(core.url, { id: record.id, returns: record.generation });
  await core.database.transaction(async () => {
    const resolvedNames = await loadResolvedNames(core, names);
    const inboxes = new Set([...(await listFollowerInboxes(core)), ...(await listMentionedInboxes(federation, id))]);
    for (const name of names) {
      const resolved = resolvedNames.get(name);
      if (resolved && (verb === 'post' || inboxes.has(resolved.inbox))) {
        inboxes.add(resolved.inbox);
        await recordMentionedInbox(federation, id, resolved.inbox);
      } else if (resolved !== null) {
        // Null would mean that the name is not on the fediverse. Otherwise the `reach` job delivers the post later.
        const payload: LateRecipient = { postId: record.id, generation: record.generation, name };
        const job = { kind: 'activitypub.reach', payload, lane: getHostLane(name), mergeKey: `reach ${id} ${name}` };
        await core.jobs.add({ ...job, label: `Find ${name} for ${record.url}` });
      }
    }
    for (const [index, activity] of (await buildActivities(federation, announcement)).entries()) {
      // `fanOut` queues one delivery for each inbox. It ignores a key that it has seen, so a rerun sends nothing twice.
      await fanOut(core, `${key} ${index}`, inboxes, toOutgoingActivity(activity, id, record.url));
    }
  });
}

/** Sends a post to a person whose server was down when it was announced, or who is first mentioned in an edit. */
export async function deliverToLateRecipient(
  federation: ActivityPubContext,
  { postId, generation, name }: LateRecipient,
): Promise<void> {
  const { core } = federation;
  await resolveAndStoreName(federation, name);
  await core.database.transaction(async () => {
    const record = await core.posts.findById(postId);
    if (!isExistingPost(record) || record.generation !== generation) return;
    const resolved = (await loadResolvedNames(core, listNamesToResolve(core, record.post))).get(name);
    if (!resolved) return;
    const id = activityPubUrl(core.url, record.post);
    const activity = toCreateActivity(await buildPostDocument(federation, await requireSite(core), record));
    await recordMentionedInbox(federation, id, resolved.inbox);
    await fanOut(core, `reach ${id} ${name}`, [resolved.inbox], toOutgoingActivity(activity, id, record.url));
  });
}

/** Builds the activities that tell other servers of a change to a post, in the order in which to send them. */
async function buildActivities(federation: ActivityPubContext, announcement: PostAnnouncement): Promise<As2Object[]> {
  const { key, at, site, record } = announcement;
  const buildDocument = (post: Post): Promise<As2Object> => buildPostDocument(federation, site, { ...record, post });
  if (announcement.verb === 'post') return [toCreateActivity(await buildDocument(announcement.record.post))];

  const idScheme = createIdScheme(federation);
  const before = await buildDocument(announcement.previous);
  const envelope = { ...toCreateActivity(before), id: idScheme.activity(key), published: at };
  // A repost (an Announce) is retracted by an Undo, and any other post by a Delete.
  const retraction =
    before.type === 'Announce'
      ? { id: envelope.id, type: 'Undo', actor: idScheme.actor, to: before.to, cc: before.cc, object: before }
      : { ...envelope, type: 'Delete', object: toAs2Tombstone(idScheme, { ...announcement.previous, at }) };
  if (announcement.verb === 'delete') return [retraction];

  const after = await buildDocument(announcement.record.post);
  // Only an Announce (a repost) has an `object`. It cannot be edited, so if the reposted object has changed, the old
  // version is retracted and the new one is sent.
  if (before.object !== after.object) return [retraction, toCreateActivity(after)];
  if (after.type === 'Announce') return [];
  return [{ ...envelope, type: 'Update', to: after.to, cc: after.cc, object: after }];
}

function toOutgoingActivity(activity: As2Object, id: string, url: string): OutgoingActivity {
  return { activity, orderingKey: id, description: `${activity.type} ${url}` };
}

/** Lists the inboxes that were sent a post because it mentions their owners. They also get its edits and deletion. */
async function listMentionedInboxes({ core }: ActivityPubContext, id: string): Promise<string[]> {
  const rows = await core.database.query<{ inbox: string }>(
    sql`SELECT inbox FROM activitypub_told WHERE object = ${id}`,
  );
  return rows.map(({ inbox }) => inbox);
}

async function recordMentionedInbox({ core }: ActivityPubContext, id: string, inbox: string): Promise<void> {
  await core.database.query(sql`
    INSERT INTO activitypub_told (object, inbox) VALUES (${id}, ${inbox}) ON CONFLICT (object, inbox) DO NOTHING`);
}
