import { hash } from 'node:crypto';
import { join } from 'node:path';
import * as oauth from 'oauth4webapi';
import { expect, test, vi } from 'vitest';
import { sql } from '../../../src/companion/store/database.ts';
import { packageFile } from '../../../src/runtime/package.ts';
import { serveHandler, startBlog } from '../../support/companion.js';
import { consentByFetch, consentInBrowser } from '../../support/consent.js';
import { createTempFolder } from '../../support/folders.js';
import { startNode } from '../../support/processes.js';
import { createTestSite } from '../../support/sites.js';
import { describeWithBrowser } from '../../support/switches.js';
import { startFederatedBlog } from '../activitypub/mock.js';
import { signInAsOwner } from '../admin-support.js';
import {
  buildAuthorizationPath,
  CLIENT,
  obtainCode,
  obtainTokens,
  postForm,
  redeemCode,
  startBlogWithApps,
  toBearerHeader,
} from './oauth2-client.js';

const INVALID_GRANT = { status: 400, error: 'invalid_grant' };
const isTokenAccepted = async (blog, token) =>
  (await blog.fetch('micropub?q=config', { headers: toBearerHeader(token) })).ok;
const refresh = (blog, refresh_token, more) =>
  postForm(blog, 'oauth/token', { grant_type: 'refresh_token', refresh_token, client_id: CLIENT.client_id, ...more });

describeWithBrowser('oauth4webapi', () => {
  test('is authorized, posts, refreshes, introspects and revokes', async () => {
    const { blog, server, ann } = await startFederatedBlog({ config: { companion: { apps: true } } });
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
    const parameters = { response_type: 'code', scope: 'create delete profile', code_challenge_method: 'S256' };
    const query = new URLSearchParams({ ...client, ...parameters, redirect_uri, state, code_challenge });
    const { location, text } = await consentInBrowser(`${as.authorization_endpoint}?${query}`, { untick: ['delete'] });
    expect(text).toBe('Welcome back');

    const callbackParameters = oauth.validateAuthResponse(as, client, new URL(location), state);
    const exchange = await oauth.authorizationCodeGrantRequest(
      as,
      client,
      none,
      callbackParameters,
      redirect_uri,
      verifier,
      http,
    );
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
    const created = await oauth.protectedResourceRequest(
      token,
      'POST',
      new URL('micropub', issuer),
      undefined,
      note,
      http,
    );
    await blog.work();
    expect(await (await fetch(created.headers.get('location'))).text()).toContain('From an app');
    expect(server.received.find(({ type }) => type === 'Create').object.content).toContain('From an app');

    await oauth.processRevocationResponse(await oauth.revocationRequest(as, client, none, refresh_token, http));
    expect(await isTokenAccepted(blog, token)).toBe(false);
  });
});

test('a code is bound to its client, redirect URI and challenge, works once, and is stored hashed like the tokens', async () => {
  const blog = await startBlogWithApps();
  const code = await obtainCode(blog);
  for (const wrong of [
    { client_id: 'http://localhost/other' },
    { redirect_uri: 'http://localhost/back' },
    { code_verifier: 'w'.repeat(43) },
    { code_verifier: undefined },
  ]) {
    expect(await redeemCode(blog, code, wrong)).toMatchObject(INVALID_GRANT);
  }
  const { access_token, refresh_token } = await redeemCode(blog, code);
  expect(await isTokenAccepted(blog, access_token)).toBe(true);
  expect(await isTokenAccepted(blog, refresh_token)).toBe(false);

  const tables = [sql`credentials`, sql`grants`, sql`apps`, sql`nonces`];
  const stored = JSON.stringify(
    await Promise.all(tables.map((name) => blog.core.database.query(sql`SELECT * FROM ${name}`))),
  );
  for (const secret of [code, access_token, refresh_token]) {
    expect(stored).not.toContain(secret);
    expect(stored).toContain(hash('sha256', secret));
  }
  expect(await redeemCode(blog, code)).toMatchObject(INVALID_GRANT);
  expect(await isTokenAccepted(blog, access_token)).toBe(false);

  const racedCode = await obtainCode(blog);
  const results = await Promise.all([1, 2, 3].map(() => redeemCode(blog, racedCode)));
  expect(results.map(({ status }) => status).sort()).toEqual([200, 400, 400]);

  const codeWithoutPkce = await obtainCode(blog, { code_challenge: undefined, code_challenge_method: undefined });
  expect(await redeemCode(blog, codeWithoutPkce)).toMatchObject(INVALID_GRANT);
  expect(await redeemCode(blog, codeWithoutPkce, { code_verifier: undefined })).toMatchObject({ status: 200 });

  const expiredCode = await obtainCode(blog);
  await blog.core.database.query(sql`UPDATE credentials SET expires = expires - 600000`);
  expect(await redeemCode(blog, expiredCode)).toMatchObject(INVALID_GRANT);
});

