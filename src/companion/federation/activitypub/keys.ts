import { createPrivateKey, generateKeyPair, hash, randomBytes, subtle } from 'node:crypto';
import { promisify } from 'node:util';
import type { Core } from '../../core/core.ts';
import { buildLocalActorIds } from './ids.ts';

export interface Keys {
  publicKeyPem: string;
  /** For what only this companion must be able to vouch for. */
  secret: string;
  /** The headers of a request that is signed now. */
  sign(url: string, headers: Record<string, string>, body?: string): Promise<Headers>;
}

export async function openKeys(core: Core): Promise<Keys> {
  const { publicKey, privateKey, secret } = await core.settings.getOrCreate('activitypub.keys', makeKeys);
  const der = createPrivateKey(privateKey).export({ type: 'pkcs8', format: 'der' });
  const key = await subtle.importKey('pkcs8', der, { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }, true, ['sign']);
  const keyId = new URL(buildLocalActorIds(core).key);

  // Fedify is loaded on first use, as it takes longer than all the rest of a start.
  let fedify: Promise<typeof import('@fedify/fedify/sig')> | undefined;
  return {
    publicKeyPem: publicKey,
    secret,
    async sign(url, headers, body) {
      fedify ??= import('@fedify/fedify/sig');
      const request = new Request(url, { method: body ? 'POST' : 'GET', headers });
      // Given the body in place of its digest, Fedify would make three streams of it for each inbox.
      if (body) request.headers.set('digest', `SHA-256=${hash('sha256', body, 'base64')}`);
      // Every server knows the draft. Some answer 202 to an RFC 9421 signature and then drop the activity.
      const spec = 'draft-cavage-http-signatures-12';
      return (await (await fedify).signRequest(request, key as CryptoKey, keyId, { spec, body: null })).headers;
    },
  };
}

async function makeKeys(): Promise<Record<'publicKey' | 'privateKey' | 'secret', string>> {
  const pair = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  return { ...pair, secret: randomBytes(32).toString('hex') };
}
