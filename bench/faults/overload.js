import { once } from 'node:events';
import { connect } from 'node:net';
import { startBlog } from './blog.js';
import { Senders } from './senders.js';
import { formatNumber, formatOutOf } from './trial.js';

/** The companion's limit on replies that are held for moderation. */
const MAX_HELD_REPLIES = 10_000;
/** This is well above where memory use levels off, and well below the gigabyte that buffering a whole burst needs. */
const MAX_MEGABYTES = 700;
const SMALL_REPLY_COUNT = 3000;
const LARGE_REPLY_COUNT = 500;
const SLOW_CLIENTS = 1000;
const REPLIES_AMID_SLOW_CLIENTS = 500;
const CUT_OFF_TIMEOUT_SECONDS = 30;

/** Floods the companion with replies. Checks that it defers the excess, and that its memory and tables stay bounded. */
export async function runOverload(trial) {
  const blog = await startBlog(trial);
  const [instance] = blog.instances;
  const senders = await Senders.start(trial, blog);
  // A warm-up, in which the companion fetches the senders' keys.
  await senders.keepSending((createdCount) => createdCount < 100);

  async function sendBurst(label, count, padding) {
    const replies = Array.from({ length: count }, () => senders.createReply(padding));
    const deferredBefore = senders.deferred;
    const answers = Promise.all(replies.map((reply) => senders.send(reply)));
    const page = await fetch(instance.url);
    const accepted = (await answers).filter(Boolean).length;
    const deferred = senders.deferred - deferredBefore;
    const measured = `${formatNumber(accepted)} / ${formatNumber(deferred)}`;
    trial.check(`${formatNumber(count)} ${label} at once: taken / put off`, measured, page.ok && accepted && deferred);
  }
  await sendBurst('replies', SMALL_REPLY_COUNT);
  await sendBurst('replies of 1 MB', LARGE_REPLY_COUNT, 'x'.repeat(1_000_000));

  // Filler rows bring the table to 100 below its limit, as a long flood would. Then 300 real replies exceed the limit.
  const countHeld = async () =>
    (await blog.query("SELECT COUNT(*) AS held FROM responses WHERE state = 'held'"))[0].held;
  await blog.query(`
    WITH RECURSIVE numbers (n) AS (SELECT ${(await countHeld()) + 1} UNION ALL SELECT n + 1 FROM numbers WHERE n < ${MAX_HELD_REPLIES - 100})
    INSERT INTO responses (id, protocol, source, author_id, kind, post_id, state, url, published, received, content)
    SELECT n, 'activitypub', n, n, 'reply', 'first', 'held', n, 0, 0, '{}' FROM numbers`);
  for (let number = 0; number < 300; number++) await senders.send(senders.createReply());
  const held = await countHeld();
  trial.check('Replies awaiting moderation, after 200 too many', formatNumber(held), held === MAX_HELD_REPLIES);

  await senders.checkNothingLost();
  const peak = instance.peakMegabytes();
  trial.check(`Peak memory, at most ${MAX_MEGABYTES} MB`, `${formatNumber(peak)} MB`, peak <= MAX_MEGABYTES);
}

/** The starts of two requests that a slow client never finishes: one stops in a header, and the other in the body. */
export const ENDLESS_HEADERS = 'POST /ap/inbox HTTP/1.1\r\nHost: blog.example\r\nX-Slow: ';
export const ENDLESS_BODY = 'POST /ap/inbox HTTP/1.1\r\nHost: blog.example\r\nContent-Length: 9999\r\n\r\n';

/** Connects and sends `opening`, and then one byte a second until the server closes the connection. */
export async function startSlowClient(trial, url, opening) {
  const socket = connect(new URL(url).port, '127.0.0.1');
  const timer = setInterval(() => socket.write('x'), 1000);
  socket.on('close', () => clearInterval(timer)).on('error', () => {});
  trial.addCleanup(() => socket.destroy());
  await once(socket.resume(), 'connect');
  socket.write(opening);
  return socket;
}

/** Checks that clients that never finish their requests (a Slowloris attack) are cut off and delay nobody else. */
export async function runSlowClients(trial) {
  const blog = await startBlog(trial);
  const senders = await Senders.start(trial, blog);
  const sockets = [];
  for (let number = 0; number < SLOW_CLIENTS; number++) {
    sockets.push(await startSlowClient(trial, blog.instances[0].url, number % 2 ? ENDLESS_BODY : ENDLESS_HEADERS));
  }
  const started = trial.elapsedSeconds;
  await senders.keepSending((createdCount) => createdCount < REPLIES_AMID_SLOW_CLIENTS);
  const { acknowledged, deferred, unanswered } = senders;
  const isUndisturbed = acknowledged.length === REPLIES_AMID_SLOW_CLIENTS && deferred + unanswered === 0;
  trial.check(
    'Replies taken meanwhile, each at its first try',
    formatOutOf(acknowledged.length, REPLIES_AMID_SLOW_CLIENTS),
    isUndisturbed,
  );

  const areAllCut = await trial.pollUntil(() => sockets.every(({ destroyed }) => destroyed), CUT_OFF_TIMEOUT_SECONDS);
  const cut = formatOutOf(sockets.filter(({ destroyed }) => destroyed).length, SLOW_CLIENTS);
  trial.check(
    'Dripping clients cut off',
    `${cut}, within ${formatNumber(trial.elapsedSeconds - started)} s`,
    areAllCut,
  );
}
