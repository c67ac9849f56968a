import { createHmac } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { formatFreshPost, serveHandler, startBlog } from '../support/companion.js';
import { formatPost } from '../support/sites.js';

/**
 * Starts a blog and a subscriber. The subscriber responds to verification requests with its `confirm` function, and to
 * deliveries with its `status`.
 */
async function startHubWithSubscriber(options) {
  const blog = await startBlog({ files: { 'content/a.md': formatPost({ tags: ['tents'] }) }, ...options });
  const subscriber = { verifications: [], delivered: [], status: 204, confirm: (challenge) => new Response(challenge) };
  const { url } = await serveHandler(async (request) => {
    const { search, searchParams } = new URL(request.url);
    if (request.method === 'GET') {
      subscriber.verifications.push({ search, ...Object.fromEntries(searchParams) });
      return subscriber.confirm(searchParams.get('hub.challenge'));
    }
    subscriber.delivered.push({ search, headers: Object.fromEntries(request.headers), body: await request.text() });
    return new Response(null, { status: subscriber.status });
  });
  async function postToHub(more) {
    const fields = { mode: 'subscribe', topic: `${blog.siteUrl}feed.xml`, callback: `${url}in?k=a%20b`, ...more };
    const body = new URLSearchParams(Object.entries(fields).map(([name, value]) => [`hub.${name}`, value]));
    const { status } = await blog.fetch('hub', { method: 'POST', body });
    await blog.retry();
    return status;
  }
  let changes = 0;
  /** Changes the feed, pings the hub, and returns what was delivered. */
  async function changeFeed() {
    blog.site.write({ 'dist/feed.xml': `<feed>${++changes}</feed>` });
    expect(await postToHub({ mode: 'publish', url: `${blog.siteUrl}feed.xml` })).toBe(202);
    return subscriber.delivered.splice(0);
  }
  return { blog, subscriber, postToHub, changeFeed };
}

const computeSignature = (secret, body) => `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;

test.each([false, true])('a subscriber gets each changed feed once, whole and signed (split: %s)', async (split) => {
  const { blog, subscriber, postToHub } = await startHubWithSubscriber({ split });
  const topic = `${blog.siteUrl}feed.xml`;
  expect(await postToHub({ secret: 'hush', lease_seconds: '999999999' })).toBe(202);
  await postToHub({ topic: `${blog.siteUrl}tags/tents/feed.json` });
  expect(subscriber.verifications[0]).toMatchObject({
    'hub.mode': 'subscribe',
    'hub.topic': topic,
    'hub.lease_seconds': '2592000',
  });
  expect(subscriber.verifications[0].search).toMatch(/^\?k=a%20b&hub\./);
  await postToHub({ mode: 'publish' });
  expect(subscriber.delivered).toEqual([]);

  await blog.publish({ 'content/b.md': formatFreshPost({}, 'Ça va ⛺') });
  await blog.retry();
  const body = blog.site.read('feed.xml');
  const headers = {
    'content-type': expect.stringMatching(/^application\/atom\+xml/),
    link: `<${blog.url}hub>; rel="hub", <${topic}>; rel="self"`,
    'x-hub-signature': computeSignature('hush', body),
  };
  expect(subscriber.delivered.splice(0)).toMatchObject([{ search: '?k=a%20b', body, headers }]);

  await blog.publish({ 'content/c.md': formatFreshPost({ tags: ['tents'] }) });
  const json = subscriber.delivered.find((delivery) => delivery.headers['content-type'].includes('feed+json'));
  expect([json.body, json.headers['x-hub-signature']]).toEqual([blog.site.read('tags/tents/feed.json'), undefined]);
});

test('a failed verification changes nothing, and renewing and unsubscribing work', async () => {
  const { subscriber, postToHub, changeFeed } = await startHubWithSubscriber();
  const { confirm } = subscriber;
  await postToHub({ secret: 'first' });
  for (const refusal of [(text) => new Response(`${text}!`), (text) => new Response(text, { status: 404 })]) {
    subscriber.confirm = refusal;
    await postToHub({ secret: 'forged' });
    await postToHub({ mode: 'unsubscribe' });
  }
  const collectSignatures = async () => (await changeFeed()).map(({ headers }) => headers['x-hub-signature']);
  expect(await collectSignatures()).toEqual([computeSignature('first', '<feed>1</feed>')]);
  subscriber.confirm = confirm;
  await postToHub({ secret: 'second' });
  expect(await collectSignatures()).toEqual([computeSignature('second', '<feed>2</feed>')]);
  await postToHub({ mode: 'unsubscribe' });
  expect(await changeFeed()).toEqual([]);
});

test('a retry carries the newest content, and 410, a block or the lease’s end stops deliveries', async () => {
  const { blog, subscriber, postToHub, changeFeed } = await startHubWithSubscriber();
  await postToHub();
  subscriber.status = 503;
  await changeFeed();
  await changeFeed();
  subscriber.status = 200;
  await blog.retry();
  expect(subscriber.delivered.splice(0)).toMatchObject([{ body: '<feed>2</feed>' }]);
  subscriber.status = 410;
  expect([(await changeFeed()).length, (await changeFeed()).length]).toEqual([1, 0]);

  await postToHub({ lease_seconds: '60' });
  await blog.core.database.query(sql`UPDATE websub_subscriptions SET expires = expires - 60000`);
  expect(await changeFeed()).toEqual([]);
  await blog.protocols.find(({ name }) => name === 'websub').prune();
  expect(await blog.core.database.query(sql`SELECT url FROM websub_topics`)).toEqual([]);

  await postToHub();
  await blog.core.blocks.add('127.0.0.1');
  expect(await changeFeed()).toEqual([]);
});

test('bad requests get 400, and a feed that does not exist is denied', async () => {
  const { blog, subscriber, postToHub } = await startHubWithSubscriber();
  for (const bad of [
    { mode: 'listen' },
    { topic: 'https://other.example/feed.xml' },
    { topic: `${blog.siteUrl}tentpost.json` },
    { callback: 'mailto:ada@social.example' },
    { secret: 'é'.repeat(100) },
    { lease_seconds: 'long' },
    { mode: 'publish', url: 'https://other.example/feed.xml' },
  ]) {
    expect(await postToHub(bad), JSON.stringify(bad)).toBe(400);
  }
  expect(subscriber.verifications).toEqual([]);
  await postToHub({ topic: `${blog.siteUrl}tags/nothing/feed.xml` });
  expect(subscriber.verifications).toMatchObject([{ 'hub.mode': 'denied' }]);
});

test('a change that comes minutes after another gets its own recheck, in case a cache served the old feed', async () => {
  const { blog, subscriber, postToHub } = await startHubWithSubscriber();
  await postToHub();
  const clock = vi.useFakeTimers({ toFake: ['Date'], now: Date.now(), shouldAdvanceTime: true });
  onTestFinished(() => void clock.useRealTimers());
  const wait = async (minutes) => clock.setSystemTime(Date.now() + minutes * 60_000) && blog.work();
  await blog.publish({ 'content/b.md': formatPost() });
  await wait(9);
  await blog.publish({ 'content/c.md': formatPost() });
  await wait(2);
  blog.site.write({ 'dist/feed.xml': '<feed>Out of the cache at last</feed>' });
  await wait(9);
  expect(subscriber.delivered.at(-1).body).toContain('at last');
});
