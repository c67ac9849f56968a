import { createHmac } from 'node:crypto';
import { type Core, requireSite } from '../../core/core.ts';
import { getHost } from '../../core/host.ts';
import { requireSuccess } from '../../core/job-failure.ts';
import { getHostLane } from '../../core/job-queue.ts';
import type { SubscriptionStore } from './subscriptions.ts';
import { resolveTopic } from './topics.ts';

export const DELIVER_JOB = 'websub.deliver';

/**
 * Reads a topic (WebSub's word for a feed's URL) from the site, and queues a delivery for each subscriber who does not
 * have its current content.
 */
export async function checkTopic(core: Core, subscriptions: SubscriptionStore, topic: string): Promise<void> {
  const content = await core.liveSite.read(topic);
  if (content === undefined) return;
  await core.database.transaction(async () => {
    const jobs = (await subscriptions.updateTopic(topic, content)).map(({ id, callback }) => {
      const key = `${DELIVER_JOB} ${id}`;
      // The label shows only the host, because the rest of a callback URL is often the subscriber's secret.
      const label = `WebSub delivery of ${topic} to ${getHost(callback)}`;
      return { kind: DELIVER_JOB, payload: id, lane: getHostLane(callback), label, sequence: key, mergeKey: key };
    });
    await core.jobs.addAll(jobs);
  });
}

/**
 * Posts a feed to a subscriber (WebSub, section 7). It always sends the latest content, so that a retry never brings
 * back a post that has since been deleted.
 */
export async function deliverTopic(core: Core, subscriptions: SubscriptionStore, id: string): Promise<void> {
  const pending = await subscriptions.findPendingDelivery(id);
  if (!pending) return;
  const { callback, secret, content } = pending;
  const topic = resolveTopic(await requireSite(core), pending.topic);
  if (!topic || (await core.blocks.isBlocked({ id: callback }))) return subscriptions.remove(id);

  const link = `<${core.url}hub>; rel="hub", <${topic.url}>; rel="self"`;
  const headers = new Headers({ 'content-type': topic.type, link });
  if (secret) headers.set('x-hub-signature', `sha256=${createHmac('sha256', secret).update(content).digest('hex')}`);
  const response = await core.fetch(callback, { method: 'POST', headers, body: content });
  if (response.status === 410) return subscriptions.remove(id);
  await requireSuccess(response);
  await subscriptions.markDelivered(pending);
}
