import { consentByFetch } from '../../support/consent.js';
import { callTentApi, postTypeUri, signMac } from '../tent/peer.js';

export const WRITE_SCOPES = ['write_posts', 'write_profile', 'write_followers', 'write_followings'];
export const BASIC_INFO_TYPE = 'https://tent.io/types/info/basic/v0.1.0';
export const BASIC_INFO_PATH = `profile/${encodeURIComponent(BASIC_INFO_TYPE)}`;
export const CALLBACK = 'http://127.0.0.1/callback?from=tent';

export const buildStatus = (text, more) => ({ type: postTypeUri('status'), content: { text }, ...more });

/** Registers an app. The result includes the app's own MAC key. */
export async function register(blog, more) {
  const scopes = { write_posts: 'To post' };
  const body = {
    name: 'Tentacle',
    description: 'Posts',
    url: 'https://app.example/',
    redirect_uris: [CALLBACK],
    scopes,
  };
  return (await callTentApi(blog, 'POST', 'apps', { body: { ...body, ...more } })).json();
}

export function buildConsentUrl(blog, app, query) {
  const defaults = { client_id: app.id, redirect_uri: app.redirect_uris[0], scope: WRITE_SCOPES, state: 's 1' };
  return `${blog.url}tent/oauth/authorize?${new URLSearchParams({ ...defaults, ...query })}`;
}

export const extractCode = ({ location }) => new URL(location).searchParams.get('code');

/** Exchanges an authorization code or a refresh token for a MAC key. */
export function exchangeCode(blog, app, code, more) {
  return callTentApi(blog, 'POST', `apps/${app.id}/authorizations`, {
    key: app,
    body: { code, token_type: 'mac', ...more },
  });
}

/** Builds an unsigned request to the Tent API. A `body` that is not a FormData is sent as JSON. */
export function buildTentRequest(blog, method, path, body) {
  const isForm = body instanceof FormData;
  const headers = isForm ? {} : { 'content-type': 'application/vnd.tent.v0+json' };
  return new Request(`${blog.url}tent/${path}`, { method, headers, body: isForm ? body : JSON.stringify(body) });
}

/** Builds the multipart form of a post with attached photos. */
export function buildPostForm(post, ...files) {
  const form = new FormData();
  form.append('post', new Blob([JSON.stringify(post)], { type: 'application/vnd.tent.v0+json' }), 'post.json');
  for (const [index, bytes] of files.entries()) form.append(`photos[${index}]`, new Blob([bytes]), `view${index}.jpg`);
  return form;
}

/** Exchanges the code, and returns a client that signs with the resulting key. */
export async function createClient(blog, app, code, more) {
  const token = await (await exchangeCode(blog, app, code, more)).json();
  const key = { mac_key_id: token.access_token, mac_key: token.mac_key };
  const client = {
    blog,
    app,
    token,
    key,
    grantId: (await blog.apps.grants.list(app.id))[0].id,
    sign(request) {
      request.headers.set('authorization', signMac(key, request.method, request.url));
      return request;
    },
    send: (method, path, body) =>
      fetch(client.sign(buildTentRequest(blog, method, path, body)), { redirect: 'manual' }),
    /** Sends a request and returns its JSON. Throws unless the status is 200. */
    async json(method, path, body) {
      const response = await client.send(method, path, body);
      if (response.status !== 200) throw new Error(`${response.status} ${await response.text()}`);
      return response.json();
    },
  };
  return client;
}

/** Registers an app, consents as the owner, and returns the app's client. */
export async function authorizeTentApp(blog, query, consentOptions) {
  const app = await register(blog);
  return createClient(
    blog,
    app,
    extractCode(await consentByFetch(blog, buildConsentUrl(blog, app, query), consentOptions)),
  );
}
