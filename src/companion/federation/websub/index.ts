import { Hono } from 'hono';
import { type Core, type Protocol, requireSite } from '../../core/core.ts';
import { readFormFields } from '../../core/form.ts';
import { getHostLane } from '../../core/job-queue.ts';
import { checkTopic, DELIVER_JOB, deliverTopic } from './delivery.ts';
import { parseSubscriptionIntent, type SubscriptionIntent, throwBadRequest, verifyIntent } from './intent.ts';
import { SubscriptionStore } from './subscriptions.ts';
import { resolveTopic } from './topics.ts';

const VERIFY_JOB = 'websub.verify';
/** This job reads a feed (a "topic") to see if it has changed. The kind is stored in the database, so it is fixed. */
const CHECK_TOPIC_JOB = 'websub.look';
/** Publish pings that arrive within this time cause a single check of the feeds. */
const DEBOUNCE_MS = 300;
/** This delay lets the 202 response reach a subscriber before the verification request does. */
const VERIFY_DELAY_MS = 300;
const MINUTE_MS = 60_000;
/** The feeds are checked again this long after the site changes, because a host's cache may still serve an old feed. */
const RECHECK_DELAY_MS = 10 * MINUTE_MS;

/** Creates a WebSub hub (https://www.w3.org/TR/websub/) that serves only the site's own feeds. */
export async function createWebSubProtocol(core: Core): Promise<Protocol> {
  const subscriptions = new SubscriptionStore(core.database);

  /** Queues a check of each feed that has subscribers. Waiting checks with the same `batch` name are merged. */
  async function enqueueTopicChecks(delayMs: number, batch: string): Promise<void> {
    for (const topic of await subscriptions.listTopics()) {
      await core.jobs.add({
        kind: CHECK_TOPIC_JOB,
        payload: topic,
        lane: CHECK_TOPIC_JOB,
        mergeKey: `${CHECK_TOPIC_JOB} ${batch} ${topic}`,
        delayMs,
      });
    }
  }

  const routes = new Hono();
  routes.post('/hub', async (c) => {
    const site = await requireSite(core);
    const form = await readFormFields(c.req);
    if (form['hub.mode'] === 'publish') {
      if (!resolveTopic(site, form['hub.url'] ?? form['hub.topic']))
        throwBadRequest(`hub.url must be a feed of ${site.url}.`);
      await enqueueTopicChecks(DEBOUNCE_MS, 'ping');
      return c.text('The feeds will be read again.\n', 202);
    }
    const intent = parseSubscriptionIntent(core, site, form);
    const sequence = `${VERIFY_JOB} ${intent.id}`;
    await core.jobs.addUntrusted({
      kind: VERIFY_JOB,
      payload: intent,
      lane: getHostLane(intent.callback),
      sequence,
      delayMs: VERIFY_DELAY_MS,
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
      [VERIFY_JOB]: { run: (intent: SubscriptionIntent) => verifyIntent(core, subscriptions, intent) },
      [CHECK_TOPIC_JOB]: { run: (topic: string) => checkTopic(core, subscriptions, topic) },
      [DELIVER_JOB]: { run: (id: string) => deliverTopic(core, subscriptions, id) },
    },
    async onSiteChanged() {
      await enqueueTopicChecks(0, 'change');
      // The batch is named by the minute, so that a later change gets its own delayed check instead of merging with
      // this one.
      await enqueueTopicChecks(RECHECK_DELAY_MS, `minute ${Math.floor(Date.now() / MINUTE_MS)}`);
    },
    prune: () => subscriptions.prune(),
  };
}
