import { expect, test } from 'vitest';
import { freshPost, startBlog } from '../../support/companion.js';
import { call, entityOf, getJson, isSignedBy, REL, startPeer, tentOf, type } from './peer.js';

/** Returns an `override` for a peer that intercepts only challenges, by which the blog verifies a notification path. */
const onChallenge = (respond) => (request) => (request.url.includes('challenge=') ? respond() : undefined);

test('a follower is discovered and challenged, and then reads, changes and ends its follow', async () => {
  const [blog, pat, shy] = [await startBlog(), await startPeer(), await startPeer()];
  const first = await pat.follow(blog);
  expect(first).toMatchObject({ entity: pat.entity, types: ['all'], mac_algorithm: 'hmac-sha-256' });
  expect(pat.requests).toMatchObject([{ method: 'GET', path: 'notify/1', authorization: null }]);
  const key = await pat.follow(blog);
  const path = `followers/${key.id}`;
  expect([key.id, key.mac_key_id]).toEqual([first.id, first.mac_key_id]);
  expect((await call(blog, 'GET', path, { key: first })).status).toBe(403);

  const other = await shy.follow(blog, { permissions: { public: false } });
  const shown = { id: key.id, entity: pat.entity, created_at: key.created_at, permissions: { public: true } };
  expect(await getJson(blog, 'followers')).toEqual([shown]);
  expect(await getJson(blog, 'followers/count')).toBe(1);
  expect(await getJson(blog, `followers/${encodeURIComponent(pat.entity)}`)).toEqual(shown);
  expect(await (await call(blog, 'GET', path, { key: other })).json()).toEqual(shown);
  expect((await call(blog, 'GET', `followers/${other.id}`)).status).toBe(404);

  for (const method of ['PUT', 'DELETE']) {
    expect((await call(blog, method, path, { body: { types: [] } })).status).toBe(401);
    expect((await call(blog, method, path, { body: { types: [] }, key: other })).status).toBe(403);
  }
  await call(blog, 'PUT', path, { key, body: { licenses: ['https://licence.example'] } });
  expect(await (await call(blog, 'GET', path, { key })).json()).toEqual({
    ...shown,
    types: ['all'],
    licenses: ['https://licence.example'],
    notification_path: 'notify/1',
  });
  expect((await call(blog, 'DELETE', path, { key })).status).toBe(200);
  expect(await getJson(blog, 'followers')).toEqual([]);
});

test('a follow that cannot be verified is refused with a status for each cause', async () => {
  const [blog, pat, dead] = [await startBlog(), await startPeer(), await startPeer()];
  const statusOf = async (more) => (await pat.askToFollow(blog, more)).status;
  expect((await call(blog, 'POST', 'followers')).status).toBe(400);
  for (const notification_path of [undefined, '/notify', `${pat.entity}/n`, '../echo', 'a/%2e%2e/b', 'echo?x=']) {
    expect(await statusOf({ notification_path }), notification_path).toBe(422);
  }
  expect(await statusOf({ entity: 'pat' })).toBe(422);
  expect(await statusOf({ entity: entityOf(blog) })).toBe(406);
  expect(await statusOf({ entity: `${pat.entity}/nobody` })).toBe(404);
  dead.override = () => new Response(null, { status: 502 });
  expect(await statusOf({ entity: dead.entity })).toBe(503);
  dead.override = () => new Promise(() => {});
  expect((await pat.askToFollow(await startBlog({ timeoutMs: 500 }), { entity: dead.entity })).status).toBe(504);
  pat.override = onChallenge(() => new Response('Welcome'));
  expect(await statusOf()).toBe(403);
  pat.override = undefined;
  await blog.core.blocks.add(pat.entity);
  expect(await statusOf()).toBe(403);
  expect(await blog.core.followers.count()).toBe(0);
});

test('without --allow-private-network, an entity on loopback is not fetched', async () => {
  const [blog, pat] = [await startBlog({ allowPrivateNetwork: false }), await startPeer()];
  const seen = [];
  pat.override = (request) => void seen.push(request.url);
  expect([(await pat.askToFollow(blog)).status, seen]).toEqual([422, []]);
});

