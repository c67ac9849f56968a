import type { As2Object } from '../../../feeds/as2.ts';
import { MEDIA_TYPES } from '../../../feeds/media-types.ts';
import type { Core } from '../../core/core.ts';
import { JobFailure, requireSuccess } from '../../core/job-failure.ts';
import { getHostLane, type NewJob } from '../../core/job-queue.ts';
import { buildPruneQuery } from '../../core/storage-limits.ts';
import type { JobHandler } from '../../core/worker.ts';
import { sql } from '../../store/database.ts';
import type { ActorInboxes, FollowDetails } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { ACTIVITYPUB_PROTOCOL, serializeWithContext } from './ids.ts';

// Queues outgoing activities and delivers them to inboxes (https://www.w3.org/TR/activitypub/#delivery).

/** A delivery job's payload. An activity for many inboxes is stored once, and each job holds only its `name`. */
type DeliveryPayload = { inbox: string } & ({ body: string } | { name: string });

export interface OutgoingActivity {
  activity: As2Object;
  /** Describes the activity to the owner, such as "Create https://…". */
  description: string;
  /** The id of the post or actor that the activity concerns. Activities with the same key reach an inbox in order. */
  orderingKey: string;
}

/** The job kind for answers to other servers' requests, such as the Accept of a Follow. */
export const ANSWER_JOB = 'activitypub.answer';

/**
 * How long a post is delayed for a host that is still owed an answer. Mastodon drops a post from an account that nobody
 * there follows yet, so the Accept must arrive first. The delay is fixed, so other servers cannot prolong it.
 */
const ACCEPT_HEAD_START_MS = 10_000;
const DAY_MS = 86_400_000;
/**
 * How long a stored activity is kept. This exceeds the time that a job is retried and then listed with a retry button.
 */
const BODY_RETENTION_MS = 14 * DAY_MS;
/** Followers are removed once deliveries to their inbox have been failing for this long. */
const MAX_FAILING_MS = 30 * DAY_MS;
/** How long the record of a failing inbox is kept: about a year. */
const FAILURE_RETENTION_MS = 12 * MAX_FAILING_MS;
/**
 * Limits the table of failing inboxes, because one follower can keep naming new inboxes. An inbox that is dropped from
 * the table merely starts its month again.
 */
const MAX_FAILING_INBOXES = 20_000;

/**
 * Returns the shared inbox if there is one, so that a server gets one copy for all its users (ActivityPub, section
 * 7.1.3).
 */
export function getPreferredInbox({ inbox, sharedInbox }: ActorInboxes): string {
  return sharedInbox ?? inbox;
}

export async function listFollowerInboxes(core: Core): Promise<Set<string>> {
  return new Set((await core.followers.listDetails<FollowDetails>(ACTIVITYPUB_PROTOCOL)).map(getPreferredInbox));
}

export function enqueueDelivery(core: Core, inbox: string, message: OutgoingActivity): Promise<void> {
  return core.jobs.add(buildDeliveryJob(message, { inbox, body: serializeWithContext(message.activity) }));
}

/**
 * Works like `enqueueDelivery`, for an answer that another server asked for. The number of waiting answers is limited.
 */
export function enqueueAnswer(core: Core, inbox: string, message: OutgoingActivity): Promise<void> {
  const job = buildDeliveryJob(message, { inbox, body: serializeWithContext(message.activity) });
  return core.jobs.addUntrusted({ ...job, kind: ANSWER_JOB });
}

/**
 * Queues an activity for many inboxes, in one transaction. `name` is the key under which the activity is stored, and a
 * second call with the same one does nothing.
 */
