import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { startBlog } from './blog.js';
import { acceptSlowly } from './kills.js';
import { ENDLESS_BODY, ENDLESS_HEADERS, startSlowClient } from './overload.js';
import { checkReached, countReached, startInboxes } from './peers.js';
import { Senders } from './senders.js';
import { formatNumber, formatOutOf } from './trial.js';

const MAX_SHUTDOWN_SECONDS = 30;
/** How many requests are in the middle of their body when the signal is sent. */
const HALF_SENT_COUNT = 20;

/** Sends SIGTERM to a busy companion. Checks that it finishes the work in progress, exits in time and loses nothing. */
export async function runDrain(trial) {
  const blog = await startBlog(trial);
  const [instance] = blog.instances;
  // These inboxes never respond, so their deliveries are still in progress at the signal.
  const hanging = await startInboxes(trial, 20, { respond() {} });
  const inboxes = await startInboxes(trial, 600, { respond: acceptSlowly });
  await blog.addFollowers([...hanging, ...inboxes]);
  const senders = await Senders.start(trial, blog);
  const announce = await blog.buildNewPost();
  await announce();

  let shouldSend = true;
  const sending = senders.keepSending(() => shouldSend);
  const signalled = Promise.withResolvers();
  /** Sends the start of a reply's body at once, and the rest only after the signal. */
  async function* streamAroundSignal({ body }) {
    yield body.slice(0, 100);
    await signalled.promise;
    yield body.slice(100);
  }
  const halfSent = Array.from({ length: HALF_SENT_COUNT }, () => senders.createReply());
  const answers = Promise.all(halfSent.map((reply) => senders.send(reply, Readable.from(streamAroundSignal(reply)))));
  for (const opening of [ENDLESS_HEADERS, ENDLESS_BODY]) await startSlowClient(trial, instance.url, opening);
  const isUnderWay = () => countReached(inboxes) > 0 && hanging.some(({ requestTimes }) => requestTimes.length > 0);
  await trial.waitFor('the fan-out to begin', isUnderWay);

  const started = trial.elapsedSeconds;
  const stopped = instance.stop('SIGTERM');
  // The companion gets time to begin its shutdown before the rest of the bodies arrive.
  await delay(500);
  signalled.resolve();
  const hasEnded = await trial.pollUntil(() => !instance.isRunning(), MAX_SHUTDOWN_SECONDS);
  const status = await (hasEnded ? stopped : instance.stop('SIGKILL'));
  const measured = hasEnded
    ? `${status}, after ${formatNumber(trial.elapsedSeconds - started)} s`
    : 'It had to be killed';
  trial.check(`Exit status, within ${MAX_SHUTDOWN_SECONDS} s of SIGTERM`, measured, status === 0);

  const answered = (await answers).filter(Boolean).length;
  trial.check(
    'Requests half sent at the signal that got 202',
    formatOutOf(answered, HALF_SENT_COUNT),
    answered === HALF_SENT_COUNT,
  );
  const [{ unfinished }] = await blog.query(
    "SELECT COUNT(*) AS unfinished FROM jobs WHERE state = 'pending' AND attempts > 0 AND last_error IS NULL",
  );
  trial.check('Jobs begun and left without an outcome', unfinished, unfinished === 0);

  shouldSend = false;
  await blog.restart(0);
  await sending;
  await senders.checkNothingLost();
  await checkReached(trial, inboxes, 'Inboxes that have the post after a restart');
}
