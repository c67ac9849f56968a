import { expect, test } from 'vitest';
import { freshPost, serveHandler, startBlog } from '../../support/companion.js';
import { jpeg } from '../../support/pictures.js';
import { git } from '../../support/sites.js';
import { call, entityOf, getJson, isSignedBy, startPeer, type } from '../tent/peer.js';
import { authorized, BASIC, BASIC_PATH, status, withFiles } from './tent-client.js';

async function open(files) {
  const blog = await startBlog({ files, config: { companion: { apps: true } } });
  return { blog, client: await authorized(blog) };
}

const location = { type: 'Point', coordinates: [8.5, 47.25] };
const original = { entity: 'https://pat.example', post: 'p1' };

test('a post of each type reads back at once as it was sent', async () => {
  const { client } = await open();
  for (const sent of [
    status('*Not* <b>markup</b>', { mentions: [original], licenses: ['https://creativecommons.org/licenses/by/4.0/'] }),
    { type: type('status'), content: { location }, published_at: 1_350_000_000 },
    {
      type: type('essay'),
      content: { title: 'Pegs', excerpt: 'In short', body: '<p>At <em>length</em></p>', tags: ['kit'] },
    },
    { type: type('essay'), content: { body: '<p>Untitled</p>' } },
    { type: type('repost'), content: { entity: original.entity, id: original.post }, mentions: [original] },
    { type: 'https://app.example/types/walk/v1.0.0', content: { km: 12, stops: ['a'] } },
  ]) {
    const { id } = await client.json('POST', 'posts', sent);
    const read = await client.json('GET', `posts/${id}`);
    if (read.content.body) read.content.body = read.content.body.trim();
    expect(read).toMatchObject({ ...sent, version: 1, app: { name: 'Tentacle' }, permissions: { public: true } });
  }
  expect(await client.json('GET', 'posts/count')).toBe(6);
  expect(await client.json('GET', `posts?post_types=${type('essay')}&limit=1`)).toHaveLength(1);
});

test('photos arrive as attachments, and an album names them', async () => {
  const { blog, client } = await open();
  const photo = (caption) => ({ type: type('photo'), content: { caption, exif: { Model: 'A phone' } } });
  const one = await client.json('POST', 'posts', withFiles(photo('One'), await jpeg()));
  const two = await client.json('POST', 'posts', withFiles(photo('Two'), await jpeg({ color: '#aa0000' })));
  expect(one.content).toMatchObject({ caption: 'One' });
  expect(JSON.stringify(one)).not.toContain('A phone');
  const content = { title: 'Both', photos: [one.id, two.id], cover: two.id };
  const album = await client.json('POST', 'posts', { type: type('album'), content });
  expect(album.content.cover).toBe(album.content.photos[1]);
  const fewer = { content: { ...album.content, photos: [album.content.cover] } };
  expect(await client.json('PUT', `posts/${album.id}`, fewer)).toMatchObject({ type: type('album'), ...fewer });
  const edited = await client.json('PUT', `posts/${one.id}`, { content: { caption: 'First', alt: 'Blue' } });
  expect(edited).toMatchObject({ content: { caption: 'First', alt: 'Blue' }, attachments: one.attachments });
  const note = await client.json('POST', 'posts', withFiles(status('See'), await jpeg()));
  expect(note).toMatchObject({ type: type('status'), attachments: [{ type: 'image/jpeg' }] });

  const [{ name, size }] = one.attachments;
  await blog.work();
  const file = await client.send('GET', `posts/${one.id}/attachments/${name}`);
  expect((await file.bytes()).length).toBe(size);
});

test('an edit is a new version that keeps what it does not change', async () => {
  const { blog, client } = await open({ 'content/posts/a.md': freshPost({ id: 'a', title: 'Old' }, 'In __bold__.') });
  const before = await client.json('GET', 'posts/a');
  const after = await client.json('PUT', 'posts/a', { ...before, content: { ...before.content, title: 'New' } });
  expect(after).toMatchObject({ version: before.version + 1, content: { title: 'New' } });
  expect((await blog.apps.author.readSource('a')).body).toContain('__bold__');
  expect(await client.json('GET', 'posts/a/versions')).toEqual([after]);

  expect((await client.send('DELETE', 'posts/a?version=1')).status).toBe(422);
  expect((await client.send('DELETE', 'posts/a')).status).toBe(200);
  expect((await client.send('GET', 'posts/a')).status).toBe(404);
});

