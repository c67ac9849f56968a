import { hash } from 'node:crypto';
import { join } from 'node:path';
import * as oauth from 'oauth4webapi';
import { expect, test, vi } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { packageFile } from '../../../src/runtime/package.ts';
import { serveHandler, startBlog } from '../../support/companion.js';
import { consentByFetch, consentInBrowser } from '../../support/consent.js';
import { folderWith } from '../../support/folders.js';
import { startNode } from '../../support/processes.js';
import { siteWith } from '../../support/sites.js';
import { describeWithBrowser } from '../../support/switches.js';
import { startWorld } from '../activitypub/mock.js';
import { ownerOf } from '../admin-support.js';
import {
  authorizationPath,
  bearer,
  blogWithApps,
  CLIENT,
  codeFrom,
  postForm,
  redeem,
  tokensFrom,
} from './oauth2-client.js';

const INVALID_GRANT = { status: 400, error: 'invalid_grant' };
const works = async (blog, token) => (await blog.fetch('micropub?q=config', { headers: bearer(token) })).ok;
const refresh = (blog, refresh_token, more) =>
  postForm(blog, 'oauth/token', { grant_type: 'refresh_token', refresh_token, client_id: CLIENT.client_id, ...more });

describeWithBrowser('oauth4webapi', () => {
  test('is authorized, posts, refreshes, introspects and revokes', async () => {
    const { blog, server, ann } = await startWorld({ config: { companion: { apps: true } } });
    await ann.follow();
    const app = await serveHandler(() => new Response('Welcome back'));
    const [client, none, http] = [{ client_id: app.url }, oauth.None(), { [oauth.allowInsecureRequests]: true }];
    const issuer = new URL(blog.url);
    const as = await oauth.processDiscoveryResponse(
      issuer,
      await oauth.discoveryRequest(issuer, { algorithm: 'oauth2', ...http }),
    );

    const [verifier, state, redirect_uri] = [oauth.generateRandomCodeVerifier(), 'a b&c=é', `${app.url}back`];
    const code_challenge = await oauth.calculatePKCECodeChallenge(verifier);
    const asked = { response_type: 'code', scope: 'create delete profile', code_challenge_method: 'S256' };
    const query = new URLSearchParams({ ...client, ...asked, redirect_uri, state, code_challenge });
    const { location, text } = await consentInBrowser(`${as.authorization_endpoint}?${query}`, { untick: ['delete'] });
    expect(text).toBe('Welcome back');

    const answer = oauth.validateAuthResponse(as, client, new URL(location), state);
    const exchange = await oauth.authorizationCodeGrantRequest(as, client, none, answer, redirect_uri, verifier, http);
    const first = await oauth.processAuthorizationCodeResponse(as, client, exchange);
    expect(first).toMatchObject({ scope: 'create profile', me: blog.siteUrl, profile: { name: 'The Blog' } });
    const renewal = await oauth.refreshTokenGrantRequest(as, client, none, first.refresh_token, http);
    const { access_token: token, refresh_token } = await oauth.processRefreshTokenResponse(as, client, renewal);
    const user = await oauth.userInfoRequest(as, client, token, http);
    expect(await oauth.processUserInfoResponse(as, client, blog.siteUrl, user)).toMatchObject({ name: 'The Blog' });
    const withToken = (_as, _client, _body, headers) => headers.set('authorization', `Bearer ${token}`);
    const claims = await oauth.introspectionRequest(as, client, withToken, token, http);
    expect(await oauth.processIntrospectionResponse(as, client, claims)).toMatchObject({
      active: true,
      me: blog.siteUrl,
    });

    const note = new URLSearchParams({ content: 'From an app' });
    const made = await oauth.protectedResourceRequest(
      token,
      'POST',
      new URL('micropub', issuer),
      undefined,
      note,
      http,
    );
    await blog.work();
    expect(await (await fetch(made.headers.get('location'))).text()).toContain('From an app');
    expect(server.received.find(({ type }) => type === 'Create').object.content).toContain('From an app');

    await oauth.processRevocationResponse(await oauth.revocationRequest(as, client, none, refresh_token, http));
    expect(await works(blog, token)).toBe(false);
  });
});

