import { expect, test } from 'vitest';
import { formatFreshPost, serveHandler, startBlog } from '../../support/companion.js';
import { createJpeg } from '../../support/pictures.js';
import { runTestGit } from '../../support/sites.js';
import { callTentApi, getEntity, getJson, isSignedBy, postTypeUri, startPeer } from '../tent/peer.js';
import { authorizeTentApp, BASIC_INFO_PATH, BASIC_INFO_TYPE, buildPostForm, buildStatus } from './tent-client.js';

async function startBlogWithClient(files) {
  const blog = await startBlog({ files, config: { companion: { apps: true } } });
  return { blog, client: await authorizeTentApp(blog) };
}

const location = { type: 'Point', coordinates: [8.5, 47.25] };
const original = { entity: 'https://pat.example', post: 'p1' };

test('a post of each type reads back at once as it was sent', async () => {
  const { client } = await startBlogWithClient();
  for (const sent of [
    buildStatus('*Not* <b>markup</b>', {
      mentions: [original],
      licenses: ['https://creativecommons.org/licenses/by/4.0/'],
    }),
    { type: postTypeUri('status'), content: { location }, published_at: 1_350_000_000 },
    {
      type: postTypeUri('essay'),
      content: { title: 'Pegs', excerpt: 'In short', body: '<p>At <em>length</em></p>', tags: ['kit'] },
    },
    { type: postTypeUri('essay'), content: { body: '<p>Untitled</p>' } },
    { type: postTypeUri('repost'), content: { entity: original.entity, id: original.post }, mentions: [original] },
    { type: 'https://app.example/types/walk/v1.0.0', content: { km: 12, stops: ['a'] } },
  ]) {
    const { id } = await client.json('POST', 'posts', sent);
    const read = await client.json('GET', `posts/${id}`);
    if (read.content.body) read.content.body = read.content.body.trim();
    expect(read).toMatchObject({ ...sent, version: 1, app: { name: 'Tentacle' }, permissions: { public: true } });
  }
  expect(await client.json('GET', 'posts/count')).toBe(6);
  expect(await client.json('GET', `posts?post_types=${postTypeUri('essay')}&limit=1`)).toHaveLength(1);
});

test('photos arrive as attachments, and an album names them', async () => {
  const { blog, client } = await startBlogWithClient();
  const buildPhoto = (caption) => ({ type: postTypeUri('photo'), content: { caption, exif: { Model: 'A phone' } } });
  const one = await client.json('POST', 'posts', buildPostForm(buildPhoto('One'), await createJpeg()));
  const two = await client.json(
    'POST',
    'posts',
    buildPostForm(buildPhoto('Two'), await createJpeg({ color: '#aa0000' })),
  );
  expect(one.content).toMatchObject({ caption: 'One' });
  expect(JSON.stringify(one)).not.toContain('A phone');
  const content = { title: 'Both', photos: [one.id, two.id], cover: two.id };
  const album = await client.json('POST', 'posts', { type: postTypeUri('album'), content });
  expect(album.content.cover).toBe(album.content.photos[1]);
  const fewer = { content: { ...album.content, photos: [album.content.cover] } };
  expect(await client.json('PUT', `posts/${album.id}`, fewer)).toMatchObject({ type: postTypeUri('album'), ...fewer });
  const edited = await client.json('PUT', `posts/${one.id}`, { content: { caption: 'First', alt: 'Blue' } });
  expect(edited).toMatchObject({ content: { caption: 'First', alt: 'Blue' }, attachments: one.attachments });
  const note = await client.json('POST', 'posts', buildPostForm(buildStatus('See'), await createJpeg()));
  expect(note).toMatchObject({ type: postTypeUri('status'), attachments: [{ type: 'image/jpeg' }] });

  const [{ name, size }] = one.attachments;
  await blog.work();
  const file = await client.send('GET', `posts/${one.id}/attachments/${name}`);
  expect((await file.bytes()).length).toBe(size);
});

test('an edit is a new version that keeps what it does not change', async () => {
  const { blog, client } = await startBlogWithClient({
    'content/posts/a.md': formatFreshPost({ id: 'a', title: 'Old' }, 'In __bold__.'),
  });
  const before = await client.json('GET', 'posts/a');
  const after = await client.json('PUT', 'posts/a', { ...before, content: { ...before.content, title: 'New' } });
  expect(after).toMatchObject({ version: before.version + 1, content: { title: 'New' } });
  expect((await blog.apps.authoring.readSource('a')).body).toContain('__bold__');
  expect(await client.json('GET', 'posts/a/versions')).toEqual([after]);

  expect((await client.send('DELETE', 'posts/a?version=1')).status).toBe(422);
  expect((await client.send('DELETE', 'posts/a')).status).toBe(200);
  expect((await client.send('GET', 'posts/a')).status).toBe(404);
});

