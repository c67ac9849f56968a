import { expect, test } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { formatFreshPost, startBlog } from '../../support/companion.js';
import { formatPost } from '../../support/sites.js';
import {
  callTentApi,
  getEntity,
  getJson,
  getTentProtocol,
  isSignedBy,
  listResponses,
  postTypeUri,
  signMac,
  startPeer,
} from './peer.js';

/** Starts a blog that follows the peer Pat. `notify` sends the blog a notification signed with Pat's key. */
async function startBlogFollowingPat() {
  const [blog, pat] = [await startBlog({ files: { 'content/a.md': formatPost({ id: 'a' }) } }), await startPeer()];
  const path = await pat.followedBy(blog);
  const notify = (body, options) => callTentApi(blog, 'POST', path, { body, key: pat.grant, ...options });
  const listAllResponses = () => blog.core.responses.select(sql`1 = 1 ORDER BY source`);
  return { blog, pat, path, notify, listAllResponses, mentions: [{ entity: getEntity(blog), post: 'a' }] };
}

test('follow ignores addresses that are not Tent entities, and says why an entity cannot be followed', async () => {
  const [blog, pat] = [await startBlog(), await startPeer()];
  const { follow } = getTentProtocol(blog);
  for (const address of ['@pat@pat.example', 'nonsense', `${pat.entity}/page`])
    expect(await follow(address)).toBeUndefined();
  await expect(follow(blog.siteUrl)).rejects.toThrow('is this site');
  pat.override = ({ method }) => (method === 'POST' ? new Response('Closed', { status: 403 }) : undefined);
  await expect(follow(pat.entity)).rejects.toThrow('403: Closed');
  expect(await blog.core.followings.count()).toBe(0);
});

test('the notification path is secret, and echoes only signed challenges once the follow is established', async () => {
  const { blog, pat, path } = await startBlogFollowingPat();
  const [listed] = await getJson(blog, 'followings');
  expect(Object.keys(listed)).toEqual(['id', 'entity', 'created_at', 'permissions']);
  expect(
    (await callTentApi(blog, 'GET', `notifications/${listed.id}/guess?challenge=x`, { key: pat.grant })).status,
  ).toBe(404);
  expect((await callTentApi(blog, 'GET', `${path}?challenge=x`)).status).toBe(401);
  expect(await (await callTentApi(blog, 'GET', `${path}?challenge=x`, { key: pat.grant })).text()).toBe('x');
});

test('forged, stale and replayed signatures, and acting for another, are refused and change nothing', async () => {
  const { blog, pat, path, notify, listAllResponses, mentions } = await startBlogFollowingPat();
  const eve = await startPeer();
  const eveKey = await eve.follow(blog);
  const url = `${blog.url}tent/${path}`;
  const used = signMac(pat.grant, 'POST', url);
  expect((await notify(pat.post('r', { mentions }), { authorization: used })).status).toBe(200);
  const before = await listAllResponses();
  expect(before).toHaveLength(1);

  const deletion = pat.post('d', { type: postTypeUri('delete'), content: { id: 'r' } });
  const now = Math.floor(Date.now() / 1000);
  for (const [label, status, authorization] of [
    ['replayed', 403, used],
    ['wrong key', 403, signMac({ ...pat.grant, mac_key: 'guess' }, 'POST', url)],
    ['other path', 403, signMac(pat.grant, 'POST', `${blog.url}tent/posts`)],
    ['other method', 403, signMac(pat.grant, 'GET', url)],
    ['stale', 403, signMac(pat.grant, 'POST', url, { ts: now - 400 })],
    ['early', 403, signMac(pat.grant, 'POST', url, { ts: now + 400 })],
    ['timeless', 403, signMac(pat.grant, 'POST', url, { ts: 'now' })],
    ["another's key", 401, signMac(eveKey, 'POST', url)],
    ['malformed', 401, 'MAC id="x"'],
    ['unsigned', 401, ''],
  ]) {
    const response = await notify(deletion, { authorization });
    expect([response.status, await response.json()], label).toEqual([status, { error: expect.any(String) }]);
    expect(response.headers.get('www-authenticate')).toBe(status === 401 ? 'MAC' : null);
  }
  for (const body of [deletion, pat.post('r', { mentions, version: 2 }), { ...deletion, entity: getEntity(blog) }]) {
    for (const key of [eveKey, undefined])
      expect((await callTentApi(blog, 'POST', 'posts', { body, key })).status).toBe(403);
  }
  expect((await callTentApi(blog, 'GET', 'posts', { key: { ...eveKey, mac_key: 'guess' } })).status).toBe(403);
  for (const body of [[], { ...deletion, content: {} }, pat.post('..')]) expect((await notify(body)).status).toBe(422);
  // Post ids are scoped to their entity, so this deletes Eve's post `r`, which does not exist, and not Pat's.
  await callTentApi(blog, 'POST', 'posts', { body: { ...deletion, entity: eve.entity }, key: eveKey });
  await blog.work();
  expect(await listAllResponses()).toEqual(before);
});