test('a code is bound to its client, redirect URI and challenge, works once, and is stored hashed like the tokens', async () => {
  const blog = await blogWithApps();
  const code = await codeFrom(blog);
  for (const wrong of [
    { client_id: 'http://localhost/other' },
    { redirect_uri: 'http://localhost/back' },
    { code_verifier: 'w'.repeat(43) },
    { code_verifier: undefined },
  ]) {
    expect(await redeem(blog, code, wrong)).toMatchObject(INVALID_GRANT);
  }
  const { access_token, refresh_token } = await redeem(blog, code);
  expect(await works(blog, access_token)).toBe(true);
  expect(await works(blog, refresh_token)).toBe(false);

  const tables = [sql`credentials`, sql`grants`, sql`apps`, sql`nonces`];
  const stored = JSON.stringify(
    await Promise.all(tables.map((name) => blog.core.database.query(sql`SELECT * FROM ${name}`))),
  );
  for (const secret of [code, access_token, refresh_token]) {
    expect(stored).not.toContain(secret);
    expect(stored).toContain(hash('sha256', secret));
  }
  expect(await redeem(blog, code)).toMatchObject(INVALID_GRANT);
  expect(await works(blog, access_token)).toBe(false);

  const raced = await codeFrom(blog);
  const answers = await Promise.all([1, 2, 3].map(() => redeem(blog, raced)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400]);

  const bare = await codeFrom(blog, { code_challenge: undefined, code_challenge_method: undefined });
  expect(await redeem(blog, bare)).toMatchObject(INVALID_GRANT);
  expect(await redeem(blog, bare, { code_verifier: undefined })).toMatchObject({ status: 200 });

  const late = await codeFrom(blog);
  await blog.core.database.query(sql`UPDATE credentials SET expires = expires - 600000`);
  expect(await redeem(blog, late)).toMatchObject(INVALID_GRANT);
});

test('a code without a scope identifies the owner, but yields no token', async () => {
  const blog = await blogWithApps({ split: true });
  const code = await codeFrom(blog, { scope: 'create unknown' }, { untick: ['create'] });
  expect(await redeem(blog, code)).toMatchObject(INVALID_GRANT);
  expect(await redeem(blog, code, {}, 'oauth/auth')).toEqual({ status: 200, me: blog.siteUrl });
  expect(await redeem(blog, code, {}, 'oauth/auth')).toMatchObject(INVALID_GRANT);
  expect(await blog.apps.grants.list()).toEqual([]);
});

test('a refresh token rotates, can only narrow the scope, and revokes the grant if it is reused', async () => {
  const blog = await blogWithApps();
  const first = await tokensFrom(blog, 'create profile');
  expect(await refresh(blog, first.refresh_token, { scope: 'delete' })).toMatchObject({ error: 'invalid_scope' });
  expect(await refresh(blog, first.refresh_token, { client_id: 'http://localhost/' })).toMatchObject(INVALID_GRANT);
  const narrow = await refresh(blog, first.refresh_token, { scope: 'profile' });
  expect(await postForm(blog, 'micropub', { content: 'x' }, bearer(narrow.access_token))).toMatchObject({
    status: 403,
  });
  const third = await refresh(blog, narrow.refresh_token);
  expect(third.scope).toBe('create profile');
  expect(await refresh(blog, first.refresh_token)).toMatchObject(INVALID_GRANT);
  expect(await works(blog, third.access_token)).toBe(false);
});

test('a refresh that fails in the store can be retried', async () => {
  const blog = await blogWithApps();
  const { refresh_token } = await tokensFrom(blog);
  vi.spyOn(blog.apps.grants, 'issueCredential').mockRejectedValueOnce(new Error('The disk is full.'));
  expect(await refresh(blog, refresh_token)).toMatchObject({ error: expect.stringContaining('just now') });
  expect(await works(blog, (await refresh(blog, refresh_token)).access_token)).toBe(true);
});

test('introspection needs a token of its own, and the owner can revoke', async () => {
  const blog = await blogWithApps();
  const { access_token: token } = await tokensFrom(blog, 'create');
  expect(await postForm(blog, 'oauth/introspect', { token })).toMatchObject({ status: 401 });
  expect(await postForm(blog, 'oauth/introspect', { token: 'x' }, bearer(token))).toEqual({
    status: 200,
    active: false,
  });
  expect(await postForm(blog, 'oauth/revoke', { token: 'x' })).toEqual({ status: 200 });
  expect((await blog.fetch('oauth/userinfo', { headers: bearer(token) })).status).toBe(403);

  const owner = await ownerOf(blog);
  expect(await owner.read('/admin/apps')).toContain(CLIENT.client_id);
  expect(await owner.press('/admin/apps', 'Revoke')).toContain('No app has been let in');
  expect(await works(blog, token)).toBe(false);
});

