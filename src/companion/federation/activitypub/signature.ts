import { createPublicKey, hash, type KeyObject } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import { createVerifier } from 'http-message-signatures';
import { JobFailure } from '../../core/job-failure.ts';
import { cacheActor, fetchActor, getCachedActor, type RemoteActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { haveSameOrigin } from './json.ts';
import { MAX_CLOCK_SKEW_MS, type RequestSignature, readSignature, SignatureError } from './signed-request.ts';

/** How long one signature can be accepted, and so how long it must be remembered to stop a replay. */
export const SIGNATURE_LIFE_MS = 2 * MAX_CLOCK_SKEW_MS;
/** A cached key is fetched again after this long, so a key that its owner has revoked stops working. */
const KEY_CACHE_TTL_MS = 86_400_000;

/** The one algorithm that is accepted for each type of key (RFC 9421, sections 3.3.2 and 3.3.6). */
const ALGORITHM_BY_KEY_TYPE: Record<string, string> = { rsa: 'rsa-v1_5-sha256', ed25519: 'ed25519' };

/** The actor's own server says that the account no longer exists. */
export class ActorGone extends HTTPException {}

/**
 * Verifies that a request is signed with one of the actor's keys, and throws an `HTTPException` if it is not.
 * The `nonce` in the result is the same for a replay of the request, however its headers are rewritten.
 */
export async function authenticate(
  federation: ActivityPubContext,
  request: Request,
  body: Uint8Array,
  actorId: string,
): Promise<{ actor: RemoteActor; nonce: string }> {
  const signature = requireSignature(request, body);
  if (!haveSameOrigin(signature.keyId, actorId)) {
    throw new HTTPException(403, { message: "The key is not the actor's." });
  }
  const nonce = `activitypub signature ${hash('sha256', body)} ${signature.time}`;

  const cached = await getCachedActor(federation.core, actorId);
  if (cached && cached.ageMs < KEY_CACHE_TTL_MS && (await verifySignature(signature, cached.actor.keys))) {
    return { actor: cached.actor, nonce };
  }
  // The actor is not in the cache, or may have changed its key.
  const actor = await fetchActor(federation, actorId).catch((error) => Promise.reject(toKeyFetchError(error)));
  if (!(await verifySignature(signature, actor.keys))) {
    throw unauthorized("The signature does not match the actor's key and this request.");
  }
  await cacheActor(federation.core, actor);
  return { actor, nonce };
}

function requireSignature(request: Request, body: Uint8Array): RequestSignature {
  try {
    return readSignature(request, body);
  } catch (error) {
    throw error instanceof SignatureError ? unauthorized(error.message) : error;
  }
}

/** True if the signature names one of these keys and was made with it. A key that cannot be parsed verifies nothing. */
export async function verifySignature(signature: RequestSignature, keys: RemoteActor['keys']): Promise<boolean> {
  const keyId = URL.parse(signature.keyId)?.href;
  const named = keys.find(({ id }) => new URL(id).href === keyId);
  const key = named && parsePublicKey(named.pem);
  const algorithm = ALGORITHM_BY_KEY_TYPE[key?.asymmetricKeyType ?? ''];
  // The key decides the algorithm, so a sender cannot choose a weaker one (RFC 9421, section 7.3.6).
  if (!key || !algorithm) return false;
  if (signature.algorithm !== undefined && signature.algorithm !== algorithm) return false;
  return (await createVerifier(key, algorithm)(signature.base, signature.value).catch(() => false)) === true;
}

/**
 * Reads a PEM key in the SPKI form (RFC 7468, section 13) or the PKCS #1 form (RFC 8017, appendix A.1.1).
 * It is decoded here because OpenSSL refuses a PEM whose line breaks have been lost or turned into spaces.
 */
function parsePublicKey(pem: string): KeyObject | undefined {
  // Without its `-----BEGIN …-----` and `-----END …-----` lines, a PEM is the key's DER bytes in base64.
  const der = Buffer.from(pem.replace(/-----[A-Z\s]+-----/g, ''), 'base64');
  try {
    return createPublicKey({ key: der, format: 'der', type: /BEGIN\s+RSA\s/.test(pem) ? 'pkcs1' : 'spki' });
  } catch {
    return undefined;
  }
}

/**
 * Converts a failure to fetch the actor into the inbox's answer: 401 if it is permanent, and 503 if a retry may help.
 * The answer leaves out what the remote server said, or a sender could use the inbox to read other URLs.
 */
function toKeyFetchError(error: unknown): HTTPException {
  const failure = error instanceof JobFailure ? error : undefined;
  if (failure?.status === 410) return new ActorGone(401, { message: 'The actor is gone.' });
  return new HTTPException(failure?.isFinal ? 401 : 503, { message: "The actor's key could not be fetched." });
}

/** A 401 whose challenge lists the headers to sign (draft-cavage-http-signatures-12, section 3.1.1). */
function unauthorized(message: string): HTTPException {
  const headers = { 'www-authenticate': 'Signature headers="(request-target) host date digest"' };
  return new HTTPException(401, { message, res: Response.json({ error: message }, { status: 401, headers }) });
}