test('a code without a scope identifies the owner, but yields no token', async () => {
  const blog = await startBlogWithApps({ split: true });
  const code = await obtainCode(blog, { scope: 'create unknown' }, { untick: ['create'] });
  expect(await redeemCode(blog, code)).toMatchObject(INVALID_GRANT);
  expect(await redeemCode(blog, code, {}, 'oauth/auth')).toEqual({ status: 200, me: blog.siteUrl });
  expect(await redeemCode(blog, code, {}, 'oauth/auth')).toMatchObject(INVALID_GRANT);
  expect(await blog.apps.grants.list()).toEqual([]);
});

test('a refresh token rotates, can only narrow the scope, and revokes the grant if it is reused', async () => {
  const blog = await startBlogWithApps();
  const first = await obtainTokens(blog, 'create profile');
  expect(await refresh(blog, first.refresh_token, { scope: 'delete' })).toMatchObject({ error: 'invalid_scope' });
  expect(await refresh(blog, first.refresh_token, { client_id: 'http://localhost/' })).toMatchObject(INVALID_GRANT);
  const narrow = await refresh(blog, first.refresh_token, { scope: 'profile' });
  expect(await postForm(blog, 'micropub', { content: 'x' }, toBearerHeader(narrow.access_token))).toMatchObject({
    status: 403,
  });
  const third = await refresh(blog, narrow.refresh_token);
  expect(third.scope).toBe('create profile');
  expect(await refresh(blog, first.refresh_token)).toMatchObject(INVALID_GRANT);
  expect(await isTokenAccepted(blog, third.access_token)).toBe(false);
});

test('a refresh that fails in the store can be retried', async () => {
  const blog = await startBlogWithApps();
  const { refresh_token } = await obtainTokens(blog);
  vi.spyOn(blog.apps.grants, 'issueCredential').mockRejectedValueOnce(new Error('The disk is full.'));
  expect(await refresh(blog, refresh_token)).toMatchObject({ error: expect.stringContaining('just now') });
  expect(await isTokenAccepted(blog, (await refresh(blog, refresh_token)).access_token)).toBe(true);
});

test('introspection needs a token of its own, and the owner can revoke', async () => {
  const blog = await startBlogWithApps();
  const { access_token: token } = await obtainTokens(blog, 'create');
  expect(await postForm(blog, 'oauth/introspect', { token })).toMatchObject({ status: 401 });
  expect(await postForm(blog, 'oauth/introspect', { token: 'x' }, toBearerHeader(token))).toEqual({
    status: 200,
    active: false,
  });
  expect(await postForm(blog, 'oauth/revoke', { token: 'x' })).toEqual({ status: 200 });
  expect((await blog.fetch('oauth/userinfo', { headers: toBearerHeader(token) })).status).toBe(403);

  const owner = await signInAsOwner(blog);
  expect(await owner.read('/admin/apps')).toContain(CLIENT.client_id);
  expect(await owner.press('/admin/apps', 'Revoke')).toContain('No app has been let in');
  expect(await isTokenAccepted(blog, token)).toBe(false);
});

