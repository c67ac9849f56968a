import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { startBlog } from './blog.js';
import { acceptSlowly } from './kills.js';
import { ENDLESS_BODY, ENDLESS_HEADERS, startSlowClient } from './overload.js';
import { checkReached, reached, startInboxes } from './peers.js';
import { Senders } from './senders.js';
import { outOf, spelled } from './trial.js';

const MOST_SECONDS = 30;
const HALF_SENT = 20;

export async function drain(trial) {
  const blog = await startBlog(trial);
  const [instance] = blog.instances;
  const hanging = await startInboxes(trial, 20, { answer() {} });
  const inboxes = await startInboxes(trial, 600, { answer: acceptSlowly });
  await blog.addFollowers([...hanging, ...inboxes]);
  const senders = await Senders.start(trial, blog);
  await (await blog.writeNews())();

  let isLoaded = true;
  const sending = senders.keepSending(() => isLoaded);
  const signalled = Promise.withResolvers();
  async function* inHalves({ body }) {
    yield body.slice(0, 100);
    await signalled.promise;
    yield body.slice(100);
  }
  const halfSent = Array.from({ length: HALF_SENT }, () => senders.newReply());
  const answers = Promise.all(halfSent.map((reply) => senders.send(reply, Readable.from(inHalves(reply)))));
  for (const opening of [ENDLESS_HEADERS, ENDLESS_BODY]) await startSlowClient(trial, instance.url, opening);
  const isUnderWay = () => reached(inboxes) > 0 && hanging.some(({ asked }) => asked.length > 0);
  await trial.until('the fan-out to begin', isUnderWay);

  const started = trial.seconds;
  const stopped = instance.stop('SIGTERM');
  await delay(500);
  signalled.resolve();
  const hasEnded = await trial.eventually(() => !instance.isRunning(), MOST_SECONDS);
  const status = await (hasEnded ? stopped : instance.stop('SIGKILL'));
  const counted = hasEnded ? `${status}, after ${spelled(trial.seconds - started)} s` : 'It had to be killed';
  trial.check(`Exit status, within ${MOST_SECONDS} s of SIGTERM`, counted, status === 0);

  const { length: answered } = (await answers).filter(Boolean);
  trial.check('Requests half sent at the signal that got 202', outOf(answered, HALF_SENT), answered === HALF_SENT);
  const [{ open }] = await blog.rows(
    "SELECT COUNT(*) AS open FROM jobs WHERE state = 'pending' AND attempts > 0 AND last_error IS NULL",
  );
  trial.check('Jobs begun and left without an outcome', open, open === 0);

  isLoaded = false;
  await blog.restart(0);
  await sending;
  await senders.checkNothingLost();
  await checkReached(trial, inboxes, 'Inboxes that have the post after a restart');
}
