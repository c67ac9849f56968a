import { setTimeout as sleep } from 'node:timers/promises';
import { type As2, as2Tombstone } from '../../feeds/as2.ts';
import { activityPubUrl } from '../../model/companion.ts';
import type { Post } from '../../model/post.ts';
import type { Announcement } from '../core/announcement.ts';
import { requireSite } from '../core/core.ts';
import { laneOf } from '../core/jobs.ts';
import { isLiving } from '../core/posts.ts';
import { sql } from '../store/database.ts';
import { fanOut, followerInboxes, type Message } from './delivery.ts';
import { creationOf, namingOf, postDocument } from './documents.ts';
import type { Federation } from './federation.ts';
import { learn, meaningsOf, namesIn } from './names.ts';

export type PostAnnouncement = Exclude<Announcement, { verb: 'profile' }>;

/** The job payload for a person whom a post mentions, and who has not been sent the post yet. */
interface Addressee {
  postId: string;
  generation: number;
  /** The handle or URL as the post writes it. */
  name: string;
}

/** How long delivery to followers waits for the mentioned people to be resolved. */
const PATIENCE_MS = 3000;

/**
 * Queues the activities for a new, edited or deleted post, to followers and to the people whom it mentions. A person
 * who is not resolved in time, or is first mentioned in an edit, gets the post from a separate job.
 */
export async function announcePost(federation: Federation, announcement: PostAnnouncement): Promise<void> {
  const { core } = federation;
  const { key, record, verb } = announcement;
  const names = announcement.verb === 'delete' ? [] : namesIn(core, announcement.record.post);
  const lookups = Promise.allSettled(names.map((name) => learn(federation, name)));
  await Promise.race([lookups, sleep(PATIENCE_MS, undefined, { ref: false })]);

  const id = activityPubUrl(core.url, { id: record.id, returns: record.generation });
  await core.database.transaction(async () => {
    const meanings = await meaningsOf(core, names);
    const inboxes = new Set([...(await followerInboxes(core)), ...(await toldOf(federation, id))]);
    for (const name of names) {
      const meaning = meanings.get(name);
      if (meaning && (verb === 'post' || inboxes.has(meaning.inbox))) {
        inboxes.add(meaning.inbox);
        await noteTold(federation, id, meaning.inbox);
      } else if (meaning !== null) {
        const payload: Addressee = { postId: record.id, generation: record.generation, name };
        const job = { kind: 'activitypub.reach', payload, lane: laneOf(name), mergeKey: `reach ${id} ${name}` };
        await core.jobs.add({ ...job, label: `Find ${name} for ${record.url}` });
      }
    }
    for (const [index, activity] of (await activitiesFor(federation, announcement)).entries()) {
      await fanOut(core, `${key} ${index}`, inboxes, messageOf(activity, id, record.url));
    }
  });
}

/** Sends a post to a person whose server was down when it was announced, or who is first mentioned in an edit. */
export async function reach(federation: Federation, { postId, generation, name }: Addressee): Promise<void> {
  const { core } = federation;
  await learn(federation, name);
  await core.database.transaction(async () => {
    const record = await core.posts.byId(postId);
    if (!isLiving(record) || record.generation !== generation) return;
    const meaning = (await meaningsOf(core, namesIn(core, record.post))).get(name);
    if (!meaning) return;
    const id = activityPubUrl(core.url, record.post);
    const activity = creationOf(await postDocument(federation, await requireSite(core), record));
    await noteTold(federation, id, meaning.inbox);
    await fanOut(core, `reach ${id} ${name}`, [meaning.inbox], messageOf(activity, id, record.url));
  });
}

/** Builds the activities that tell other servers of a change to a post, in the order in which to send them. */
async function activitiesFor(federation: Federation, announcement: PostAnnouncement): Promise<As2[]> {
  const { key, at, site, record } = announcement;
  const documentOf = (post: Post): Promise<As2> => postDocument(federation, site, { ...record, post });
  if (announcement.verb === 'post') return [creationOf(await documentOf(announcement.record.post))];

  const naming = namingOf(federation);
  const before = await documentOf(announcement.previous);
  const envelope = { ...creationOf(before), id: naming.activity(key), published: at };
  const retraction =
    before.type === 'Announce'
      ? { id: envelope.id, type: 'Undo', actor: naming.actor, to: before.to, cc: before.cc, object: before }
      : { ...envelope, type: 'Delete', object: as2Tombstone(naming, { ...announcement.previous, at }) };
  if (announcement.verb === 'delete') return [retraction];

  const object = await documentOf(announcement.record.post);
  // Only an Announce (a repost) has an `object`. It cannot be edited, so if the reposted object has changed, the old
  // version is retracted and the new one is sent.
  if (before.object !== object.object) return [retraction, creationOf(object)];
  return object.type === 'Announce' ? [] : [{ ...envelope, type: 'Update', to: object.to, cc: object.cc, object }];
}

function messageOf(activity: As2, id: string, url: string): Message {
  return { activity, about: id, what: `${activity.type} ${url}` };
}

/** Lists the inboxes that were sent a post because it mentions their owners. They also get its edits and deletion. */
async function toldOf({ core }: Federation, id: string): Promise<string[]> {
  const rows = await core.database.query<{ inbox: string }>(
    sql`SELECT inbox FROM activitypub_told WHERE object = ${id}`,
  );
  return rows.map(({ inbox }) => inbox);
}

async function noteTold({ core }: Federation, id: string, inbox: string): Promise<void> {
  await core.database.query(sql`
    INSERT INTO activitypub_told (object, inbox) VALUES (${id}, ${inbox}) ON CONFLICT (object, inbox) DO NOTHING`);
}
