import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { formatNumber, formatOutOf } from './trial.js';

// Fake ActivityPub servers on loopback that receive the blog's posts, and checks on what they received.

/** This is long enough for the job leases of a killed instance to expire, and for one retry. */
const DELIVERY_TIMEOUT_SECONDS = 75;
const QUEUE_POLL_MS = 500;
const PENDING_DELIVERY_QUERY = "SELECT id FROM jobs WHERE state = 'pending' AND kind = 'activitypub.deliver' LIMIT 1";

/** Starts a server on loopback and returns its origin. Each has its own port, so the companion sees a separate host. */
export async function startHost(trial, listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  trial.addCleanup(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

/** The default responder, which records the activity's id and sends 202. */
export function accept(response, inbox, activity) {
  inbox.accepted.push(activity.id);
  response.writeHead(202).end();
}

/**
 * Starts `hostCount` servers with `inboxesPerHost` inboxes each, and returns all the inboxes. An inbox records the time
 * of each request and the id of each accepted activity. Its `host` is state shared with the server's other inboxes.
 */
export async function startInboxes(trial, hostCount, { inboxesPerHost = 1, respond = accept } = {}) {
  async function startOne() {
    const host = {};
    const inboxes = Array.from({ length: inboxesPerHost }, () => ({ host, requestTimes: [], accepted: [] }));
    const origin = await startHost(trial, async (request, response) => {
      // An inbox's path is its index, as in `/3`.
      const inbox = inboxes[request.url.slice(1)];
      const activity = await json(request).catch(() => undefined);
      if (!activity) return;
      inbox.requestTimes.push(trial.elapsedSeconds);
      respond(response, inbox, activity);
    });
    return inboxes.map((inbox, number) => Object.assign(inbox, { url: origin + number }));
  }
  return (await Promise.all(Array.from({ length: hostCount }, startOne))).flat();
}

/** Counts the inboxes that have accepted at least one activity. */
export function countReached(inboxes) {
  return inboxes.filter(({ accepted }) => accepted.length > 0).length;
}

export async function checkReached(trial, inboxes, label) {
  const haveAll = await trial.pollUntil(() => countReached(inboxes) === inboxes.length, DELIVERY_TIMEOUT_SECONDS);
  trial.check(label, formatOutOf(countReached(inboxes), inboxes.length), haveAll);
}

/**
 * Checks that every inbox got the post, and that at most `maxRepeats` got it more than once. It waits for the job queue
 * to empty first, so that every repeated delivery is counted.
 */
export async function checkFanOut(trial, blog, inboxes, maxRepeats = 0) {
  await checkReached(trial, inboxes, 'Inboxes that got the post');
  async function isEmpty() {
    const pending = await blog.query(PENDING_DELIVERY_QUERY);
    await delay(QUEUE_POLL_MS);
    return pending.length === 0;
  }
  await trial.waitFor('the queue to empty', isEmpty, DELIVERY_TIMEOUT_SECONDS);
  const repeats = inboxes.filter(({ accepted }) => accepted.length > 1).length;
  const ids = new Set(inboxes.flatMap(({ accepted }) => accepted));
  const label = `Of those, got it again under the same id, at most ${formatNumber(maxRepeats)}`;
  trial.check(label, formatNumber(repeats), ids.size === 1 && repeats <= maxRepeats);
}
