import { expect, test } from 'vitest';
import { serveHandler, startBlog } from '../../support/companion.js';
import { consentByFetch, consentInBrowser } from '../../support/consent.js';
import { jpeg } from '../../support/pictures.js';
import { describeWithBrowser } from '../../support/switches.js';
import { call, startPeer, type } from '../tent/peer.js';
import {
  authorized,
  BASIC,
  BASIC_PATH,
  CALLBACK,
  clientFrom,
  codeIn,
  consentUrl,
  register,
  status,
  trade,
  withFiles,
} from './tent-client.js';

const openBlog = () => startBlog({ config: { companion: { apps: true } } });

test('an app reads, changes and deletes its registration, and nobody else can', async () => {
  const blog = await openBlog();
  const [client, other] = [await authorized(blog), await register(blog)];
  const { app } = client;
  const path = `apps/${app.id}`;
  for (const method of ['GET', 'PUT', 'DELETE']) {
    const body = method === 'PUT' ? { name: 'Taken' } : undefined;
    expect((await call(blog, method, path, { body })).status).toBe(401);
    for (const key of [other, client.key]) expect((await call(blog, method, path, { body, key })).status).toBe(403);
  }
  expect((await call(blog, 'POST', 'posts', { key: app, body: status('No') })).status).toBe(403);

  const changed = await call(blog, 'PUT', path, { key: app, body: { name: 'Renamed' } });
  expect(changed.headers.get('access-control-allow-origin')).toBe('*');
  const form = await changed.json();
  expect(form).toMatchObject({ name: 'Renamed', redirect_uris: [CALLBACK], authorizations: [{ id: client.grantId }] });
  expect(JSON.stringify(form)).not.toContain(client.key.mac_key);

  const drop = (key) => call(blog, 'DELETE', `apps/${key.id}/authorizations/${client.grantId}`, { key });
  expect((await drop(other)).status).toBe(404);
  expect((await drop(app)).status).toBe(200);
  expect((await client.send('GET', 'posts')).status).toBe(401);
  expect((await call(blog, 'DELETE', path, { key: app })).status).toBe(200);
  expect((await call(blog, 'GET', path, { key: app })).status).toBe(401);
  expect((await register(blog, { redirect_uris: ['javascript:alert(1)'] })).error).toMatch(/redirect_uris/);
});

test('the consent page redirects only to a URI that matches a registered one exactly', async () => {
  const blog = await openBlog();
  const app = await register(blog);
  for (const redirect_uri of [`${CALLBACK}&more`, CALLBACK.split('?')[0], '']) {
    expect(await consentByFetch(blog, consentUrl(blog, app, { redirect_uri }))).toMatchObject({
      status: 400,
      location: null,
    });
  }
  const { location } = await consentByFetch(blog, consentUrl(blog, app), { deny: true });
  expect(location).toBe(`${CALLBACK}&error=access_denied&state=s+1`);
  expect(await blog.apps.grants.list()).toEqual([]);
});

test('a code works once and for its own app, and a refresh replaces the key', async () => {
  const blog = await openBlog();
  const app = await register(blog);
  const code = codeIn(await consentByFetch(blog, consentUrl(blog, app)));
  expect((await trade(blog, await register(blog), code)).status).toBe(403);
  const first = await clientFrom(blog, app, code);
  expect((await trade(blog, app, code)).status).toBe(403);
  expect((await first.send('GET', 'followers')).status).toBe(200);

  const tent_expires_at = Math.floor(Date.now() / 1000) + 3600;
  const second = await clientFrom(blog, app, first.token.refresh_token, { tent_expires_at });
  expect((await first.send('GET', 'followers')).status).toBe(401);
  expect((await second.send('GET', 'followers')).status).toBe(200);
  expect((await trade(blog, app, first.token.refresh_token)).status).toBe(403);
  const { expires } = await blog.apps.grants.findCredential('tent.key', second.key.mac_key_id);
  expect(expires / 1000).toBeCloseTo(tent_expires_at, 0);
});

test('what the owner unticks can be neither read nor written', async () => {
  const blog = await openBlog();
  const essay = { type: type('essay'), content: { title: 'Long', body: '<p>Words</p>' } };
  const { id } = await (await authorized(blog)).json('POST', 'posts', essay);
  const untick = [type('essay'), 'other', BASIC, 'write_followers'];
  const client = await authorized(blog, { tent_post_types: 'all' }, { untick });
  const own = await client.json('POST', 'posts', status('Short'));

  expect((await client.json('GET', 'posts')).map((post) => post.id)).toEqual([own.id]);
  expect(await client.json('GET', 'profile')).not.toHaveProperty([BASIC]);
  for (const refused of [
    ['POST', 'posts', essay],
    ['POST', 'posts', { type: 'https://app.example/types/walk/v1.0.0', content: {} }],
    ['GET', `posts/${id}`],
    ['PUT', `posts/${id}`, essay],
    ['DELETE', `posts/${id}`],
    ['GET', BASIC_PATH],
    ['PUT', BASIC_PATH, { name: 'No' }],
    ['GET', 'followers'],
  ]) {
    expect((await client.send(...refused)).status, refused.join(' ')).toBe(403);
  }
  expect((await client.send('PUT', `posts/${own.id}`, essay)).status).toBe(422);
});

describeWithBrowser('in a browser', () => {
  test('the owner authorizes an app, and its photo is published and delivered to a follower', async () => {
    const blog = await openBlog();
    const peer = await startPeer();
    await peer.follow(blog);
    const home = await serveHandler(() => new Response('Back in the app'));
    const app = await register(blog, { redirect_uris: [home.url] });
    const answer = await consentInBrowser(consentUrl(blog, app), { untick: [type('status')] });
    const client = await clientFrom(blog, app, codeIn(answer));
    expect((await client.send('POST', 'posts', status('No'))).status).toBe(403);

    const photo = { type: type('photo'), content: { caption: 'From the ridge' } };
    const { id, url } = await client.json('POST', 'posts', withFiles(photo, await jpeg()));
    await blog.work();
    expect(await (await fetch(url)).text()).toContain('From the ridge');
    expect(peer.received().map(({ body }) => body)).toMatchObject([{ id, ...photo }]);
  });
});
