import { startPostgres } from '../../test/support/postgres.js';
import { startBlog } from './blog.js';
import { accept, checkFanOut, reached, startInboxes } from './peers.js';
import { Senders } from './senders.js';
import { spelled } from './trial.js';

const [REPLIES, INBOXES] = [10_000, 1000];
/** How many inboxes have the post at each of the first kills. */
const KILLS_IN_FAN_OUT = [100, 400];
/** Of one instance, and so the most deliveries that a kill can cut short. */
const JOBS_AT_ONCE = 200;
/** How many replies are acknowledged at each of the others. */
const LATER_KILLS = [4000, 6000, 8000];

export async function durablePostgres(trial) {
  const postgres = await startPostgres({ flags: '-c fsync=on' });
  trial.afterwards(postgres.stop);
  return postgres;
}

/** So that a fan-out lasts, and a fault meets deliveries that are under way. */
export function acceptSlowly(...args) {
  setTimeout(accept, 1000, ...args);
}

export async function kills(trial, { onPostgres, instances }) {
  const databaseUrl = onPostgres ? (await durablePostgres(trial)).url : '';
  const blog = await startBlog(trial, { count: instances, databaseUrl });
  const inboxes = await startInboxes(trial, INBOXES, { answer: acceptSlowly });
  await blog.addFollowers(inboxes);
  const senders = await Senders.start(trial, blog);
  const announce = await blog.writeNews();

  const started = trial.seconds;
  const sending = senders.keepSending((written) => written < REPLIES);
  await trial.until('the load to begin', () => senders.acknowledged.length > 200);
  await announce();
  const moments = [
    ...KILLS_IN_FAN_OUT.map((count) => () => reached(inboxes) >= count),
    ...LATER_KILLS.map((count) => () => senders.acknowledged.length >= count),
  ];
  for (const [number, hasCome] of moments.entries()) {
    await trial.until('the moment of a kill', hasCome, 240);
    await blog.replace(number % instances);
  }
  await sending;
  const seconds = trial.seconds - started;

  const { length } = senders.acknowledged;
  const counted = `${spelled(length)} in ${spelled(seconds)} s, through ${moments.length} kills`;
  trial.check('Signed replies acknowledged', counted, length === REPLIES);
  await senders.checkNothingLost();
  await checkFanOut(trial, blog, inboxes, KILLS_IN_FAN_OUT.length * JOBS_AT_ONCE);
}
