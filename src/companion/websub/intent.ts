import { randomBytes } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { SiteInfo } from '../../contract/site.ts';
import type { Core } from '../core/core.ts';
import { fetchableUrl } from '../core/fetchable.ts';
import { type Subscriptions, subscriptionId } from './subscriptions.ts';
import { topicAt } from './topics.ts';

/** A subscription request that its subscriber has not confirmed yet. It is stored as a job's payload. */
export interface Intent {
  id: string;
  mode: 'subscribe' | 'unsubscribe';
  topic: string;
  /** The topic URL as the request spelled it. The hub sends this spelling back, since the subscriber knows no other. */
  writtenTopic: string;
  callback: string;
  secret: string | null;
  leaseSeconds: number;
}

const DAY_SECONDS = 86_400;
const USUAL_LEASE = 10 * DAY_SECONDS;
const LONGEST_LEASE = 30 * DAY_SECONDS;

/** Validates the form of a subscription request (WebSub, section 5.1). Throws a 400 that names the invalid field. */
export function intentOf(core: Core, site: SiteInfo, form: Record<string, string | undefined>): Intent {
  const { 'hub.mode': mode, 'hub.topic': writtenTopic = '', 'hub.secret': secret } = form;
  const topic = topicAt(site, writtenTopic)?.url;
  const callback = fetchableUrl(core, form['hub.callback'])?.href;
  const lease = (mode === 'subscribe' && form['hub.lease_seconds']) || String(USUAL_LEASE);
  if (mode !== 'subscribe' && mode !== 'unsubscribe') refuse('hub.mode must be subscribe, unsubscribe or publish.');
  if (!topic) refuse(`hub.topic must be a feed of ${site.url}.`);
  if (!callback) refuse('hub.callback must be an https URL.');
  if (secret && Buffer.byteLength(secret) >= 200) refuse('hub.secret must be shorter than 200 bytes.');
  if (!/^\d+$/.test(lease)) refuse('hub.lease_seconds must be a whole number.');
  const leaseSeconds = Math.min(Number(lease) || USUAL_LEASE, LONGEST_LEASE);
  return {
    id: subscriptionId(topic, callback),
    mode,
    topic,
    writtenTopic,
    callback,
    secret: secret || null,
    leaseSeconds,
  };
}

export function refuse(reason: string): never {
  throw new HTTPException(400, { res: new Response(`${reason}\n`, { status: 400 }) });
}

/**
 * Asks the subscriber to confirm a request, and applies the request only if it does (WebSub, section 5.3). The
 * subscriber is asked once, without retries. A subscription that the hub cannot accept is denied (section 5.2).
 */
export async function verifyIntent(core: Core, subscriptions: Subscriptions, intent: Intent): Promise<void> {
  const { id, mode, topic, callback, secret, leaseSeconds } = intent;
  if (mode === 'unsubscribe') {
    if (await confirms(core, intent, {})) await subscriptions.remove(id);
    return;
  }
  const content = await core.liveSite.read(topic);
  const isWelcome = !(await core.blocks.covers({ id: callback })) && (await subscriptions.hasRoomFor(id));
  if (content === undefined || !isWelcome) {
    const reason = isWelcome ? 'There is no such feed.' : 'The hub cannot take this subscription.';
    await ask(core, intent, { 'hub.mode': 'denied', 'hub.reason': reason });
    return;
  }
  const expires = Date.now() + leaseSeconds * 1000;
  if (await confirms(core, intent, { 'hub.lease_seconds': String(leaseSeconds) })) {
    await subscriptions.save({ id, topic, callback, secret, expires }, content);
  }
}

/** Sends the subscriber a random challenge, and returns whether the subscriber echoed it. */
async function confirms(core: Core, intent: Intent, parameters: Record<string, string>): Promise<boolean> {
  const challenge = randomBytes(24).toString('hex');
  const answer = await ask(core, intent, { 'hub.mode': intent.mode, 'hub.challenge': challenge, ...parameters });
  return Boolean(answer?.ok) && (await answer?.text()) === challenge;
}

/**
 * Sends a GET to the callback, appending the parameters to its unchanged query. Returns undefined if it is unreachable.
 */
function ask(core: Core, intent: Intent, parameters: Record<string, string>): Promise<Response | undefined> {
  const url = new URL(intent.callback);
  const added = new URLSearchParams({ ...parameters, 'hub.topic': intent.writtenTopic });
  url.search = url.search ? `${url.search}&${added}` : `${added}`;
  return core.fetch(url, { redirect: 'manual' }).catch(() => undefined);
}