test('notifications become posts, replies and reposts; private ones stay in the inbox; old versions are ignored', async () => {
  const { blog, pat, notify, listAllResponses, mentions } = await startBlogFollowingPat();
  await notify(
    pat.post('1', {
      type: postTypeUri('essay', '0.2.0'),
      content: { title: 'T', body: '<p>Hi<script>x</script></p>' },
    }),
  );
  await notify(pat.post('2', { mentions, version: 2, content: { text: '<b>Second' } }));
  await notify(pat.post('2', { mentions, version: 1 }));
  await notify(pat.post('3', { mentions: [{ entity: pat.entity, post: '2' }] }));
  await notify(pat.post('4', { type: postTypeUri('repost'), content: { entity: getEntity(blog), id: 'a' }, mentions }));
  await notify(pat.post('5', { mentions, permissions: { public: false } }));
  await notify(pat.post('6', { mentions, permissions: undefined }));
  await notify(pat.post('7', { mentions: [{ entity: getEntity(blog) }] }));
  const all = await listAllResponses();
  expect(all).toMatchObject([
    { kind: 'post', state: 'inbox', title: 'T', html: '<p>Hi</p>' },
    { kind: 'reply', state: 'approved', postId: 'a', html: '<p>&lt;b&gt;Second</p>' },
    { kind: 'reply', state: 'approved', postId: 'a', parentId: all[1].id },
    { kind: 'repost', state: 'approved', postId: 'a' },
    { isPrivate: true, state: 'inbox' },
    { isPrivate: true, state: 'inbox' },
    { kind: 'mention', state: 'inbox' },
  ]);
  await notify(pat.post('2', { mentions, version: 3, permissions: { public: false } }));
  expect((await getJson(blog, 'posts/a/mentions')).map((mention) => mention.post).sort()).toEqual(['3', '4']);

  await blog.core.blocks.add(pat.entity);
  expect((await notify(pat.post('8', { mentions }))).status).toBe(403);
});

test("an unsigned mention or deletion counts only if its entity's own server confirms it", async () => {
  const { blog, mentions } = await startBlogFollowingPat();
  const sam = await startPeer();
  const send = async (body) => {
    const { status } = await callTentApi(blog, 'POST', 'posts', { body });
    await blog.work();
    return [status, ...(await listResponses(blog, 'held')).map(({ text }) => text)];
  };
  expect(await send(sam.post('r'))).toEqual([422]);
  expect(await send(sam.post('r', { mentions }))).toEqual([200]);
  sam.posts.r = sam.post('r', { mentions, entity: 'https://other.example' });
  expect(await send(sam.post('r', { mentions }))).toEqual([200]);
  sam.posts.r = sam.post('r', { mentions });
  expect(await send(sam.post('r', { mentions, content: { text: 'Forged' } }))).toEqual([200, 'Text of r']);

  const deletion = sam.post('d', { type: postTypeUri('delete'), content: { id: 'r' } });
  expect(await send(deletion)).toEqual([200, 'Text of r']);
  sam.posts = {};
  expect(await send(deletion)).toEqual([200]);
  await blog.core.blocks.add(sam.entity);
  expect(await send(sam.post('r', { mentions }))).toEqual([403]);
});

test('a post reaches each mentioned entity once, and is signed if the blog shares a key with it', async () => {
  const { blog, pat } = await startBlogFollowingPat();
  const [sam, fan] = [await startPeer(), await startPeer()];
  const fanKey = await fan.follow(blog, { types: [postTypeUri('photo')] });
  await blog.publish({ 'content/m.md': formatFreshPost({ id: 'm', mentions: [pat.entity, sam.entity, fan.entity] }) });
  expect([pat, sam, fan].map((peer) => peer.received().map(({ path }) => path))).toEqual([
    ['posts'],
    ['posts'],
    ['notify/1'],
  ]);
  expect([isSignedBy(pat.grant, pat.received()[0]), isSignedBy(fanKey, fan.received()[0])]).toEqual([true, true]);
  expect(sam.received()[0]).toMatchObject({ authorization: null, body: { id: 'm' } });

  await blog.publish({ 'content/m.md': formatFreshPost({ id: 'm' }) });
  expect(sam.received()[1].body).toMatchObject({ version: 2, mentions: [] });
});
