import { expect, test } from 'vitest';
import { formatFreshPost, startBlog } from '../../support/companion.js';
import {
  callTentApi,
  getEntity,
  getJson,
  getTentProtocol,
  isSignedBy,
  PROFILE_REL,
  postTypeUri,
  startPeer,
} from './peer.js';

/** Returns an `override` for a peer that intercepts only challenges, by which the blog verifies a notification path. */
const overrideChallenge = (respond) => (request) => (request.url.includes('challenge=') ? respond() : undefined);

test('a follower is discovered and challenged, and then reads, changes and ends its follow', async () => {
  const [blog, pat, hiddenPeer] = [await startBlog(), await startPeer(), await startPeer()];
  const first = await pat.follow(blog);
  expect(first).toMatchObject({ entity: pat.entity, types: ['all'], mac_algorithm: 'hmac-sha-256' });
  expect(pat.requests).toMatchObject([{ method: 'GET', path: 'notify/1', authorization: null }]);
  const key = await pat.follow(blog);
  const path = `followers/${key.id}`;
  expect([key.id, key.mac_key_id]).toEqual([first.id, first.mac_key_id]);
  expect((await callTentApi(blog, 'GET', path, { key: first })).status).toBe(403);

  const other = await hiddenPeer.follow(blog, { permissions: { public: false } });
  const publicRecord = { id: key.id, entity: pat.entity, created_at: key.created_at, permissions: { public: true } };
  expect(await getJson(blog, 'followers')).toEqual([publicRecord]);
  expect(await getJson(blog, 'followers/count')).toBe(1);
  expect(await getJson(blog, `followers/${encodeURIComponent(pat.entity)}`)).toEqual(publicRecord);
  expect(await (await callTentApi(blog, 'GET', path, { key: other })).json()).toEqual(publicRecord);
  expect((await callTentApi(blog, 'GET', `followers/${other.id}`)).status).toBe(404);

  for (const method of ['PUT', 'DELETE']) {
    expect((await callTentApi(blog, method, path, { body: { types: [] } })).status).toBe(401);
    expect((await callTentApi(blog, method, path, { body: { types: [] }, key: other })).status).toBe(403);
  }
  await callTentApi(blog, 'PUT', path, { key, body: { licenses: ['https://licence.example'] } });
  expect(await (await callTentApi(blog, 'GET', path, { key })).json()).toEqual({
    ...publicRecord,
    types: ['all'],
    licenses: ['https://licence.example'],
    notification_path: 'notify/1',
  });
  expect((await callTentApi(blog, 'DELETE', path, { key })).status).toBe(200);
  expect(await getJson(blog, 'followers')).toEqual([]);
});

test('a follow that cannot be verified is refused with a status for each cause', async () => {
  const [blog, pat, dead] = [await startBlog(), await startPeer(), await startPeer()];
  const getFollowStatus = async (more) => (await pat.askToFollow(blog, more)).status;
  expect((await callTentApi(blog, 'POST', 'followers')).status).toBe(400);
  for (const notification_path of [undefined, '/notify', `${pat.entity}/n`, '../echo', 'a/%2e%2e/b', 'echo?x=']) {
    expect(await getFollowStatus({ notification_path }), notification_path).toBe(422);
  }
  expect(await getFollowStatus({ entity: 'pat' })).toBe(422);
  expect(await getFollowStatus({ entity: getEntity(blog) })).toBe(406);
  expect(await getFollowStatus({ entity: `${pat.entity}/nobody` })).toBe(404);
  dead.override = () => new Response(null, { status: 502 });
  expect(await getFollowStatus({ entity: dead.entity })).toBe(503);
  dead.override = () => new Promise(() => {});
  expect((await pat.askToFollow(await startBlog({ timeoutMs: 500 }), { entity: dead.entity })).status).toBe(504);
  pat.override = overrideChallenge(() => new Response('Welcome'));
  expect(await getFollowStatus()).toBe(403);
  pat.override = undefined;
  await blog.core.blocks.add(pat.entity);
  expect(await getFollowStatus()).toBe(403);
  expect(await blog.core.followers.count()).toBe(0);
});

test('without --allow-private-network, an entity on loopback is not fetched', async () => {
  const [blog, pat] = [await startBlog({ allowPrivateNetwork: false }), await startPeer()];
  const requestedUrls = [];
  pat.override = (request) => void requestedUrls.push(request.url);
  expect([(await pat.askToFollow(blog)).status, requestedUrls]).toEqual([422, []]);
});

