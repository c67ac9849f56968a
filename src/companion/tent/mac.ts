import { createHmac, randomBytes } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { Nonces } from '../core/nonces.ts';
import { isSameSecret } from '../core/same-secret.ts';

// Signs and verifies Tent requests. Tent 0.2 uses MAC access authentication:
// https://datatracker.ietf.org/doc/html/draft-ietf-oauth-v2-http-mac-01

export const MAC_ALGORITHMS = ['hmac-sha-256', 'hmac-sha-1'] as const;

export interface MacKey {
  id: string;
  secret: string;
  algorithm: (typeof MAC_ALGORITHMS)[number];
}

/** The parts of a request that a MAC covers. The body is not one of them. */
export interface Signed {
  /** The time of signing, in seconds since the epoch. */
  ts: string;
  nonce: string;
  method: string;
  url: URL;
  ext?: string;
}

/** How far the signer's clock may be from this server's. */
const WINDOW_MS = 5 * 60_000;

export function newSecret(): string {
  return randomBytes(24).toString('hex');
}

export function macOf({ secret, algorithm }: MacKey, { ts, nonce, method, url, ext = '' }: Signed): string {
  const port = url.port || (url.protocol === 'https:' ? 443 : 80);
  const fields = [ts, nonce, method.toUpperCase(), url.pathname + url.search, url.hostname, port, ext];
  return createHmac(algorithm === 'hmac-sha-1' ? 'sha1' : 'sha256', secret)
    .update(`${fields.join('\n')}\n`)
    .digest('base64');
}

/** Builds the Authorization header for one request, with the current time and a new nonce. */
export function authorizationOf(key: MacKey, method: string, url: URL): string {
  const ts = String(Math.floor(Date.now() / 1000));
  const nonce = randomBytes(12).toString('hex');
  return `MAC id="${key.id}", ts="${ts}", nonce="${nonce}", mac="${macOf(key, { ts, nonce, method, url })}"`;
}

/**
 * Verifies a request's MAC, time and nonce, and returns what `findKeyHolder` gave for its key id. Returns undefined for
 * an unsigned request. Throws a 401 for a malformed header or an unknown key, and a 403 for a bad signature.
 */
export async function verifyMac<Holder extends { key: MacKey; isGranted?: boolean }>(
  request: Request,
  nonces: Nonces,
  find: (keyId: string) => Promise<Holder | undefined>,
): Promise<Holder | undefined> {
  const header = request.headers.get('authorization');
  if (header === null) return undefined;
  const { id, ts, nonce, mac, ext } = fieldsOf(header);
  if (!id || !ts || !nonce || !mac) throw unauthorized('Authorization must be a MAC with id, ts, nonce and mac.');
  const holder = await find(id);
  if (!holder) throw unauthorized('No key has that id.');

  // python-tent-client always signs port 80 or 443, whichever port it connects to, so the default port is tried too.
  const urls = [new URL(request.url), Object.assign(new URL(request.url), { port: '' })];
  const expected = urls.map((url) => macOf(holder.key, { ts, nonce, method: request.method, url, ext }));
  if (!expected.some((one) => isSameSecret(one, mac))) throw forbidden('The MAC does not match the request.');
  const isFresh = Math.abs(Number(ts) * 1000 - Date.now()) <= WINDOW_MS;
  if (!isFresh) throw forbidden('The ts is more than five minutes from the time here.');
  // Some clients' nonces are short enough to repeat by chance, so a nonce is remembered together with its timestamp.
  if (!(await nonces.spend(JSON.stringify(['tent', id, ts, nonce]), 2 * WINDOW_MS, { isGranted: holder.isGranted }))) {
    throw forbidden('That signature has been used already.');
  }
  return holder;
}

/** Returns the key id that the request claims to be signed with, without checking the signature. */
export function claimedKeyId(request: Request): string | undefined {
  return fieldsOf(request.headers.get('authorization') ?? '').id;
}

export function unauthorized(error: string): HTTPException {
  const res = Response.json({ error }, { status: 401, headers: { 'www-authenticate': 'MAC' } });
  return new HTTPException(401, { res });
}

export function forbidden(message: string): HTTPException {
  return new HTTPException(403, { message });
}

/** Parses the `name="value"` pairs of the header. Commas are optional, because python-tent-client leaves them out. */
function fieldsOf(header: string): Record<string, string | undefined> {
  if (!/^MAC\s/i.test(header)) return {};
  return Object.fromEntries([...header.matchAll(/\b(\w+)="([^"]*)"/g)].map(([, name, value]) => [name, value]));
}
