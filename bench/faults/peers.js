import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { outOf, spelled } from './trial.js';

/** Long enough for a dead instance's leases to end, and for one retry. */
const DELIVERY_SECONDS = 75;
const WAITING_DELIVERY = "SELECT id FROM jobs WHERE state = 'pending' AND kind = 'activitypub.deliver' LIMIT 1";

/** Gives the origin of a server on loopback. Each has a port of its own, and so is a host of its own to the companion. */
export async function startHost(trial, listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  trial.afterwards(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

export function accept(response, inbox, activity) {
  inbox.accepted.push(activity.id);
  response.writeHead(202).end();
}

/** Followers' inboxes. Each notes when it was `asked`, and the ids that it `accepted`. */
export async function startInboxes(trial, hosts, { each = 1, answer = accept } = {}) {
  async function startOne() {
    const host = {};
    const inboxes = Array.from({ length: each }, () => ({ host, asked: [], accepted: [] }));
    const origin = await startHost(trial, async (request, response) => {
      const inbox = inboxes[request.url.slice(1)];
      const activity = await json(request).catch(() => undefined);
      if (!activity) return;
      inbox.asked.push(trial.seconds);
      answer(response, inbox, activity);
    });
    return inboxes.map((inbox, number) => Object.assign(inbox, { url: origin + number }));
  }
  return (await Promise.all(Array.from({ length: hosts }, startOne))).flat();
}

export function reached(inboxes) {
  return inboxes.filter(({ accepted }) => accepted.length > 0).length;
}

export async function checkReached(trial, inboxes, what) {
  const haveAll = await trial.eventually(() => reached(inboxes) === inboxes.length, DELIVERY_SECONDS);
  trial.check(what, outOf(reached(inboxes), inboxes.length), haveAll);
}

/** Waits for the queue to empty, so that every delivery that is repeated is counted. */
export async function checkFanOut(trial, blog, inboxes, mostRepeats = 0) {
  await checkReached(trial, inboxes, 'Inboxes that got the post');
  const isEmpty = async () => (await delay(500, await blog.rows(WAITING_DELIVERY))).length === 0;
  await trial.until('the queue to empty', isEmpty, DELIVERY_SECONDS);
  const { length: repeats } = inboxes.filter(({ accepted }) => accepted.length > 1);
  const ids = new Set(inboxes.flatMap(({ accepted }) => accepted));
  const what = `Of those, got it again under the same id, at most ${spelled(mostRepeats)}`;
  trial.check(what, spelled(repeats), ids.size === 1 && repeats <= mostRepeats);
}
