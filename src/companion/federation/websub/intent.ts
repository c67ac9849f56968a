import { randomBytes } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { SiteInfo } from '../../../contract/site.ts';
import type { Core } from '../../core/core.ts';
import { parseFetchableUrl } from '../../core/fetchable-url.ts';
import { computeSubscriptionId, type SubscriptionStore } from './subscriptions.ts';
import { resolveTopic } from './topics.ts';

/** A subscription request that its subscriber has not confirmed yet. It is stored as a job's payload. */
export interface SubscriptionIntent {
  id: string;
  mode: 'subscribe' | 'unsubscribe';
  /** The canonical URL of the feed. */
  topic: string;
  /** The topic URL as the request spelled it. The hub sends this spelling back, since the subscriber knows no other. */
  writtenTopic: string;
  /** The subscriber's URL, to which the feed is posted. */
  callback: string;
  secret: string | null;
  /** How long the subscription lasts. */
  leaseSeconds: number;
}

const DAY_SECONDS = 86_400;
const DEFAULT_LEASE_SECONDS = 10 * DAY_SECONDS;
const MAX_LEASE_SECONDS = 30 * DAY_SECONDS;
/** A secret must be shorter than this (WebSub, section 5.1). */
const SECRET_LIMIT_BYTES = 200;
const CHALLENGE_BYTES = 24;

/** Validates the form of a subscription request (WebSub, section 5.1). Throws a 400 that names the invalid field. */
export function parseSubscriptionIntent(
  core: Core,
  site: SiteInfo,
  form: Record<string, string | undefined>,
): SubscriptionIntent {
  const { 'hub.mode': mode, 'hub.topic': writtenTopic = '', 'hub.secret': secret } = form;
  const topic = resolveTopic(site, writtenTopic)?.url;
  const callback = parseFetchableUrl(core, form['hub.callback'])?.href;
  const requestedLease = mode === 'subscribe' ? form['hub.lease_seconds'] : undefined;
  const lease = requestedLease || String(DEFAULT_LEASE_SECONDS);
  if (mode !== 'subscribe' && mode !== 'unsubscribe')
    throwBadRequest('hub.mode must be subscribe, unsubscribe or publish.');
  if (!topic) throwBadRequest(`hub.topic must be a feed of ${site.url}.`);
  if (!callback) throwBadRequest('hub.callback must be an https URL.');
  if (secret && Buffer.byteLength(secret) >= SECRET_LIMIT_BYTES)
    throwBadRequest('hub.secret must be shorter than 200 bytes.');
  if (!/^\d+$/.test(lease)) throwBadRequest('hub.lease_seconds must be a whole number.');
  const leaseSeconds = Math.min(Number(lease) || DEFAULT_LEASE_SECONDS, MAX_LEASE_SECONDS);
  return {
    id: computeSubscriptionId(topic, callback),
    mode,
    topic,
    writtenTopic,
    callback,
    secret: secret || null,
    leaseSeconds,
  };
}

export function throwBadRequest(reason: string): never {
  throw new HTTPException(400, { res: new Response(`${reason}\n`, { status: 400 }) });
}

/**
 * Asks the subscriber to confirm a request, and applies the request only if it does (WebSub, section 5.3). The
 * subscriber is asked once, without retries. A subscription that the hub cannot accept is denied (section 5.2).
 */
export async function verifyIntent(
  core: Core,
  subscriptions: SubscriptionStore,
  intent: SubscriptionIntent,
): Promise<void> {
  const { id, mode, topic, callback, secret, leaseSeconds } = intent;
  if (mode === 'unsubscribe') {
    if (await sendChallenge(core, intent)) await subscriptions.remove(id);
    return;
  }
  // The feed's current content is saved with the subscription, so that only later changes are delivered.
  const content = await core.liveSite.read(topic);
  const isAllowed = !(await core.blocks.isBlocked({ id: callback })) && (await subscriptions.hasRoomFor(id));
  if (content === undefined || !isAllowed) {
    const reason = isAllowed ? 'There is no such feed.' : 'The hub cannot take this subscription.';
    await requestCallback(core, intent, { 'hub.mode': 'denied', 'hub.reason': reason });
    return;
  }
  const expires = Date.now() + leaseSeconds * 1000;
  if (await sendChallenge(core, intent, { 'hub.lease_seconds': String(leaseSeconds) })) {
    await subscriptions.save({ id, topic, callback, secret, expires }, content);
  }
}

/** Sends the subscriber a random challenge, and returns whether the subscriber echoed it. */
async function sendChallenge(
  core: Core,
  intent: SubscriptionIntent,
  parameters: Record<string, string> = {},
): Promise<boolean> {
  const challenge = randomBytes(CHALLENGE_BYTES).toString('hex');
  const response = await requestCallback(core, intent, {
    'hub.mode': intent.mode,
    'hub.challenge': challenge,
    ...parameters,
  });
  return Boolean(response?.ok) && (await response?.text()) === challenge;
}

/**
 * Sends a GET to the callback, appending the parameters to its unchanged query. Returns undefined if it is unreachable.
 */
function requestCallback(
  core: Core,
  intent: SubscriptionIntent,
  parameters: Record<string, string>,
): Promise<Response | undefined> {
  const url = new URL(intent.callback);
  const added = new URLSearchParams({ ...parameters, 'hub.topic': intent.writtenTopic });
  url.search = url.search ? `${url.search}&${added}` : `${added}`;
  return core.fetch(url, { redirect: 'manual' }).catch(() => undefined);
}