test('a post that cannot be stored is refused with the reason, and drafts are hidden', async () => {
  const { blog, client } = await startBlogWithClient({
    'content/posts/a.md': formatFreshPost({ id: 'a', draft: true }),
  });
  const listCommits = () => runTestGit(blog.site.root, ['rev-list', '--all']);
  const before = listCommits();
  for (const [sent, reason] of [
    [buildStatus('Secret', { permissions: { public: false } }), /restricted audience/],
    [buildStatus('Secret', { permissions: { entities: { 'https://pat.example': true } } }), /restricted audience/],
    [
      buildPostForm(buildStatus('Secret', { permissions: { public: false } }), await createJpeg()),
      /restricted audience/,
    ],
    [buildStatus('x'.repeat(257)), /256/],
    [buildStatus(''), /text or location/],
    [buildStatus('Hi', { views: { short: {} } }), /views/],
    [buildStatus('Hi', { entity: 'https://pat.example' }), /this site only/],
    [{ type: postTypeUri('status'), content: { text: 'Hi', mood: 'fine' } }, /cannot keep mood/],
    [{ type: postTypeUri('delete'), content: { id: 'a' } }, /only the server/],
    [{ type: postTypeUri('photo'), content: {} }, /one picture/],
    [buildPostForm({ type: postTypeUri('photo'), content: {} }, '<svg/>'), /By its bytes/],
  ]) {
    const response = await client.send('POST', 'posts', sent);
    expect([Math.floor(response.status / 100), (await response.json()).error]).toEqual([
      4,
      expect.stringMatching(reason),
    ]);
  }
  for (const method of ['GET', 'DELETE']) expect((await client.send(method, 'posts/a')).status).toBe(404);
  expect(listCommits()).toBe(before);
});

test('an app changes the profile', async () => {
  const { blog, client } = await startBlogWithClient();
  const host = await serveHandler(async () => new Response(await createJpeg()));
  const before = await client.json('GET', BASIC_INFO_PATH);
  const profile = await client.json('PUT', BASIC_INFO_PATH, {
    ...before,
    name: 'Sam',
    avatar_url: host.url,
    gender: '',
  });
  expect(profile[BASIC_INFO_TYPE]).toMatchObject({
    name: 'Sam',
    bio: 'About tents.',
    avatar_url: expect.stringContaining(blog.siteUrl),
  });
  expect(await (await client.send('PUT', BASIC_INFO_PATH, { location: 'Bern' })).text()).toContain(
    'cannot keep location',
  );
});

test('an app follows, reads and is notified of incoming posts, and unfollows', async () => {
  const { blog, client } = await startBlogWithClient();
  const notifications = [];
  const hook = await serveHandler(async (request) => {
    const { method, url, headers } = request;
    notifications.push({ method, url, authorization: headers.get('authorization'), post: await request.json() });
    return new Response();
  });
  const query = {
    scope: 'read_posts',
    tent_post_types: postTypeUri('status'),
    tent_notification_url: `${hook.url}in?a=1`,
  };
  const reader = await authorizeTentApp(blog, query);
  await authorizeTentApp(blog, query, { untick: ['notifications'] });

  const peer = await startPeer();
  const following = await client.json('POST', 'followings', { entity: peer.entity });
  expect(following).toMatchObject({ entity: peer.entity, remote_id: 'f1' });
  expect((await client.send('POST', 'followings', { entity: peer.entity })).status).toBe(409);
  const path = peer.requests.find((request) => request.path === 'followers').body.notification_path;
  const privatePost = peer.post('p1', { permissions: { public: false }, mentions: [{ entity: getEntity(blog) }] });
  await callTentApi(blog, 'POST', path, { key: peer.grant, body: privatePost });
  await callTentApi(blog, 'POST', path, { key: peer.grant, body: peer.post('p2', { type: postTypeUri('essay') }) });
  await blog.work();
  const ownPost = await client.json('POST', 'posts', buildStatus('Mine'));
  await blog.work();

  expect(notifications.map(({ post }) => post)).toMatchObject([privatePost, { id: ownPost.id }]);
  expect(notifications.every((request) => isSignedBy(reader.key, request))).toBe(true);
  expect(await reader.json('GET', `posts?entity=${peer.entity}`)).toMatchObject([privatePost]);
  expect(await reader.json('GET', `posts/${encodeURIComponent(peer.entity)}/p1`)).toMatchObject(privatePost);
  expect(await getJson(blog, 'posts')).toMatchObject([{ id: ownPost.id }]);

  await client.send('DELETE', `followings/${following.id}`);
  await blog.work();
  expect(peer.requests.at(-1)).toMatchObject({ method: 'DELETE', path: 'followers/f1' });
});

test('an app sees a hidden follower, without its key, and removes it', async () => {
  const { blog, client } = await startBlogWithClient();
  const peer = await startPeer();
  const { id, mac_key } = await peer.follow(blog, { permissions: { public: false } });
  const followers = await client.json('GET', 'followers');
  expect(followers).toMatchObject([{ id, entity: peer.entity }]);
  expect(JSON.stringify(followers)).not.toContain(mac_key);
  await client.send('DELETE', `followers/${id}`);
  await blog.work();
  expect(peer.received()).toMatchObject([{ body: { type: postTypeUri('follower'), content: { action: 'delete' } } }]);
});