test("discovery falls back on HTML, later links and later servers, and rejects a claim to another's entity", async () => {
  const [blog, pat, liar] = [await startBlog(), await startPeer(), await startPeer()];
  const page = `<a rel="${REL}" href="${liar.entity}/api/profile"></a><link rel="${REL}" href="gone"><link href='api/profile' rel='me ${REL}'>`;
  pat.override = ({ url }) => {
    if (url.includes('/down/')) return new Response(null, { status: 503 });
    return url === pat.server.url ? new Response(page) : undefined;
  };
  pat.profile.servers.unshift(`${pat.entity}/down`);
  expect(await pat.follow(blog)).toMatchObject({ entity: pat.entity });

  liar.profile.entity = pat.entity;
  pat.override = onChallenge(() => new Response(null, { status: 404 }));
  pat.profile.servers.shift();
  expect([(await liar.askToFollow(blog)).status, liar.requests]).toEqual([403, []]);
});

test('notifications are signed, and filtered by type, view and licence', async () => {
  const blog = await startBlog({ files: { 'content/stay.md': freshPost() } });
  const subscribe = async (subscription) => {
    const peer = await startPeer();
    return Object.assign(peer, { key: await peer.follow(blog, subscription) });
  };
  const all = await subscribe();
  const statuses = await subscribe({ types: [type('status', '0.3.1')] });
  const meta = await subscribe({ types: [`${type('essay')}#meta`] });
  const by = await subscribe({ licenses: ['http://creativecommons.org/licenses/by/4.0/'] });
  await blog.publish({
    'content/s.md': freshPost({ id: 's', license: 'CC-BY-4.0' }),
    'content/e.md': freshPost({ id: 'e', title: 'Essay', license: 'CC-BY-NC-4.0' }),
  });
  const got = (peer) =>
    peer
      .received()
      .map(({ body }) => body.id)
      .sort();
  expect([all, statuses, meta, by].map(got)).toEqual([['e', 's'], ['s'], ['e'], ['s']]);
  expect(meta.received()[0].body.content).toEqual({});

  await blog.publish({ 'content/s.md': null });
  expect(statuses.received()[1].body).toMatchObject({ type: type('delete'), content: { id: 's' } });
  expect(meta.received()).toHaveLength(1);
  expect(all.received().map((request) => [request.path, isSignedBy(all.key, request)])).toEqual(
    Array(3).fill(['notify/1', true]),
  );
});

test('a deletion waits behind its post while the follower is down', async () => {
  const [blog, pat] = [await startBlog({ files: { 'content/stay.md': freshPost() } }), await startPeer()];
  await pat.follow(blog);
  pat.override = () => new Response(null, { status: 503 });
  await blog.publish({ 'content/a.md': freshPost({ id: 'a' }) });
  pat.override = undefined;
  await blog.publish({ 'content/a.md': null });
  expect(pat.received()).toEqual([]);
  expect((await blog.core.jobs.list('pending', 9)).map(({ label }) => label)).toContain(
    `Post ${blog.url}posts/a/ to ${pat.entity}`,
  );
  await blog.retry();
  expect(pat.received().map(({ body }) => body.type)).toEqual([type('status'), type('delete')]);
});

test('signed challenges prune a follower that is gone at once, and a silent one after a month', async () => {
  const blog = await startBlog();
  const [alive, gone, silent] = [await startPeer(), await startPeer(), await startPeer()];
  const [key] = [await alive.follow(blog), await gone.follow(blog), await silent.follow(blog)];
  gone.override = () => new Response(null, { status: 404 });
  silent.override = () => new Response(null, { status: 503 });
  const round = async () => {
    await tentOf(blog).prune();
    await blog.work();
    return (await blog.core.followers.list()).map(({ id }) => id).sort();
  };
  expect(await round()).toHaveLength(3);
  await blog.core.settings.set('tent.challenged', 0);
  expect(await round()).toEqual([alive.entity, silent.entity].sort());
  expect(isSignedBy(key, alive.requests.at(-1))).toBe(true);

  const record = await blog.core.followers.get('tent', silent.entity);
  await blog.core.followers.save('tent', record, {
    ...record.details,
    silentSince: record.details.silentSince - 31 * 86_400_000,
  });
  await blog.core.settings.set('tent.challenged', 0);
  expect(await round()).toEqual([alive.entity]);

  alive.override = gone.override;
  await blog.publish({ 'content/a.md': freshPost() });
  expect(await blog.core.followers.count()).toBe(0);
});