test("discovery falls back on HTML, later links and later servers, and rejects a claim to another's entity", async () => {
  const [blog, pat, impostor] = [await startBlog(), await startPeer(), await startPeer()];
  const page = `<a rel="${PROFILE_REL}" href="${impostor.entity}/api/profile"></a><link rel="${PROFILE_REL}" href="gone"><link href='api/profile' rel='me ${PROFILE_REL}'>`;
  pat.override = ({ url }) => {
    if (url.includes('/down/')) return new Response(null, { status: 503 });
    return url === pat.server.url ? new Response(page) : undefined;
  };
  pat.profile.servers.unshift(`${pat.entity}/down`);
  expect(await pat.follow(blog)).toMatchObject({ entity: pat.entity });

  impostor.profile.entity = pat.entity;
  pat.override = overrideChallenge(() => new Response(null, { status: 404 }));
  pat.profile.servers.shift();
  expect([(await impostor.askToFollow(blog)).status, impostor.requests]).toEqual([403, []]);
});

test('notifications are signed, and filtered by type, view and licence', async () => {
  const blog = await startBlog({ files: { 'content/stay.md': formatFreshPost() } });
  const subscribe = async (subscription) => {
    const peer = await startPeer();
    return Object.assign(peer, { key: await peer.follow(blog, subscription) });
  };
  const all = await subscribe();
  const statuses = await subscribe({ types: [postTypeUri('status', '0.3.1')] });
  const meta = await subscribe({ types: [`${postTypeUri('essay')}#meta`] });
  const byLicense = await subscribe({ licenses: ['http://creativecommons.org/licenses/by/4.0/'] });
  await blog.publish({
    'content/s.md': formatFreshPost({ id: 's', license: 'CC-BY-4.0' }),
    'content/e.md': formatFreshPost({ id: 'e', title: 'Essay', license: 'CC-BY-NC-4.0' }),
  });
  const listReceivedIds = (peer) =>
    peer
      .received()
      .map(({ body }) => body.id)
      .sort();
  expect([all, statuses, meta, byLicense].map(listReceivedIds)).toEqual([['e', 's'], ['s'], ['e'], ['s']]);
  expect(meta.received()[0].body.content).toEqual({});

  await blog.publish({ 'content/s.md': null });
  expect(statuses.received()[1].body).toMatchObject({ type: postTypeUri('delete'), content: { id: 's' } });
  expect(meta.received()).toHaveLength(1);
  expect(all.received().map((request) => [request.path, isSignedBy(all.key, request)])).toEqual(
    Array(3).fill(['notify/1', true]),
  );
});

test('a deletion waits behind its post while the follower is down', async () => {
  const [blog, pat] = [await startBlog({ files: { 'content/stay.md': formatFreshPost() } }), await startPeer()];
  await pat.follow(blog);
  pat.override = () => new Response(null, { status: 503 });
  await blog.publish({ 'content/a.md': formatFreshPost({ id: 'a' }) });
  pat.override = undefined;
  await blog.publish({ 'content/a.md': null });
  expect(pat.received()).toEqual([]);
  expect((await blog.core.jobs.list('pending', 9)).map(({ label }) => label)).toContain(
    `Post ${blog.url}posts/a/ to ${pat.entity}`,
  );
  await blog.retry();
  expect(pat.received().map(({ body }) => body.type)).toEqual([postTypeUri('status'), postTypeUri('delete')]);
});

test('signed challenges prune a follower that is gone at once, and a silent one after a month', async () => {
  const blog = await startBlog();
  const [alive, gone, silent] = [await startPeer(), await startPeer(), await startPeer()];
  const [key] = [await alive.follow(blog), await gone.follow(blog), await silent.follow(blog)];
  gone.override = () => new Response(null, { status: 404 });
  silent.override = () => new Response(null, { status: 503 });
  const pruneAndListFollowers = async () => {
    await getTentProtocol(blog).prune();
    await blog.work();
    return (await blog.core.followers.list()).map(({ id }) => id).sort();
  };
  expect(await pruneAndListFollowers()).toHaveLength(3);
  await blog.core.settings.set('tent.challenged', 0);
  expect(await pruneAndListFollowers()).toEqual([alive.entity, silent.entity].sort());
  expect(isSignedBy(key, alive.requests.at(-1))).toBe(true);

  const record = await blog.core.followers.get('tent', silent.entity);
  await blog.core.followers.save('tent', record, {
    ...record.details,
    silentSince: record.details.silentSince - 31 * 86_400_000,
  });
  await blog.core.settings.set('tent.challenged', 0);
  expect(await pruneAndListFollowers()).toEqual([alive.entity]);

  alive.override = gone.override;
  await blog.publish({ 'content/a.md': formatFreshPost() });
  expect(await blog.core.followers.count()).toBe(0);
});
