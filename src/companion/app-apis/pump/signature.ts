import { createHmac } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import { isSameSecret } from '../../core/same-secret.ts';

// Parses and verifies OAuth 1.0a signatures (RFC 5849, section 3). Only HMAC-SHA1 is supported.

export interface OAuth1SignedRequest {
  /** All parameters from the Authorization header, the query and a URL-encoded body. */
  parameters: URLSearchParams;
  /** The text that the signature covers (RFC 5849, section 3.4.1). */
  baseString: string;
}

const REQUIRED_PARAMETERS = [
  'oauth_consumer_key',
  'oauth_signature',
  'oauth_signature_method',
  'oauth_timestamp',
  'oauth_nonce',
];

export function isUrlEncodedForm(request: Request): boolean {
  return /^application\/x-www-form-urlencoded/i.test(request.headers.get('content-type') ?? '');
}

/**
 * Collects a request's parameters and builds its signature base string, without verifying the signature. A URL-encoded
 * body is consumed, because it is signed (RFC 5849, section 3.4.1.3.1). Any other body is left unread.
 */
export async function readSignedRequest(request: Request): Promise<OAuth1SignedRequest> {
  const { origin, pathname, searchParams } = new URL(request.url);
  const form = new URLSearchParams(isUrlEncodedForm(request) ? await request.text() : '');
  const parameters = new URLSearchParams([...parseAuthorizationHeader(request.headers), ...searchParams, ...form]);
  requireWellFormed(parameters);

  // Parameters must be sorted by name and then by value (RFC 5849, section 3.4.1.3.2). Joining each pair with a space
  // achieves that, because a space sorts before every character that an encoded name can contain.
  const pairs = [...parameters]
    .filter(([name]) => name !== 'oauth_signature')
    .map((pair) => pair.map(percentEncode).join(' '))
    .sort();
  const normalized = pairs.join('&').replaceAll(' ', '=');
  return { parameters, baseString: [request.method, origin + pathname, normalized].map(percentEncode).join('&') };
}

export function isSignedWith(
  { parameters, baseString }: OAuth1SignedRequest,
  clientSecret: string,
  tokenSecret: string,
): boolean {
  const key = [clientSecret, tokenSecret].map(percentEncode).join('&');
  const expected = createHmac('sha1', key).update(baseString).digest('base64');
  return isSameSecret(expected, parameters.get('oauth_signature') ?? '');
}

export function unauthorized(error: string): HTTPException {
  const res = Response.json({ error }, { status: 401, headers: { 'www-authenticate': 'OAuth' } });
  return new HTTPException(401, { res });
}

/** Returns the pairs in a header of the form `OAuth name="value", ...`, without `realm` (RFC 5849, section 3.5.1). */
function parseAuthorizationHeader(headers: Headers): [string, string][] {
  const [, list = ''] = /^OAuth\s(.*)/i.exec(headers.get('authorization') ?? '') ?? [];
  const pairs = [...list.matchAll(/(?:^|,)\s*(\w+)="([^"]*)"/g)].filter(([, name]) => name !== 'realm');
  try {
    return pairs.map(([, name = '', value = '']) => [name, decodeURIComponent(value)]);
  } catch {
    throw new HTTPException(400, { message: 'The Authorization header is not percent-encoded rightly.' });
  }
}

function requireWellFormed(parameters: URLSearchParams): void {
  const names = [...parameters.keys()].filter((name) => name.startsWith('oauth_'));
  if (names.length === 0) throw unauthorized('Sign the request with OAuth 1.0a.');
  const missing = REQUIRED_PARAMETERS.find((name) => !parameters.get(name));
  if (missing) throw new HTTPException(400, { message: `The request has no ${missing}.` });
  if (new Set(names).size < names.length) throw new HTTPException(400, { message: 'Give each OAuth parameter once.' });
  if (parameters.get('oauth_signature_method') !== 'HMAC-SHA1' || (parameters.get('oauth_version') ?? '1.0') !== '1.0')
    throw new HTTPException(400, { message: 'Sign the request with HMAC-SHA1, as OAuth version 1.0.' });
}

/**
 * Percent-encodes as RFC 5849, section 3.6 requires, which includes five characters that `encodeURIComponent` skips.
 */
function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
