import { createHmac } from 'node:crypto';
import { type Core, requireSite } from '../core/core.ts';
import { requireSuccess } from '../core/failure.ts';
import { hostOf } from '../core/host.ts';
import { laneOf } from '../core/jobs.ts';
import type { Subscriptions } from './subscriptions.ts';
import { topicAt } from './topics.ts';

export const DELIVER = 'websub.deliver';

/** Reads a feed from the site, and queues a delivery for each subscriber who does not have its current content. */
export async function lookAt(core: Core, subscriptions: Subscriptions, topic: string): Promise<void> {
  const content = await core.liveSite.read(topic);
  if (content === undefined) return;
  await core.database.transaction(async () => {
    const jobs = (await subscriptions.update(topic, content)).map(({ id, callback }) => {
      const key = `${DELIVER} ${id}`;
      // The label shows only the host, because the rest of a callback URL is often the subscriber's secret.
      const label = `WebSub delivery of ${topic} to ${hostOf(callback)}`;
      return { kind: DELIVER, payload: id, lane: laneOf(callback), label, sequence: key, mergeKey: key };
    });
    await core.jobs.addAll(jobs);
  });
}

/**
 * Posts a feed to a subscriber (WebSub, section 7). It always sends the latest content, so that a retry never brings
 * back a post that has since been deleted.
 */
export async function deliver(core: Core, subscriptions: Subscriptions, id: string): Promise<void> {
  const owed = await subscriptions.owedTo(id);
  if (!owed) return;
  const { callback, secret, content } = owed;
  const topic = topicAt(await requireSite(core), owed.topic);
  if (!topic || (await core.blocks.covers({ id: callback }))) return subscriptions.remove(id);

  const link = `<${core.url}hub>; rel="hub", <${topic.url}>; rel="self"`;
  const headers = new Headers({ 'content-type': topic.type, link });
  if (secret) headers.set('x-hub-signature', `sha256=${createHmac('sha256', secret).update(content).digest('hex')}`);
  const response = await core.fetch(callback, { method: 'POST', headers, body: content });
  if (response.status === 410) return subscriptions.remove(id);
  await requireSuccess(response);
  await subscriptions.settle(owed);
}
