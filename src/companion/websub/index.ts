import { Hono } from 'hono';
import { type Core, type Protocol, requireSite } from '../core/core.ts';
import { formOf } from '../core/form.ts';
import { laneOf } from '../core/jobs.ts';
import { DELIVER, deliver, lookAt } from './delivery.ts';
import { type Intent, intentOf, refuse, verifyIntent } from './intent.ts';
import { Subscriptions } from './subscriptions.ts';
import { topicAt } from './topics.ts';

const VERIFY = 'websub.verify';
const LOOK = 'websub.look';
/** Publish pings that arrive within this time cause a single check of the feeds. */
const BURST_MS = 300;
/** The feeds are checked again after this delay, because a host's cache may serve an old feed with the new manifest. */
const SECOND_LOOK_MS = 10 * 60_000;

/** Creates a WebSub hub (https://www.w3.org/TR/websub/) that serves only the site's own feeds. */
export async function webSub(core: Core): Promise<Protocol> {
  const subscriptions = new Subscriptions(core.database);

  /** Queues a check of each feed that has subscribers. Waiting checks with the same `batch` name are merged. */
  async function lookAtFeeds(delayMs: number, batch: string): Promise<void> {
    for (const topic of await subscriptions.topics()) {
      await core.jobs.add({ kind: LOOK, payload: topic, lane: LOOK, mergeKey: `${LOOK} ${batch} ${topic}`, delayMs });
    }
  }

  const routes = new Hono();
  routes.post('/hub', async (c) => {
    const site = await requireSite(core);
    const form = await formOf(c.req);
    if (form['hub.mode'] === 'publish') {
      if (!topicAt(site, form['hub.url'] ?? form['hub.topic'])) refuse(`hub.url must be a feed of ${site.url}.`);
      await lookAtFeeds(BURST_MS, 'ping');
      return c.text('The feeds will be read again.\n', 202);
    }
    const intent = intentOf(core, site, form);
    const sequence = `${VERIFY} ${intent.id}`;
    // The delay lets the 202 response reach the subscriber before the verification request does.
    await core.jobs.addForStranger({
      kind: VERIFY,
      payload: intent,
      lane: laneOf(intent.callback),
      sequence,
      delayMs: BURST_MS,
    });
    return c.text('The callback will be asked to confirm.\n', 202);
  });
  routes.all('/hub', (c) =>
    c.text(`This is the WebSub hub of ${core.liveSite.url}. It takes POST.\n`, 405, { allow: 'POST' }),
  );

  return {
    name: 'websub',
    routes,
    jobs: {
      [VERIFY]: { run: (intent: Intent) => verifyIntent(core, subscriptions, intent) },
      [LOOK]: { run: (topic: string) => lookAt(core, subscriptions, topic) },
      [DELIVER]: { run: (id: string) => deliver(core, subscriptions, id) },
    },
    async siteChanged() {
      await lookAtFeeds(0, 'change');
      // The batch is named by the minute, so that a later change gets its own delayed check instead of merging with
      // this one.
      await lookAtFeeds(SECOND_LOOK_MS, `minute ${Math.floor(Date.now() / 60_000)}`);
    },
    tidy: () => subscriptions.tidy(),
  };
}
