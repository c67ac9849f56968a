import { expect, test } from 'vitest';
import { isSignedWith, readSignedRequest } from '../../../src/companion/app-apis/pump/signature.ts';
import { startBlog } from '../../support/companion.js';
import { consentByFetch } from '../../support/consent.js';
import { authorize, buildJsonRequest, createClient, fetchToken, register, WITH_APPS } from './pump-client.js';

test('discovery names the API only when apps are on', async () => {
  for (const apps of [true, false]) {
    const blog = await startBlog({ config: { companion: { apps } } });
    const resource = `me@${new URL(blog.url).host}`;
    const linksTo = async (path, target) => (await (await blog.fetch(path)).text()).includes(blog.url + target);
    expect(await linksTo('.well-known/host-meta', 'api/client/register')).toBe(apps);
    expect(await linksTo('.well-known/host-meta.json', 'oauth/request_token')).toBe(apps);
    expect(await linksTo(`.well-known/webfinger?resource=${resource}`, 'api/user/me/feed')).toBe(apps);
    expect(await linksTo(`api/lrdd?resource=${resource}`, 'api/user/me/profile')).toBe(apps);
  }
});

test('a client registers by form or JSON, and only its secret updates it', async () => {
  const blog = await startBlog(WITH_APPS);
  const body = new URLSearchParams({ type: 'client_associate', redirect_uris: 'a://b c://d', unknown: 'x' });
  const { expires_at, ...keys } = await (await blog.fetch('api/client/register/', { method: 'POST', body })).json();
  expect(expires_at).toBe(0);

  const postRegistration = async (fields) =>
    (await fetch(buildJsonRequest(`${blog.url}api/client/register`, fields))).status;
  expect(await postRegistration({ type: 'client_update', ...keys, application_name: 'New' })).toBe(200);
  expect(await postRegistration({ type: 'client_update', ...keys, client_secret: 'no', application_name: 'X' })).toBe(
    403,
  );
  for (const bad of [keys, { application_type: 'toy' }, { redirect_uris: 'javascript:x' }, { contacts: ['a@b'] }])
    expect(await postRegistration({ type: 'client_associate', ...bad })).toBe(400);
  const app = await blog.apps.grants.findApp('pump', keys.client_id);
  expect(app).toMatchObject({ name: 'New', redirectUris: ['a://b', 'c://d'] });
});

test('a verifier works once, with its own token, and a denial ends the request', async () => {
  const blog = await startBlog(WITH_APPS);
  const consumer = await register(blog, { redirect_uri: 'app://back' });
  const getRequestToken = (oauth_callback) => fetchToken(blog, 'request', consumer, undefined, { oauth_callback });
  const consent = ({ key }, options) => consentByFetch(blog, `${blog.url}oauth/authorize?oauth_token=${key}`, options);
  expect((await getRequestToken('app://elsewhere')).status).toBe(400);

  const denied = await getRequestToken('app://back?state=1');
  expect((await consent(denied, { deny: true })).location).toMatch(/^app:\/\/back\?state=1.*user_refused/);
  expect((await consent(denied)).status).toBe(400);

  // The callback `oob` (out of band) makes the page show the verifier instead of redirecting (RFC 5849, section 2.1).
  const requestToken = await getRequestToken('oob');
  const { text } = await consent(requestToken);
  expect(text).toContain(requestToken.key);
  const [, oauth_verifier] = /Verifier: <code>(\w+)/.exec(text);
  const exchange = (token, client = consumer) => fetchToken(blog, 'access', client, token, { oauth_verifier });
  expect((await exchange(denied)).status).toBe(401);
  expect((await exchange(requestToken, await register(blog))).status).toBe(401);
  expect((await createClient(blog, consumer, requestToken).get('inbox')).status).toBe(401);
  const client = createClient(blog, consumer, await exchange(requestToken));
  expect((await exchange(requestToken)).status).toBe(401);

  const whoami = await fetch(client.sign(new Request(`${blog.url}api/whoami`)), { redirect: 'manual' });
  const { profile } = await client.get('');
  expect([whoami.status, whoami.headers.get('location')]).toEqual([302, profile.links.self.href]);
});

test('reads need a fresh signature, and the inbox needs the scope', async () => {
  const blog = await startBlog(WITH_APPS);
  const client = await authorize(blog, ['write']);
  const withClockSkew = (seconds) => ({ oauth_timestamp: Math.round(Date.now() / 1000) + seconds });
  for (const [seconds, status] of [
    [-290, 200],
    [290, 200],
    [-310, 401],
    [310, 401],
  ])
    expect((await client.get('profile', withClockSkew(seconds))).status).toBe(status);
  expect((await client.get('profile', { oauth_signature_method: 'PLAINTEXT' })).status).toBe(400);
  expect((await blog.fetch('api/user/me/feed')).status).toBe(401);
  expect((await client.get('../you/feed')).status).toBe(404);
  expect((await client.get('inbox')).status).toBe(403);

  const pathWithSpecialCharacters = `feed?b=${encodeURIComponent("é (it's) *!+=&")}&a=2&a=1&a-b=`;
  expect((await client.get(pathWithSpecialCharacters)).status).toBe(200);
  const { headers } = client.sign(new Request(client.urlOf('feed?count=1')));
  expect((await fetch(client.urlOf('feed?count=2'), { headers })).status).toBe(401);

  const tokenless = createClient(blog, await register(blog));
  expect((await tokenless.get('feed')).status).toBe(200);
  expect((await tokenless.get('inbox')).status).toBe(401);
  expect((await tokenless.act('post', { content: 'Hi' })).status).toBe(401);
});

test("the signature of RFC 5849's own example is accepted", async () => {
  const authorization = `OAuth realm="Photos", oauth_consumer_key="dpf43f3p2l4k3l03", oauth_token="nnch734d00sl2jdk", \
oauth_signature_method="HMAC-SHA1", oauth_timestamp="137131202", oauth_nonce="chapoH", \
oauth_signature="MdpQcU8iPSUjWoN%2FUDMsK2sui9I%3D"`;
  const url = 'http://photos.example.net/photos?file=vacation.jpg&size=original';
  const signed = await readSignedRequest(new Request(url, { headers: { authorization } }));
  expect(isSignedWith(signed, 'kd94hf93k423kf44', 'pfkkdhi9sl3r4s00')).toBe(true);
  expect(isSignedWith(signed, 'kd94hf93k423kf44', '')).toBe(false);
});
