import { startBlog } from './blog.js';
import { accept, checkReached, countReached, startInboxes } from './peers.js';
import { formatOutOf } from './trial.js';

/** This is longer than the companion's own delay before a first retry, which is 20 to 25 seconds. */
const RETRY_AFTER_SECONDS = 28;
/** The companion's limit on concurrent requests to one host. That many may be sent before the first is refused. */
const MAX_REQUESTS_PER_HOST = 4;

/** Never responds. */
function hang() {}

/** Sends a body that never ends, one byte at a time. */
function drip(response) {
  response.writeHead(200);
  const timer = setInterval(() => response.write('.'), 500);
  response.on('close', () => clearInterval(timer));
}

/** Returns a responder that misbehaves on an inbox's first request and accepts the retry. */
function onFirstRequest(misbehave) {
  return (response, inbox, activity) => {
    const respond = inbox.requestTimes.length === 1 ? misbehave : accept;
    respond(response, inbox, activity);
  };
}

/** Returns a responder that sends 429 until `RETRY_AFTER_SECONDS` have passed since the host's first request. */
function limitRate(trial) {
  return (response, inbox, activity) => {
    const { host } = inbox;
    host.opensAt ??= trial.elapsedSeconds + RETRY_AFTER_SECONDS;
    if (trial.elapsedSeconds >= host.opensAt) return accept(response, inbox, activity);
    host.refused = (host.refused ?? 0) + 1;
    response.writeHead(429, { 'retry-after': Math.ceil(host.opensAt - trial.elapsedSeconds) }).end();
  };
}

/** Checks that inboxes that hang, drip or limit their rate do not delay healthy ones, and get the post on a retry. */
export async function runBadPeers(trial) {
  const blog = await startBlog(trial);
  const hanging = await startInboxes(trial, 75, { respond: onFirstRequest(hang) });
  const dripping = await startInboxes(trial, 75, { respond: onFirstRequest(drip) });
  const limited = await startInboxes(trial, 10, { inboxesPerHost: 20, respond: limitRate(trial) });
  const healthy = await startInboxes(trial, 500);
  await blog.addFollowers([...hanging, ...dripping, ...limited, ...healthy]);
  const announce = await blog.buildNewPost();
  await announce();

  const started = trial.elapsedSeconds;
  await checkReached(trial, healthy, 'Healthy inboxes that got the post');
  const hasRetryArrived = countReached([...hanging, ...dripping, ...limited]) > 0;
  trial.check(
    'The last of them, before any retry',
    `after ${(trial.elapsedSeconds - started).toFixed(1)} s`,
    !hasRetryArrived,
  );
  await checkReached(trial, hanging, 'Inboxes that hung, and got it later');
  await checkReached(trial, dripping, 'Inboxes that dripped, and got it later');
  await checkReached(trial, limited, 'Inboxes on 10 hosts that said 429, and got it later');

  const earlyRetries = limited.filter(({ requestTimes: [, retryTime], host }) => retryTime < host.opensAt).length;
  trial.check('Retries before `Retry-After` had passed', formatOutOf(earlyRetries, limited.length), earlyRetries === 0);
  const maxRefused = Math.max(...limited.map(({ host }) => host.refused));
  trial.check('Most requests that a host of 20 inboxes had to refuse', maxRefused, maxRefused <= MAX_REQUESTS_PER_HOST);
}
