import { createHmac, randomBytes } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { Nonces } from '../core/nonces.ts';
import { isSameSecret } from '../core/same-secret.ts';

export const MAC_ALGORITHMS = ['hmac-sha-256', 'hmac-sha-1'] as const;

export interface MacKey {
  id: string;
  secret: string;
  algorithm: (typeof MAC_ALGORITHMS)[number];
}

/** What a MAC covers. The body is no part of it. */
export interface Signed {
  ts: string;
  nonce: string;
  method: string;
  url: URL;
  ext?: string;
}

/** How far the signer's clock may be from ours. */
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

/** The `Authorization` header for one request. */
export function authorizationOf(key: MacKey, method: string, url: URL): string {
  const ts = String(Math.floor(Date.now() / 1000));
  const nonce = randomBytes(12).toString('hex');
  return `MAC id="${key.id}", ts="${ts}", nonce="${nonce}", mac="${macOf(key, { ts, nonce, method, url })}"`;
}

/** Gives whoever `find` says holds the key, or undefined for an unsigned request. Throws 401 or 403 for any other. */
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

  // python-tent-client signs the scheme's usual port, whichever it connects to.
  const urls = [new URL(request.url), Object.assign(new URL(request.url), { port: '' })];
  const expected = urls.map((url) => macOf(holder.key, { ts, nonce, method: request.method, url, ext }));
  if (!expected.some((one) => isSameSecret(one, mac))) throw forbidden('The MAC does not match the request.');
  const isFresh = Math.abs(Number(ts) * 1000 - Date.now()) <= WINDOW_MS;
  if (!isFresh) throw forbidden('The ts is more than five minutes from the time here.');
  // Some clients' nonces are short enough to repeat, so the time is remembered with them.
  if (!(await nonces.spend(JSON.stringify(['tent', id, ts, nonce]), 2 * WINDOW_MS, { isGranted: holder.isGranted }))) {
    throw forbidden('That signature has been used already.');
  }
  return holder;
}

/** Whose key the request claims to be signed with. It proves nothing. */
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

/** Some clients leave out the commas. */
function fieldsOf(header: string): Record<string, string | undefined> {
  if (!/^MAC\s/i.test(header)) return {};
  return Object.fromEntries([...header.matchAll(/\b(\w+)="([^"]*)"/g)].map(([, name, value]) => [name, value]));
}