test('a post that cannot be stored is refused with the reason, and drafts are hidden', async () => {
  const { blog, client } = await open({ 'content/posts/a.md': freshPost({ id: 'a', draft: true }) });
  const head = () => git(blog.site.root, ['rev-list', '--all']);
  const before = head();
  for (const [sent, reason] of [
    [status('Secret', { permissions: { public: false } }), /restricted audience/],
    [status('Secret', { permissions: { entities: { 'https://pat.example': true } } }), /restricted audience/],
    [withFiles(status('Secret', { permissions: { public: false } }), await jpeg()), /restricted audience/],
    [status('x'.repeat(257)), /256/],
    [status(''), /text or location/],
    [status('Hi', { views: { short: {} } }), /views/],
    [status('Hi', { entity: 'https://pat.example' }), /this site only/],
    [{ type: type('status'), content: { text: 'Hi', mood: 'fine' } }, /cannot keep mood/],
    [{ type: type('delete'), content: { id: 'a' } }, /only the server/],
    [{ type: type('photo'), content: {} }, /one picture/],
    [withFiles({ type: type('photo'), content: {} }, '<svg/>'), /By its bytes/],
  ]) {
    const response = await client.send('POST', 'posts', sent);
    expect([Math.floor(response.status / 100), (await response.json()).error]).toEqual([
      4,
      expect.stringMatching(reason),
    ]);
  }
  for (const method of ['GET', 'DELETE']) expect((await client.send(method, 'posts/a')).status).toBe(404);
  expect(head()).toBe(before);
});

test('an app changes the profile', async () => {
  const { blog, client } = await open();
  const host = await serveHandler(async () => new Response(await jpeg()));
  const before = await client.json('GET', BASIC_PATH);
  const profile = await client.json('PUT', BASIC_PATH, { ...before, name: 'Sam', avatar_url: host.url, gender: '' });
  expect(profile[BASIC]).toMatchObject({
    name: 'Sam',
    bio: 'About tents.',
    avatar_url: expect.stringContaining(blog.siteUrl),
  });
  expect(await (await client.send('PUT', BASIC_PATH, { location: 'Bern' })).text()).toContain('cannot keep location');
});

test('an app follows, reads and is notified of incoming posts, and unfollows', async () => {
  const { blog, client } = await open();
  const told = [];
  const hook = await serveHandler(async (request) => {
    const { method, url, headers } = request;
    told.push({ method, url, authorization: headers.get('authorization'), post: await request.json() });
    return new Response();
  });
  const query = { scope: 'read_posts', tent_post_types: type('status'), tent_notification_url: `${hook.url}in?a=1` };
  const reader = await authorized(blog, query);
  await authorized(blog, query, { untick: ['notifications'] });

  const peer = await startPeer();
  const following = await client.json('POST', 'followings', { entity: peer.entity });
  expect(following).toMatchObject({ entity: peer.entity, remote_id: 'f1' });
  expect((await client.send('POST', 'followings', { entity: peer.entity })).status).toBe(409);
  const path = peer.requests.find((request) => request.path === 'followers').body.notification_path;
  const secret = peer.post('p1', { permissions: { public: false }, mentions: [{ entity: entityOf(blog) }] });
  await call(blog, 'POST', path, { key: peer.grant, body: secret });
  await call(blog, 'POST', path, { key: peer.grant, body: peer.post('p2', { type: type('essay') }) });
  await blog.work();
  const own = await client.json('POST', 'posts', status('Mine'));
  await blog.work();

  expect(told.map(({ post }) => post)).toMatchObject([secret, { id: own.id }]);
  expect(told.every((request) => isSignedBy(reader.key, request))).toBe(true);
  expect(await reader.json('GET', `posts?entity=${peer.entity}`)).toMatchObject([secret]);
  expect(await reader.json('GET', `posts/${encodeURIComponent(peer.entity)}/p1`)).toMatchObject(secret);
  expect(await getJson(blog, 'posts')).toMatchObject([{ id: own.id }]);

  await client.send('DELETE', `followings/${following.id}`);
  await blog.work();
  expect(peer.requests.at(-1)).toMatchObject({ method: 'DELETE', path: 'followers/f1' });
});

test('an app sees a hidden follower, without its key, and removes it', async () => {
  const { blog, client } = await open();
  const peer = await startPeer();
  const { id, mac_key } = await peer.follow(blog, { permissions: { public: false } });
  const followers = await client.json('GET', 'followers');
  expect(followers).toMatchObject([{ id, entity: peer.entity }]);
  expect(JSON.stringify(followers)).not.toContain(mac_key);
  await client.send('DELETE', `followers/${id}`);
  await blog.work();
  expect(peer.received()).toMatchObject([{ body: { type: type('follower'), content: { action: 'delete' } } }]);
});
