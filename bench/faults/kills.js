import { startPostgres } from '../../test/support/postgres.js';
import { startBlog } from './blog.js';
import { accept, checkFanOut, countReached, startInboxes } from './peers.js';
import { Senders } from './senders.js';
import { formatNumber } from './trial.js';

const REPLY_COUNT = 10_000;
const INBOX_COUNT = 1000;
const KILL_TIMEOUT_SECONDS = 240;
/** The first kills come during the fan-out (the post's delivery to followers), when this many inboxes have the post. */
const KILLS_IN_FAN_OUT = [100, 400];
/** The number of jobs that one instance runs at once, which is the most deliveries that one kill can interrupt. */
const MAX_CONCURRENT_JOBS = 200;
/** The later kills come when this many replies have been acknowledged. */
const LATER_KILLS = [4000, 6000, 8000];

/** Starts a PostgreSQL server with `fsync` on, as in production. The tests' default turns it off. */
export async function startDurablePostgres(trial) {
  const postgres = await startPostgres({ flags: '-c fsync=on' });
  trial.addCleanup(postgres.stop);
  return postgres;
}

/** Accepts a delivery after a second, so that deliveries are still in progress when the fault is injected. */
export function acceptSlowly(...args) {
  setTimeout(accept, 1000, ...args);
}

/** Kills instances with SIGKILL while replies arrive and a post is delivered, and checks that nothing is lost. */
export async function runKills(trial, { onPostgres, instances }) {
  const databaseUrl = onPostgres ? (await startDurablePostgres(trial)).url : '';
  const blog = await startBlog(trial, { count: instances, databaseUrl });
  const inboxes = await startInboxes(trial, INBOX_COUNT, { respond: acceptSlowly });
  await blog.addFollowers(inboxes);
  const senders = await Senders.start(trial, blog);
  const announce = await blog.buildNewPost();

  const started = trial.elapsedSeconds;
  const sending = senders.keepSending((createdCount) => createdCount < REPLY_COUNT);
  await trial.waitFor('the load to begin', () => senders.acknowledged.length > 200);
  await announce();
  const killConditions = [
    ...KILLS_IN_FAN_OUT.map((count) => () => countReached(inboxes) >= count),
    ...LATER_KILLS.map((count) => () => senders.acknowledged.length >= count),
  ];
  for (const [number, isDue] of killConditions.entries()) {
    await trial.waitFor('the moment of a kill', isDue, KILL_TIMEOUT_SECONDS);
    await blog.killAndRestart(number % instances);
  }
  await sending;
  const seconds = trial.elapsedSeconds - started;

  const acknowledgedCount = senders.acknowledged.length;
  const measured = `${formatNumber(acknowledgedCount)} in ${formatNumber(seconds)} s, through ${killConditions.length} kills`;
  trial.check('Signed replies acknowledged', measured, acknowledgedCount === REPLY_COUNT);
  await senders.checkNothingLost();
  await checkFanOut(trial, blog, inboxes, KILLS_IN_FAN_OUT.length * MAX_CONCURRENT_JOBS);
}
