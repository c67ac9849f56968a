import { createHmac, randomBytes } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { NonceStore } from '../../core/nonces.ts';
import { isSameSecret } from '../../core/same-secret.ts';

// Signs and verifies Tent requests. Tent 0.2 signs them with a message authentication code (MAC) and a shared key:
// https://datatracker.ietf.org/doc/html/draft-ietf-oauth-v2-http-mac-01

export const MAC_ALGORITHMS = ['hmac-sha-256', 'hmac-sha-1'] as const;

export interface MacKey {
  id: string;
  secret: string;
  algorithm: (typeof MAC_ALGORITHMS)[number];
}

/** The parts of a request that a MAC covers. The body is not one of them. */
export interface MacFields {
  /** The time of signing, in seconds since the epoch. */
  ts: string;
  nonce: string;
  method: string;
  url: URL;
  /** Optional text that the signer wants the MAC to cover too. */
  ext?: string;
}

/** How far the signer's clock may be from this server's. */
const MAX_CLOCK_SKEW_MS = 5 * 60_000;
/** A signature is accepted on both sides of its time, so its nonce must be remembered for twice the skew. */
const NONCE_LIFETIME_MS = 2 * MAX_CLOCK_SKEW_MS;
const SECRET_BYTES = 24;
const NONCE_BYTES = 12;

export function generateSecret(): string {
  return randomBytes(SECRET_BYTES).toString('hex');
}

export function computeMac({ secret, algorithm }: MacKey, { ts, nonce, method, url, ext = '' }: MacFields): string {
  const port = url.port || (url.protocol === 'https:' ? 443 : 80);
  const fields = [ts, nonce, method.toUpperCase(), url.pathname + url.search, url.hostname, port, ext];
  return createHmac(algorithm === 'hmac-sha-1' ? 'sha1' : 'sha256', secret)
    .update(`${fields.join('\n')}\n`)
    .digest('base64');
}

/** Builds the Authorization header for one request, with the current time and a new nonce. */
export function buildMacHeader(key: MacKey, method: string, url: URL): string {
  const ts = String(Math.floor(Date.now() / 1000));
  const nonce = randomBytes(NONCE_BYTES).toString('hex');
  return `MAC id="${key.id}", ts="${ts}", nonce="${nonce}", mac="${computeMac(key, { ts, nonce, method, url })}"`;
}

/**
 * Verifies a request's MAC, time and nonce, and returns what `findKeyHolder` gave for its key id. Returns undefined for
 * an unsigned request. Throws a 401 for a malformed header or an unknown key, and a 403 for a bad signature.
 * A holder with `bypassesNonceLimit` is an app that the owner has authorized, and is served even if the nonce store is full.
 */
export async function verifyMac<Holder extends { key: MacKey; bypassesNonceLimit?: boolean }>(
  request: Request,
  nonces: NonceStore,
  findKeyHolder: (keyId: string) => Promise<Holder | undefined>,
): Promise<Holder | undefined> {
  const header = request.headers.get('authorization');
  if (header === null) return undefined;
  const { id, ts, nonce, mac, ext } = parseMacHeader(header);
  if (!id || !ts || !nonce || !mac) throw unauthorized('Authorization must be a MAC with id, ts, nonce and mac.');
  const holder = await findKeyHolder(id);
  if (!holder) throw unauthorized('No key has that id.');

  // python-tent-client always signs port 80 or 443, whichever port it connects to, so the default port is tried too.
  const urls = [new URL(request.url), Object.assign(new URL(request.url), { port: '' })];
  const expected = urls.map((url) => computeMac(holder.key, { ts, nonce, method: request.method, url, ext }));
  if (!expected.some((candidate) => isSameSecret(candidate, mac)))
    throw forbidden('The MAC does not match the request.');
  const isFresh = Math.abs(Number(ts) * 1000 - Date.now()) <= MAX_CLOCK_SKEW_MS;
  if (!isFresh) throw forbidden('The ts is more than five minutes from the time here.');
  // Some clients' nonces are short enough to repeat by chance, so a nonce is remembered together with its timestamp.
  const nonceKey = JSON.stringify(['tent', id, ts, nonce]);
  const isUnused = await nonces.consume(nonceKey, NONCE_LIFETIME_MS, { bypassesNonceLimit: holder.bypassesNonceLimit });
  if (!isUnused) throw forbidden('That signature has been used already.');
  return holder;
}

/** Returns the key id that the request claims to be signed with, without checking the signature. */
export function readUnverifiedKeyId(request: Request): string | undefined {
  return parseMacHeader(request.headers.get('authorization') ?? '').id;
}

export function unauthorized(error: string): HTTPException {
  const res = Response.json({ error }, { status: 401, headers: { 'www-authenticate': 'MAC' } });
  return new HTTPException(401, { res });
}

export function forbidden(message: string): HTTPException {
  return new HTTPException(403, { message });
}

/** Parses the `name="value"` pairs of the header. Commas are optional, because python-tent-client leaves them out. */
function parseMacHeader(header: string): Record<string, string | undefined> {
  if (!/^MAC\s/i.test(header)) return {};
  return Object.fromEntries([...header.matchAll(/\b(\w+)="([^"]*)"/g)].map(([, name, value]) => [name, value]));
}
