import { createHmac } from 'node:crypto';
import OAuth from 'oauth-1.0a';
import { consentByFetch } from '../../support/consent.js';

// A pump.io client. It signs with the oauth-1.0a package, so that the companion's signature code is not checked against
// itself.

export const WITH_APPS = { config: { companion: { apps: true } } };
export const PUBLIC = { objectType: 'collection', id: 'http://activityschema.org/collection/public' };
const SCOPES = ['read', 'write', 'delete', 'profile'];

/** Adds an OAuth 1.0a signature to the request. `data` adds OAuth parameters, or replaces the usual ones. */
export function signRequest(request, consumer, token, data = {}) {
  const hash_function = (base, key) => createHmac('sha1', key).update(base).digest('base64');
  const oauth = new OAuth({ consumer, signature_method: 'HMAC-SHA1', hash_function });
  const parameters = oauth.authorize({ url: request.url, method: request.method, data }, token);
  request.headers.set('authorization', oauth.toHeader({ ...parameters, ...data }).Authorization);
  return request;
}

export function buildJsonRequest(url, body, method = 'POST') {
  return new Request(url, { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
}

/** Registers an app, and returns its OAuth consumer credentials. */
export async function register(blog, fields = {}) {
  const body = { type: 'client_associate', application_name: 'Pumper', ...fields };
  const registration = await (await fetch(buildJsonRequest(`${blog.url}api/client/register`, body))).json();
  return { key: registration.client_id, secret: registration.client_secret };
}

/** Fetches a request token or an access token, as `step` is `request` or `access`. */
export async function fetchToken(blog, step, consumer, token, data) {
  const request = new Request(`${blog.url}oauth/${step}_token`, { method: 'POST' });
  const response = await fetch(signRequest(request, consumer, token, data));
  const fields = new URLSearchParams(await response.text());
  return { status: response.status, key: fields.get('oauth_token'), secret: fields.get('oauth_token_secret') };
}

/** Runs the whole OAuth 1.0a flow for a new app, and returns a client that has the scopes. */
export async function authorize(blog, scopes = SCOPES) {
  const consumer = await register(blog);
  const requestToken = await fetchToken(blog, 'request', consumer, undefined, { oauth_callback: 'pumper://back' });
  const untick = SCOPES.filter((scope) => !scopes.includes(scope));
  const { location } = await consentByFetch(blog, `${blog.url}oauth/authorize?oauth_token=${requestToken.key}`, {
    untick,
  });
  const oauth_verifier = new URL(location).searchParams.get('oauth_verifier');
  const token = await fetchToken(blog, 'access', consumer, requestToken, { oauth_verifier });
  const [grant] = await blog.apps.grants.list(consumer.key);
  return { ...createClient(blog, consumer, token), grantId: grant.id };
}

/** Creates a signing client. Paths are relative to /api/user/me/, and each call returns the JSON plus its `status`. */
export function createClient(blog, consumer, token) {
  const urlOf = (path) => new URL(path, `${blog.url}api/user/me/`).href;
  const sign = (request, data) => signRequest(request, consumer, token, data);
  async function send(request, data) {
    const response = await fetch(sign(request, data), { redirect: 'manual' });
    return { ...(await response.json()), status: response.status };
  }
  return {
    urlOf,
    sign,
    send,
    get: (path, data) => send(new Request(urlOf(path)), data),
    act: (verb, object, more) => send(buildJsonRequest(urlOf('feed'), { verb, object, ...more })),
    upload: (body, headers = { 'content-type': 'image/jpeg' }) =>
      send(new Request(urlOf('uploads'), { method: 'POST', body, headers })),
  };
}
