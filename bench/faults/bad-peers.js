import { startBlog } from './blog.js';
import { accept, checkReached, reached, startInboxes } from './peers.js';
import { outOf } from './trial.js';

/** Longer than the companion would wait of its own accord, which is 20 to 25 seconds. */
const RETRY_AFTER_SECONDS = 28;
/** So many requests to one host may be on their way before the first is refused. */
const AT_ONCE = 4;

function hang() {}

function drip(response) {
  response.writeHead(200);
  const timer = setInterval(() => response.write('.'), 500);
  response.on('close', () => clearInterval(timer));
}

/** Misbehaves at the first try, so that the retry can be seen to arrive. */
function atFirst(misbehave) {
  return (response, inbox, activity) => (inbox.asked.length === 1 ? misbehave : accept)(response, inbox, activity);
}

function limitRate(trial) {
  return (response, inbox, activity) => {
    const { host } = inbox;
    host.opensAt ??= trial.seconds + RETRY_AFTER_SECONDS;
    if (trial.seconds >= host.opensAt) return accept(response, inbox, activity);
    host.refused = (host.refused ?? 0) + 1;
    response.writeHead(429, { 'retry-after': Math.ceil(host.opensAt - trial.seconds) }).end();
  };
}

export async function badPeers(trial) {
  const blog = await startBlog(trial);
  const hanging = await startInboxes(trial, 75, { answer: atFirst(hang) });
  const dripping = await startInboxes(trial, 75, { answer: atFirst(drip) });
  const limited = await startInboxes(trial, 10, { each: 20, answer: limitRate(trial) });
  const healthy = await startInboxes(trial, 500);
  await blog.addFollowers([...hanging, ...dripping, ...limited, ...healthy]);
  await (await blog.writeNews())();

  const started = trial.seconds;
  await checkReached(trial, healthy, 'Healthy inboxes that got the post');
  const hadToWait = reached([...hanging, ...dripping, ...limited]) > 0;
  trial.check('The last of them, before any retry', `after ${(trial.seconds - started).toFixed(1)} s`, !hadToWait);
  await checkReached(trial, hanging, 'Inboxes that hung, and got it later');
  await checkReached(trial, dripping, 'Inboxes that dripped, and got it later');
  await checkReached(trial, limited, 'Inboxes on 10 hosts that said 429, and got it later');

  const early = limited.filter(({ asked, host }) => asked[1] < host.opensAt).length;
  trial.check('Retries before `Retry-After` had passed', outOf(early, limited.length), early === 0);
  const most = Math.max(...limited.map(({ host }) => host.refused));
  trial.check('Most requests that a host of 20 inboxes had to refuse', most, most <= AT_ONCE);
}
