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
/** Pings that come this close together make one look. */
const BURST_MS = 300;
/** A host's cache may give an old feed for a while after it gives the new manifest. */
const SECOND_LOOK_MS = 10 * 60_000;

/** A hub for the site's own feeds, and no others. */
export async function webSub(core: Core): Promise<Protocol> {
  const subscriptions = new Subscriptions(core.database);

  /** Looks of one batch that are still waiting merge. */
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
    // The delay lets the answer reach the subscriber before the challenge does.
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
      // A later change needs a second look of its own.
      await lookAtFeeds(SECOND_LOOK_MS, `minute ${Math.floor(Date.now() / 60_000)}`);
    },
    tidy: () => subscriptions.tidy(),
  };
}