test('only the owner can consent, on the consent page, and a denial redirects with the state and the issuer', async () => {
  const blog = await startBlogWithApps();
  const path = buildAuthorizationPath();
  const anonymousResponse = await blog.fetch(path.slice(1), {
    method: 'POST',
    body: new URLSearchParams({ decision: 'allow' }),
  });
  expect(anonymousResponse.headers.get('location')).toMatch(/^\/admin\/sign-in/);
  expect((await (await signInAsOwner(blog)).post(path, { decision: 'allow' })).status).toBe(403);

  expect((await consentByFetch(blog, path, { deny: true })).location).toBe(
    `${CLIENT.redirect_uri}&error=access_denied&state=s&iss=${encodeURIComponent(blog.url)}`,
  );
  for (const [fields, error] of [
    [{ response_type: 'token' }, 'unsupported_response_type'],
    [{ code_challenge_method: 'plain' }, 'invalid_request'],
  ]) {
    expect((await consentByFetch(blog, buildAuthorizationPath(fields))).location).toContain(`error=${error}`);
  }
});

test('a redirect to another origin must be one that the app publishes', async () => {
  const resolve = async (name) => (name === 'app.test' ? [{ address: '127.0.0.1', family: 4 }] : []);
  const blog = await startBlogWithApps({ resolve });
  const requestedUrls = [];
  const app = await serveHandler(({ url }) => {
    requestedUrls.push(url);
    if (url.endsWith('.json')) {
      return Response.json({ client_id: `${appUrl}id.json`, client_name: '<Pen>', redirect_uris: ['pen://json'] });
    }
    const page =
      '<link rel="redirect_uri" href="pen://tag"><a rel="redirect_uri" href="pen://a">a</a><p class="h-app">Quill';
    return new Response(page, { headers: { 'content-type': 'text/html', link: '<pen://header>; rel="redirect_uri"' } });
  });
  const appUrl = app.url.replace('127.0.0.1', 'app.test');
  const owner = await signInAsOwner(blog);
  const openConsentPage = (client_id, redirect_uri) =>
    owner.request(buildAuthorizationPath({ client_id, redirect_uri }));

  expect((await openConsentPage(app.url, 'pen://tag')).status).toBe(400);
  expect(requestedUrls).toEqual([]);
  expect(await (await openConsentPage(`${appUrl}id.json`, 'pen://json')).text()).toContain('&lt;Pen&gt;');
  for (const uri of ['pen://tag', 'pen://header'])
    expect(await (await openConsentPage(appUrl, uri)).text()).toContain('Quill');
  for (const [id, uri] of [
    [appUrl, 'pen://a'],
    [appUrl, 'pen://tag/more'],
    [appUrl, `${appUrl}#x`],
    [`${appUrl}copy.json`, 'pen://json'],
    [`${appUrl}a/../`, appUrl],
    [`${appUrl}#x`, appUrl],
    [appUrl.replace('//', '//user@'), appUrl],
    ['pen://app', 'pen://app'],
  ]) {
    expect((await openConsentPage(id, uri)).status, `${id} ${uri}`).toBe(400);
  }
});

test('without --allow-private-network, a site URL with a port cannot be a profile URL', async () => {
  const blog = await startBlogWithApps({ allowPrivateNetwork: false });
  expect(await consentByFetch(blog, buildAuthorizationPath())).toMatchObject({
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
  expect((await (await signInAsOwner(blog)).request('/admin/apps')).status).toBe(404);

  const spy = `import { registerHooks } from 'node:module';
    registerHooks({ load(url, context, next) { console.log('LOADS', url); return next(url, context); } });`;
  const flags = ['--import', join(createTempFolder({ 'spy.mjs': spy }), 'spy.mjs'), packageFile('bin/tentpost.js')];
  for (const apps of [false, true]) {
    const { root } = createTestSite({}, { url: blog.url, companion: { apps } });
    const args = [...flags, 'serve', '--port', '0', '--root', root, '--site', blog.site.outDir];
    const { output } = await startNode(args, /listening at (\S+)/);
    expect(/LOADS \S+\/(app-apis-|busboy\/)/.test(output)).toBe(apps);
  }
});
