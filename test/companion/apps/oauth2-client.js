import { hash } from 'node:crypto';
import { startBlog } from '../../support/companion.js';
import { consentByFetch } from '../../support/consent.js';

/** The test app. Its id is on loopback, so the companion never fetches it, and no test follows the redirect to it. */
export const CLIENT = { client_id: 'http://localhost/app', redirect_uri: 'http://localhost/back?keep=a%20b' };
const PKCE_VERIFIER = 'v'.repeat(43);

export function startBlogWithApps(options = {}) {
  return startBlog({ ...options, config: { ...options.config, companion: { apps: true } } });
}

/** Encodes the fields, leaving out those that are undefined. */
function toSearchParams(fields) {
  return new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined));
}

export function buildAuthorizationPath(fields = {}) {
  const pkce = { code_challenge: hash('sha256', PKCE_VERIFIER, 'base64url'), code_challenge_method: 'S256' };
  return `/oauth/auth?${toSearchParams({ response_type: 'code', ...CLIENT, ...pkce, state: 's', scope: 'create', ...fields })}`;
}

/** Consents as the owner, and returns the authorization code. `fields` override the usual query parameters. */
export async function obtainCode(blog, fields, consentOptions) {
  const { location } = await consentByFetch(blog, buildAuthorizationPath(fields), consentOptions);
  return new URL(location).searchParams.get('code');
}

/** Posts a form, and returns the response's status and JSON fields in one object. */
export async function postForm(blog, path, fields, headers) {
  const response = await blog.fetch(path, { method: 'POST', body: toSearchParams(fields), headers });
  return { status: response.status, ...JSON.parse((await response.text()) || '{}') };
}

export function redeemCode(blog, code, fields = {}, path = 'oauth/token') {
  return postForm(blog, path, {
    grant_type: 'authorization_code',
    code,
    ...CLIENT,
    code_verifier: PKCE_VERIFIER,
    ...fields,
  });
}

export async function obtainTokens(blog, scope = 'create update delete media') {
  return redeemCode(blog, await obtainCode(blog, { scope }));
}

export function toBearerHeader(token) {
  return { authorization: `Bearer ${token}` };
}

export function buildMultipartForm(fields) {
  const form = new FormData();
  for (const [name, value] of fields) form.append(name, Buffer.isBuffer(value) ? new File([value], 'shot.bin') : value);
  return form;
}
