import type { As2 } from '../../feeds/as2.ts';
import { MEDIA_TYPES } from '../../feeds/media-types.ts';
import { keepingNewest } from '../core/bounds.ts';
import type { Core } from '../core/core.ts';
import { JobFailure, requireSuccess } from '../core/failure.ts';
import { laneOf, type NewJob } from '../core/jobs.ts';
import type { JobHandler } from '../core/worker.ts';
import { sql } from '../store/database.ts';
import type { Inboxes, Relation } from './actors.ts';
import type { Federation } from './federation.ts';
import { PROTOCOL, serialized } from './ids.ts';

// Queues outgoing activities and delivers them to inboxes (https://www.w3.org/TR/activitypub/#delivery).

/** A delivery job's payload. An activity for many inboxes is stored once, and each job holds only its `name`. */
type Delivery = { inbox: string } & ({ body: string } | { name: string });

export interface Message {
  activity: As2;
  /** Describes the activity to the owner, such as "Create https://…". */
  what: string;
  /** The id of the post or actor that the activity concerns. Activities with the same key reach an inbox in order. */
  about: string;
}

/** The job kind for answers to other servers' requests, such as the Accept of a Follow. */
export const ANSWER = 'activitypub.answer';

/**
 * How long a post is delayed for a host that is still owed an answer. Mastodon drops a post from an account that nobody
 * there follows yet, so the Accept must arrive first. The delay is fixed, so other servers cannot prolong it.
 */
const HEAD_START_MS = 10_000;
const DAY_MS = 86_400_000;
/**
 * How long a stored activity is kept. This exceeds the time that a job is retried and then listed with a retry button.
 */
const BODY_LIFE_MS = 14 * DAY_MS;
/** Followers are removed once deliveries to their inbox have been failing for this long. */
const LONGEST_SILENCE_MS = 30 * DAY_MS;
/**
 * Limits the table of failing inboxes, because one follower can keep naming new inboxes. An inbox that is dropped from
 * the table merely starts its month again.
 */
const MOST_FAILING = 20_000;

/**
 * Returns the shared inbox if there is one, so that a server gets one copy for all its users (ActivityPub, section
 * 7.1.3).
 */
export function mergedInbox({ inbox, sharedInbox }: Inboxes): string {
  return sharedInbox ?? inbox;
}

export async function followerInboxes(core: Core): Promise<Set<string>> {
  return new Set((await core.followers.details<Relation>(PROTOCOL)).map(mergedInbox));
}

export function send(core: Core, inbox: string, message: Message): Promise<void> {
  return core.jobs.add(jobFor(message, { inbox, body: serialized(message.activity) }));
}

/**
 * Works like `enqueueDelivery`, for an answer that another server asked for. The number of waiting answers is limited.
 */
export function answer(core: Core, inbox: string, message: Message): Promise<void> {
  const job = jobFor(message, { inbox, body: serialized(message.activity) });
  return core.jobs.addForStranger({ ...job, kind: ANSWER });
}

/** Queues an activity for many inboxes, in one transaction. A second call with the same `name` does nothing. */
export function fanOut(core: Core, name: string, inboxes: Iterable<string>, message: Message): Promise<void> {
  return core.database.transaction(async () => {
    const added = await core.database.query(sql`
      INSERT INTO activitypub_bodies (name, body, created) VALUES (${name}, ${serialized(message.activity)}, ${Date.now()})
      ON CONFLICT (name) DO NOTHING RETURNING name`);
    if (added.length === 0) return;
    const owedAnswers = await core.jobs.lanesWaitingFor(ANSWER);
    const jobs = Array.from(new Set(inboxes), (inbox) => jobFor(message, { inbox, name }));
    await core.jobs.addAll(jobs.map((job) => (owedAnswers.has(job.lane) ? { ...job, delayMs: HEAD_START_MS } : job)));
  });
}

function jobFor({ what, about }: Message, payload: Delivery): NewJob {
  const { inbox } = payload;
  const label = `${what} to ${inbox}`;
  return { kind: 'activitypub.deliver', payload, lane: laneOf(inbox), label, sequence: `${inbox} ${about}` };
}

/** Creates the job handler that signs an activity and posts it to an inbox. */
export function deliveries({ core, keys }: Federation): JobHandler<Delivery> {
  return {
    async run(delivery) {
      const { inbox } = delivery;
      const body = 'body' in delivery ? delivery.body : await storedBody(core, delivery.name);
      const headers = await keys.sign(inbox, { 'content-type': MEDIA_TYPES.activity }, body);
      // Reading first avoids a write after every delivery. That write would wait for the writers' lock, and would cause
      // a repeated delivery if the database went down meanwhile.
      const failing = await core.database.query(sql`SELECT since FROM activitypub_failing WHERE inbox = ${inbox}`);
      await requireSuccess(await core.fetch(inbox, { method: 'POST', headers, body }));
      if (failing.length > 0) await core.database.query(sql`DELETE FROM activitypub_failing WHERE inbox = ${inbox}`);
    },
    gaveUp: ({ inbox }, error) => prune(core, inbox, error instanceof JobFailure ? error.status : undefined),
  };
}

async function storedBody(core: Core, name: string): Promise<string> {
  const [row] = await core.database.query<{ body: string }>(
    sql`SELECT body FROM activitypub_bodies WHERE name = ${name}`,
  );
  if (!row) throw new JobFailure('It is too old to be sent again.', { isFinal: true });
  return row.body;
}

/**
 * Records that a delivery was given up, and removes the inbox's followers if it answered 410 or has been failing for a
 * month. A 404 removes a follower only if the inbox is personal: from a shared inbox it may be a misconfigured proxy,
 * and would cost every follower on that server.
 */
function prune(core: Core, inbox: string, status: number | undefined): Promise<void> {
  return core.database.transaction(async () => {
    const followers = await core.followers.withDetail<Relation>(PROTOCOL, inbox);
    const served = followers.filter(({ details }) => details.inbox === inbox || details.sharedInbox === inbox);
    if (served.length === 0) return;
    // The update changes nothing. It only makes RETURNING yield the existing row.
    const [failing] = await core.database.query<{ since: number }>(sql`
      INSERT INTO activitypub_failing (inbox, since) VALUES (${inbox}, ${Date.now()})
      ON CONFLICT (inbox) DO UPDATE SET inbox = excluded.inbox RETURNING since`);
    await core.database.query(keepingNewest(MOST_FAILING, sql`activitypub_failing`, sql`since`));
    const isDead = status === 410 || Date.now() - (failing?.since ?? Date.now()) > LONGEST_SILENCE_MS;
    const gone = served.filter(({ details }) => isDead || (status === 404 && details.sharedInbox !== inbox));
    for (const { id } of gone) await core.followers.remove(PROTOCOL, id);
    if (gone.length > 0) await core.database.query(sql`DELETE FROM activitypub_failing WHERE inbox = ${inbox}`);
  });
}

export async function tidyDeliveries({ database }: Core): Promise<void> {
  await database.query(sql`DELETE FROM activitypub_bodies WHERE created < ${Date.now() - BODY_LIFE_MS}`);
  await database.query(sql`DELETE FROM activitypub_failing WHERE since < ${Date.now() - 12 * LONGEST_SILENCE_MS}`);
}
