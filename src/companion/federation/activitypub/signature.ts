import { hash } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import { JobFailure } from '../../core/job-failure.ts';
import { cacheActor, fetchActor, getCachedActor, type RemoteActor } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { haveSameOrigin } from './json.ts';

/** Fedify accepts a signature from an hour before its time until an hour after. */
export const SIGNATURE_LIFE_MS = 2 * 3_600_000;
const KEY_LIFE_MS = 86_400_000;

/** The actor's own server says that the account no longer exists. */
export class ActorGone extends HTTPException {}

/** Proves that a request is the actor's own. `nonce` is the same for a replay, however its headers are rewritten. */
export async function authenticate(
  federation: ActivityPubContext,
  request: Request,
  body: Uint8Array<ArrayBuffer>,
  actorId: string,
): Promise<{ actor: RemoteActor; nonce: string }> {
  const { keyId, time } = signatureOf(request.headers);
  if (!haveSameOrigin(keyId, actorId)) throw new HTTPException(403, { message: "The key is not the actor's." });
  const nonce = `activitypub signature ${hash('sha256', body)} ${time}`;
  const copy = (): Request => new Request(request.url, { method: 'POST', headers: request.headers, body });

  const known = await getCachedActor(federation.core, actorId);
  if (known && known.ageMs < KEY_LIFE_MS && (await isSignedBy(copy(), known.actor))) {
    return { actor: known.actor, nonce };
  }
  // The actor may be new to us, or have a new key.
  const actor = await fetchActor(federation, actorId).catch((error) => Promise.reject(withoutKey(error)));
  if (!(await isSignedBy(copy(), actor))) {
    throw unsigned("The signature does not match the actor's key and this request, or is over an hour old.");
  }
  await cacheActor(federation.core, actor);
  return { actor, nonce };
}

/** Fedify does not insist that a signature covers the host or, under RFC 9421, anything at all. */
function signatureOf(headers: Headers): { keyId: string; time: string } {
  const input = headers.get('signature-input');
  if (input === null) {
    const signature = headers.get('signature') ?? '';
    const keyId = soleMatch(signature, /keyId="([^"]*)"/g);
    const covered = soleMatch(signature, /headers="([^"]*)"/g)?.split(' ');
    if (keyId && covered?.includes('host')) return { keyId, time: headers.get('date') ?? '' };
    throw unsigned('The request needs a signature that covers (request-target), host, date and digest.');
  }
  const covered = soleMatch(input, /=\(([^()]*)\)/g)?.split(' ') ?? [];
  const covers = (...names: string[]): boolean => names.every((name) => covered.includes(`"${name}"`));
  const [keyId, time] = [soleMatch(input, /;keyid="([^"]*)"/g), soleMatch(input, /;created=(\d+)/g)];
  const coversTarget = covers('@target-uri') || covers('@authority', '@path');
  if (keyId && time && coversTarget && covers('@method', 'content-digest')) return { keyId, time: `${Number(time)}` };
  throw unsigned('The request needs one signature, which covers @method, @target-uri and content-digest.');
}

function soleMatch(text: string, pattern: RegExp): string | undefined {
  const matches = [...text.matchAll(pattern)];
  return matches.length === 1 ? matches[0]?.[1] : undefined;
}

/** Fedify is handed the actor's keys and no means to fetch, so no other key can pass. */
async function isSignedBy(request: Request, { keys }: RemoteActor): Promise<boolean> {
  const [{ verifyRequest }, { CryptographicKey }, { importPem }] = await Promise.all([
    import('@fedify/fedify/sig'),
    import('@fedify/vocab'),
    import('@fedify/vocab-runtime'),
  ]);
  const fetchNothing = (url: string): Promise<never> => Promise.reject(new Error(`${url} is not the actor's key.`));
  const verified = await verifyRequest(request, {
    documentLoader: fetchNothing,
    contextLoader: fetchNothing,
    timeWindow: { hours: 1 },
    keyCache: {
      async get(id) {
        const key = keys.find((one) => new URL(one.id).href === id.href);
        return key ? new CryptographicKey({ id, publicKey: await importPem(key.pem) }) : null;
      },
      set: async () => {},
    },
    // It throws on a date, a key or a signature that cannot be parsed.
  }).catch(() => null);
  return keys.some(({ id }) => new URL(id).href === verified?.id?.href);
}

/** Says nothing of the answer, which would let a stranger read through us. */
function withoutKey(error: unknown): HTTPException {
  const { status, isFinal } = error instanceof JobFailure ? error : new JobFailure('');
  if (status === 410) return new ActorGone(401, { message: 'The actor is gone.' });
  return new HTTPException(isFinal ? 401 : 503, { message: "The actor's key could not be fetched." });
}

function unsigned(message: string): HTTPException {
  const headers = { 'www-authenticate': 'Signature headers="(request-target) host date digest"' };
  return new HTTPException(401, { message, res: Response.json({ error: message }, { status: 401, headers }) });
}
