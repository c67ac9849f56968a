import { once } from 'node:events';
import { connect } from 'node:net';
import { startBlog } from './blog.js';
import { Senders } from './senders.js';
import { outOf, spelled } from './trial.js';

const MOST_HELD = 10_000;
/** Well above where it levels off, and well below the gigabyte that taking the whole burst would need. */
const MOST_MEGABYTES = 700;
const [SMALL_AT_ONCE, LARGE_AT_ONCE, SLOW_CLIENTS] = [3000, 500, 1000];

export async function overload(trial) {
  const blog = await startBlog(trial);
  const [instance] = blog.instances;
  const senders = await Senders.start(trial, blog);
  await senders.keepSending((written) => written < 100);

  async function burst(what, count, padding) {
    const [replies, putOffBefore] = [Array.from({ length: count }, () => senders.newReply(padding)), senders.putOff];
    const answers = Promise.all(replies.map((reply) => senders.send(reply)));
    const page = await fetch(instance.url);
    const taken = (await answers).filter(Boolean).length;
    const putOff = senders.putOff - putOffBefore;
    const counted = `${spelled(taken)} / ${spelled(putOff)}`;
    trial.check(`${spelled(count)} ${what} at once: taken / put off`, counted, page.ok && taken && putOff);
  }
  await burst('replies', SMALL_AT_ONCE);
  await burst('replies of 1 MB', LARGE_AT_ONCE, 'x'.repeat(1_000_000));

  // Rows that stand for a long flood bring the table near its bound, and real replies take it there.
  const countHeld = async () =>
    (await blog.rows("SELECT COUNT(*) AS held FROM responses WHERE state = 'held'"))[0].held;
  await blog.rows(`
    WITH RECURSIVE numbers (n) AS (SELECT ${(await countHeld()) + 1} UNION ALL SELECT n + 1 FROM numbers WHERE n < ${MOST_HELD - 100})
    INSERT INTO responses (id, protocol, source, author_id, kind, post_id, state, url, published, received, content)
    SELECT n, 'activitypub', n, n, 'reply', 'first', 'held', n, 0, 0, '{}' FROM numbers`);
  for (let number = 0; number < 300; number++) await senders.send(senders.newReply());
  const held = await countHeld();
  trial.check('Replies awaiting moderation, after 200 too many', spelled(held), held === MOST_HELD);

  await senders.checkNothingLost();
  const peak = instance.peakMegabytes();
  trial.check(`Peak memory, at most ${MOST_MEGABYTES} MB`, `${spelled(peak)} MB`, peak <= MOST_MEGABYTES);
}

export const ENDLESS_HEADERS = 'POST /ap/inbox HTTP/1.1\r\nHost: blog.example\r\nX-Slow: ';
export const ENDLESS_BODY = 'POST /ap/inbox HTTP/1.1\r\nHost: blog.example\r\nContent-Length: 9999\r\n\r\n';

/** Sends `opening`, and then a byte a second until the server hangs up. */
export async function startSlowClient(trial, url, opening) {
  const socket = connect(new URL(url).port, '127.0.0.1');
  const timer = setInterval(() => socket.write('x'), 1000);
  socket.on('close', () => clearInterval(timer)).on('error', () => {});
  trial.afterwards(() => socket.destroy());
  await once(socket.resume(), 'connect');
  socket.write(opening);
  return socket;
}

export async function slowClients(trial) {
  const blog = await startBlog(trial);
  const senders = await Senders.start(trial, blog);
  const sockets = [];
  for (let number = 0; number < SLOW_CLIENTS; number++) {
    sockets.push(await startSlowClient(trial, blog.instances[0].url, number % 2 ? ENDLESS_BODY : ENDLESS_HEADERS));
  }
  const started = trial.seconds;
  await senders.keepSending((written) => written < 500);
  const { acknowledged, putOff, unanswered } = senders;
  const isUndisturbed = acknowledged.length === 500 && putOff + unanswered === 0;
  trial.check('Replies taken meanwhile, each at its first try', outOf(acknowledged.length, 500), isUndisturbed);

  const areAllCut = await trial.eventually(() => sockets.every(({ destroyed }) => destroyed), 30);
  const cut = outOf(sockets.filter(({ destroyed }) => destroyed).length, SLOW_CLIENTS);
  trial.check('Dripping clients cut off', `${cut}, within ${spelled(trial.seconds - started)} s`, areAllCut);
}
