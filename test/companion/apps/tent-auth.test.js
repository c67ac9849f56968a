import { expect, test } from 'vitest';
import { serveHandler, startBlog } from '../../support/companion.js';
import { consentByFetch, consentInBrowser } from '../../support/consent.js';
import { createJpeg } from '../../support/pictures.js';
import { describeWithBrowser } from '../../support/switches.js';
import { callTentApi, postTypeUri, startPeer } from '../tent/peer.js';
import {
  authorizeTentApp,
  BASIC_INFO_PATH,
  BASIC_INFO_TYPE,
  buildConsentUrl,
  buildPostForm,
  buildStatus,
  CALLBACK,
  createClient,
  exchangeCode,
  extractCode,
  register,
} from './tent-client.js';

const startBlogWithApps = () => startBlog({ config: { companion: { apps: true } } });

test('an app reads, changes and deletes its registration, and nobody else can', async () => {
  const blog = await startBlogWithApps();
  const [client, other] = [await authorizeTentApp(blog), await register(blog)];
  const { app } = client;
  const path = `apps/${app.id}`;
  for (const method of ['GET', 'PUT', 'DELETE']) {
    const body = method === 'PUT' ? { name: 'Taken' } : undefined;
    expect((await callTentApi(blog, method, path, { body })).status).toBe(401);
    for (const key of [other, client.key])
      expect((await callTentApi(blog, method, path, { body, key })).status).toBe(403);
  }
  expect((await callTentApi(blog, 'POST', 'posts', { key: app, body: buildStatus('No') })).status).toBe(403);

  const changed = await callTentApi(blog, 'PUT', path, { key: app, body: { name: 'Renamed' } });
  expect(changed.headers.get('access-control-allow-origin')).toBe('*');
  const registration = await changed.json();
  expect(registration).toMatchObject({
    name: 'Renamed',
    redirect_uris: [CALLBACK],
    authorizations: [{ id: client.grantId }],
  });
  expect(JSON.stringify(registration)).not.toContain(client.key.mac_key);

  const deleteAuthorization = (key) =>
    callTentApi(blog, 'DELETE', `apps/${key.id}/authorizations/${client.grantId}`, { key });
  expect((await deleteAuthorization(other)).status).toBe(404);
  expect((await deleteAuthorization(app)).status).toBe(200);
  expect((await client.send('GET', 'posts')).status).toBe(401);
  expect((await callTentApi(blog, 'DELETE', path, { key: app })).status).toBe(200);
  expect((await callTentApi(blog, 'GET', path, { key: app })).status).toBe(401);
  expect((await register(blog, { redirect_uris: ['javascript:alert(1)'] })).error).toMatch(/redirect_uris/);
});

test('the consent page redirects only to a URI that matches a registered one exactly', async () => {
  const blog = await startBlogWithApps();
  const app = await register(blog);
  for (const redirect_uri of [`${CALLBACK}&more`, CALLBACK.split('?')[0], '']) {
    expect(await consentByFetch(blog, buildConsentUrl(blog, app, { redirect_uri }))).toMatchObject({
      status: 400,
      location: null,
    });
  }
  const { location } = await consentByFetch(blog, buildConsentUrl(blog, app), { deny: true });
  expect(location).toBe(`${CALLBACK}&error=access_denied&state=s+1`);
  expect(await blog.apps.grants.list()).toEqual([]);
});

test('a code works once and for its own app, and a refresh replaces the key', async () => {
  const blog = await startBlogWithApps();
  const app = await register(blog);
  const code = extractCode(await consentByFetch(blog, buildConsentUrl(blog, app)));
  expect((await exchangeCode(blog, await register(blog), code)).status).toBe(403);
  const first = await createClient(blog, app, code);
  expect((await exchangeCode(blog, app, code)).status).toBe(403);
  expect((await first.send('GET', 'followers')).status).toBe(200);

  const tent_expires_at = Math.floor(Date.now() / 1000) + 3600;
  const second = await createClient(blog, app, first.token.refresh_token, { tent_expires_at });
  expect((await first.send('GET', 'followers')).status).toBe(401);
  expect((await second.send('GET', 'followers')).status).toBe(200);
  expect((await exchangeCode(blog, app, first.token.refresh_token)).status).toBe(403);
  const { expires } = await blog.apps.grants.findCredential('tent.key', second.key.mac_key_id);
  expect(expires / 1000).toBeCloseTo(tent_expires_at, 0);
});

test('what the owner unticks can be neither read nor written', async () => {
  const blog = await startBlogWithApps();
  const essay = { type: postTypeUri('essay'), content: { title: 'Long', body: '<p>Words</p>' } };
  const { id } = await (await authorizeTentApp(blog)).json('POST', 'posts', essay);
  const untick = [postTypeUri('essay'), 'other', BASIC_INFO_TYPE, 'write_followers'];
  const client = await authorizeTentApp(blog, { tent_post_types: 'all' }, { untick });
  const ownPost = await client.json('POST', 'posts', buildStatus('Short'));

  expect((await client.json('GET', 'posts')).map((post) => post.id)).toEqual([ownPost.id]);
  expect(await client.json('GET', 'profile')).not.toHaveProperty([BASIC_INFO_TYPE]);
  for (const refused of [
    ['POST', 'posts', essay],
    ['POST', 'posts', { type: 'https://app.example/types/walk/v1.0.0', content: {} }],
    ['GET', `posts/${id}`],
    ['PUT', `posts/${id}`, essay],
    ['DELETE', `posts/${id}`],
    ['GET', BASIC_INFO_PATH],
    ['PUT', BASIC_INFO_PATH, { name: 'No' }],
    ['GET', 'followers'],
  ]) {
    expect((await client.send(...refused)).status, refused.join(' ')).toBe(403);
  }
  expect((await client.send('PUT', `posts/${ownPost.id}`, essay)).status).toBe(422);
});

describeWithBrowser('in a browser', () => {
  test('the owner authorizes an app, and its photo is published and delivered to a follower', async () => {
    const blog = await startBlogWithApps();
    const peer = await startPeer();
    await peer.follow(blog);
    const appServer = await serveHandler(() => new Response('Back in the app'));
    const app = await register(blog, { redirect_uris: [appServer.url] });
    const consentResult = await consentInBrowser(buildConsentUrl(blog, app), { untick: [postTypeUri('status')] });
    const client = await createClient(blog, app, extractCode(consentResult));
    expect((await client.send('POST', 'posts', buildStatus('No'))).status).toBe(403);

    const photo = { type: postTypeUri('photo'), content: { caption: 'From the ridge' } };
    const { id, url } = await client.json('POST', 'posts', buildPostForm(photo, await createJpeg()));
    await blog.work();
    expect(await (await fetch(url)).text()).toContain('From the ridge');
    expect(peer.received().map(({ body }) => body)).toMatchObject([{ id, ...photo }]);
  });
});
