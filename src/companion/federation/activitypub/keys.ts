import { createPrivateKey, generateKeyPair, hash, randomBytes, sign } from 'node:crypto';
import { promisify } from 'node:util';
import { cavage, type SigningKey } from 'http-message-signatures';
import type { Core } from '../../core/core.ts';
import { buildLocalActorIds } from './ids.ts';

/** The keys of the blog's ActivityPub actor. */
export interface Keys {
  publicKeyPem: string;
  /** A random key for HMACs, with which the companion recognizes values that it issued itself. */
  secret: string;
  /**
   * Returns the headers with `Host`, `Date` and `Signature` added. Without a body it signs a GET. With one it signs a
   * POST, and adds `Digest` too.
   */
  sign(url: string, headers: Record<string, string>, body?: string): Promise<Headers>;
}

/** Loads the actor's keys from the store. The first call generates them. */
export async function openKeys(core: Core): Promise<Keys> {
  const { publicKey, privateKey, secret } = await core.settings.getOrCreate('activitypub.keys', generateKeys);
  const keyObject = createPrivateKey(privateKey);
  const key: SigningKey = {
    id: new URL(buildLocalActorIds(core).key).href,
    alg: 'rsa-v1_5-sha256',
    // The library's own signer blocks the event loop. This one uses the thread pool, as a post goes to many inboxes.
    sign: (data) => promisify(sign)('sha256', data, keyObject),
  };
  return { publicKeyPem: publicKey, secret, sign: (url, headers, body) => signRequest(key, url, headers, body) };
}

/**
 * Signs every header by draft-cavage-http-signatures-12, section 2.3, which all fediverse servers accept. RFC 9421 is
 * not used, because some servers answer 202 to such a signature and then drop the activity.
 */
async function signRequest(
  key: SigningKey,
  url: string,
  unsigned: Record<string, string>,
  body?: string,
): Promise<Headers> {
  const { origin, host, pathname } = new URL(url);
  const headers = new Headers({ host, date: new Date().toUTCString(), ...unsigned });
  if (body) headers.set('digest', `SHA-256=${hash('sha256', body, 'base64')}`);
  const signed = await cavage.signMessage(
    { key, params: ['keyid', 'alg'], fields: ['@request-target', ...headers.keys()] },
    // The draft counts the query as part of `(request-target)`, but servers built on Fedify verify the path alone.
    { method: body ? 'POST' : 'GET', url: origin + pathname, headers: Object.fromEntries(headers) },
  );
  return new Headers(signed.headers);
}

async function generateKeys(): Promise<Record<'publicKey' | 'privateKey' | 'secret', string>> {
  const pair = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  return { ...pair, secret: randomBytes(32).toString('hex') };
}