export function fanOut(core: Core, name: string, inboxes: Iterable<string>, message: OutgoingActivity): Promise<void> {
  return core.database.transaction(async () => {
    const added = await core.database.query(sql`
      INSERT INTO activitypub_bodies (name, body, created) VALUES (${name}, ${serializeWithContext(message.activity)}, ${Date.now()})
      ON CONFLICT (name) DO NOTHING RETURNING name`);
    if (added.length === 0) return;
    // Each remote host has its own lane in the job queue.
    const lanesAwaitingAnswer = await core.jobs.listPendingLanes(ANSWER_JOB);
    const jobs = Array.from(new Set(inboxes), (inbox) => buildDeliveryJob(message, { inbox, name }));
    await core.jobs.addAll(
      jobs.map((job) => (lanesAwaitingAnswer.has(job.lane) ? { ...job, delayMs: ACCEPT_HEAD_START_MS } : job)),
    );
  });
}

function buildDeliveryJob({ description, orderingKey }: OutgoingActivity, payload: DeliveryPayload): NewJob {
  const { inbox } = payload;
  const label = `${description} to ${inbox}`;
  return { kind: 'activitypub.deliver', payload, lane: getHostLane(inbox), label, sequence: `${inbox} ${orderingKey}` };
}

/** Creates the job handler that signs an activity and posts it to an inbox. */
export function createDeliveryHandler({ core, keys }: ActivityPubContext): JobHandler<DeliveryPayload> {
  return {
    async run(delivery) {
      const { inbox } = delivery;
      const body = 'body' in delivery ? delivery.body : await readStoredBody(core, delivery.name);
      const headers = await keys.sign(inbox, { 'content-type': MEDIA_TYPES.activity }, body);
      // Reading first avoids a write after every delivery. That write would wait for the writers' lock, and would cause
      // a repeated delivery if the database went down meanwhile.
      const failing = await core.database.query(sql`SELECT since FROM activitypub_failing WHERE inbox = ${inbox}`);
      await requireSuccess(await core.fetch(inbox, { method: 'POST', headers, body }));
      if (failing.length > 0) await core.database.query(sql`DELETE FROM activitypub_failing WHERE inbox = ${inbox}`);
    },
    onGiveUp: ({ inbox }, error) =>
      removeDeadFollowers(core, inbox, error instanceof JobFailure ? error.status : undefined),
  };
}

async function readStoredBody(core: Core, name: string): Promise<string> {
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
function removeDeadFollowers(core: Core, inbox: string, status: number | undefined): Promise<void> {
  return core.database.transaction(async () => {
    const followers = await core.followers.findByDetail<FollowDetails>(ACTIVITYPUB_PROTOCOL, inbox);
    const affected = followers.filter(({ details }) => details.inbox === inbox || details.sharedInbox === inbox);
    if (affected.length === 0) return;
    // The update changes nothing. It only makes RETURNING yield the existing row.
    const [failing] = await core.database.query<{ since: number }>(sql`
      INSERT INTO activitypub_failing (inbox, since) VALUES (${inbox}, ${Date.now()})
      ON CONFLICT (inbox) DO UPDATE SET inbox = excluded.inbox RETURNING since`);
    await core.database.query(buildPruneQuery(MAX_FAILING_INBOXES, sql`activitypub_failing`, sql`since`));
    const failingForMs = failing ? Date.now() - failing.since : 0;
    const isDead = status === 410 || failingForMs > MAX_FAILING_MS;
    const gone = affected.filter(({ details }) => {
      const isPersonalInbox = details.sharedInbox !== inbox;
      return isDead || (status === 404 && isPersonalInbox);
    });
    for (const { id } of gone) await core.followers.remove(ACTIVITYPUB_PROTOCOL, id);
    if (gone.length > 0) await core.database.query(sql`DELETE FROM activitypub_failing WHERE inbox = ${inbox}`);
  });
}

export async function pruneDeliveries({ database }: Core): Promise<void> {
  await database.query(sql`DELETE FROM activitypub_bodies WHERE created < ${Date.now() - BODY_RETENTION_MS}`);
  await database.query(sql`DELETE FROM activitypub_failing WHERE since < ${Date.now() - FAILURE_RETENTION_MS}`);
}