test('only the owner can consent, on the consent page, and a denial redirects with the state and the issuer', async () => {
  const blog = await blogWithApps();
  const path = authorizationPath();
  const stranger = await blog.fetch(path.slice(1), {
    method: 'POST',
    body: new URLSearchParams({ decision: 'allow' }),
  });
  expect(stranger.headers.get('location')).toMatch(/^\/admin\/sign-in/);
  expect((await (await ownerOf(blog)).post(path, { decision: 'allow' })).status).toBe(403);

  expect((await consentByFetch(blog, path, { deny: true })).location).toBe(
    `${CLIENT.redirect_uri}&error=access_denied&state=s&iss=${encodeURIComponent(blog.url)}`,
  );
  for (const [fields, error] of [
    [{ response_type: 'token' }, 'unsupported_response_type'],
    [{ code_challenge_method: 'plain' }, 'invalid_request'],
  ]) {
    expect((await consentByFetch(blog, authorizationPath(fields))).location).toContain(`error=${error}`);
  }
});

test('a redirect to another origin must be one that the app publishes', async () => {
  const resolve = async (name) => (name === 'app.test' ? [{ address: '127.0.0.1', family: 4 }] : []);
  const blog = await blogWithApps({ resolve });
  const asked = [];
  const app = await serveHandler(({ url }) => {
    asked.push(url);
    if (url.endsWith('.json')) {
      return Response.json({ client_id: `${home}id.json`, client_name: '<Pen>', redirect_uris: ['pen://json'] });
    }
    const page =
      '<link rel="redirect_uri" href="pen://tag"><a rel="redirect_uri" href="pen://a">a</a><p class="h-app">Quill';
    return new Response(page, { headers: { 'content-type': 'text/html', link: '<pen://header>; rel="redirect_uri"' } });
  });
  const home = app.url.replace('127.0.0.1', 'app.test');
  const owner = await ownerOf(blog);
  const open = (client_id, redirect_uri) => owner.request(authorizationPath({ client_id, redirect_uri }));

  expect((await open(app.url, 'pen://tag')).status).toBe(400);
  expect(asked).toEqual([]);
  expect(await (await open(`${home}id.json`, 'pen://json')).text()).toContain('&lt;Pen&gt;');
  for (const uri of ['pen://tag', 'pen://header']) expect(await (await open(home, uri)).text()).toContain('Quill');
  for (const [id, uri] of [
    [home, 'pen://a'],
    [home, 'pen://tag/more'],
    [home, `${home}#x`],
    [`${home}copy.json`, 'pen://json'],
    [`${home}a/../`, home],
    [`${home}#x`, home],
    [home.replace('//', '//user@'), home],
    ['pen://app', 'pen://app'],
  ]) {
    expect((await open(id, uri)).status, `${id} ${uri}`).toBe(400);
  }
});

test('without --allow-private-network, a site URL with a port cannot be a profile URL', async () => {
  const blog = await blogWithApps({ allowPrivateNetwork: false });
  expect(await consentByFetch(blog, authorizationPath())).toMatchObject({
    status: 400,
    text: expect.stringContaining('no port'),
  });
});

test('with apps off there are no links and no routes, and the code of the app APIs is not loaded', async () => {
  const blog = await startBlog();
  expect(blog.site.read('index.html')).not.toMatch(/oauth|micropub/);
  for (const path of ['oauth/metadata', 'oauth/auth', 'oauth/token', 'micropub', 'micropub/media']) {
    expect((await blog.fetch(path)).status, path).toBe(404);
    expect((await blog.fetch(path, { method: 'POST' })).status, path).toBeOneOf([404, 405]);
  }
  expect((await (await ownerOf(blog)).request('/admin/apps')).status).toBe(404);

  const spy = `import { registerHooks } from 'node:module';
    registerHooks({ load(url, context, next) { console.log('LOADS', url); return next(url, context); } });`;
  const flags = ['--import', join(folderWith({ 'spy.mjs': spy }), 'spy.mjs'), packageFile('bin/tentpost.js')];
  for (const apps of [false, true]) {
    const { root } = siteWith({}, { url: blog.url, companion: { apps } });
    const args = [...flags, 'serve', '--port', '0', '--root', root, '--site', blog.site.outDir];
    const { output } = await startNode(args, /listening at (\S+)/);
    expect(/LOADS \S+\/(app-apis-|busboy\/)/.test(output)).toBe(apps);
  }
});
