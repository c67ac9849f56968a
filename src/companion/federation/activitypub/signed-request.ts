import { hash } from 'node:crypto';
import { cavage, httpbis, type Request as Message } from 'http-message-signatures';
import { isInnerList, parseDictionary, serializeInnerList, serializeItem } from 'structured-headers';

// Reads the HTTP signature of an incoming request, and makes every check that needs no key. The fediverse uses two
// schemes: draft-cavage-http-signatures-12 ("the draft") and its successor, RFC 9421. The library builds the text that
// was signed. What a signature must cover is left to the application (RFC 9421, section 3.2.1), so it is checked here.

/** How far the time of a signature may be from this server's clock, in either direction. */
export const MAX_CLOCK_SKEW_MS = 3_600_000;

/** A signature that is recent and covers the request, but has yet to be verified with a key. */
export interface RequestSignature {
  keyId: string;
  /** The time of signing, in a form that a replay cannot change without breaking the signature. */
  time: string;
  /** A name from RFC 9421, section 6.2.2. If it is absent, the type of the key decides. */
  algorithm?: string;
  /** The bytes that were signed: the "signature base" of RFC 9421, section 2.5. */
  base: Buffer;
  value: Buffer;
}

/** The request's signature is unacceptable with any key. The message is meant for the sender. */
export class SignatureError extends Error {}

/** Node's names for the hash algorithms of `Content-Digest` that are not deprecated (RFC 9530, section 7.2). */
const CONTENT_DIGEST_HASHES = new Map([
  ['sha-256', 'sha256'],
  ['sha-512', 'sha512'],
]);
/** The older `Digest` header also has SHA-1 (RFC 3230, section 4.1.1). */
const DIGEST_HASHES = new Map([...CONTENT_DIGEST_HASHES, ['sha', 'sha1']]);

const DRAFT_REQUIRED_HEADERS = ['(request-target)', 'host', 'date', 'digest'];

/** Throws a `SignatureError` unless the request has one recent signature that covers its method, URL and body. */
export function readSignature(request: Request, body: Uint8Array): RequestSignature {
  const message = { method: request.method, url: request.url, headers: Object.fromEntries(request.headers) };
  try {
    return request.headers.has('signature-input')
      ? readRfc9421Signature(message, body)
      : readDraftSignature(message, body);
  } catch (error) {
    if (error instanceof SignatureError) throw error;
    // The libraries throw on bad syntax, and on a covered component that the request does not have.
    throw new SignatureError('The signature is malformed, or covers a header that the request lacks.');
  }
}

function readDraftSignature(message: Message, body: Uint8Array): RequestSignature {
  const parameters = parseDraftParameters(getHeader(message, 'signature'));
  const { keyId, signature, headers = '', created, expires } = Object.fromEntries(parameters);
  const covered = headers.trim().split(/\s+/);
  if (!keyId || !signature || !DRAFT_REQUIRED_HEADERS.every((name) => covered.includes(name))) {
    throw new SignatureError('The request needs a signature that covers (request-target), host, date and digest.');
  }
  const date = getHeader(message, 'date');
  requireRecent(Date.parse(date));
  if (created !== undefined) requireRecent(Number(created) * 1000);
  if (expires !== undefined) requireUnexpired(Number(expires) * 1000);
  requireMatchingDigest(getHeader(message, 'digest'), DIGEST_HASHES, body);

  // The library spells a pseudo-header such as `(created)` as `@created`.
  const fields = covered.map((name) => name.replace(/^\((.*)\)$/, '@$1'));
  const base = cavage.formatSignatureBase(cavage.createSignatureBase(fields, message, parameters));
  // The `algorithm` parameter is ignored: fediverse servers mean RSA with SHA-256 by both `rsa-sha256` and `hs2019`.
  const algorithm = 'rsa-v1_5-sha256';
  return { keyId, time: date, algorithm, base: Buffer.from(base), value: Buffer.from(signature, 'base64') };
}

/** Skips a parameter that is malformed, and refuses one that is given twice (the draft, section 2.2). */
function parseDraftParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const pair of header.split(',')) {
    // The pattern matches `name="text"` or `name=123`.
    const [, name, quoted, number] = /^([A-Za-z]+)=(?:"([^"]*)"|(\d+))$/.exec(pair.trim()) ?? [];
    if (!name) continue;
    if (parameters.has(name)) throw new SignatureError('The signature gives a parameter twice.');
    parameters.set(name, quoted ?? number ?? '');
  }
  return parameters;
}

function readRfc9421Signature(message: Message, body: Uint8Array): RequestSignature {
  const incomplete = 'The request needs one signature, which covers @method, @target-uri and content-digest.';
  const inputs = [...parseDictionary(getHeader(message, 'signature-input'))];
  const [label = '', input] = inputs[0] ?? [];
  if (inputs.length !== 1 || !input || !isInnerList(input)) throw new SignatureError(incomplete);

  const [components, parameters] = input;
  // A component is compared with its parameters, since one such as `;key=` narrows what it covers (section 2.1.2).
  const fields = components.map((component) => serializeItem(component));
  const covers = (...names: string[]): boolean => names.every((name) => fields.includes(`"${name}"`));
  const coversUrl = covers('@target-uri') || covers('@authority', '@path');
  if (!coversUrl || !covers('@method', 'content-digest')) throw new SignatureError(incomplete);

  const { keyid: keyId, created, expires, alg } = Object.fromEntries(parameters);
  const [value] = parseDictionary(getHeader(message, 'signature')).get(label) ?? [];
  if (typeof keyId !== 'string' || typeof created !== 'number' || !(value instanceof ArrayBuffer)) {
    throw new SignatureError('The signature needs a value, and the parameters keyid and created.');
  }
  requireRecent(created * 1000);
  if (expires !== undefined) requireUnexpired(Number(expires) * 1000);
  requireMatchingDigest(getHeader(message, 'content-digest'), CONTENT_DIGEST_HASHES, body);

  const lines = httpbis.createSignatureBase({ fields }, message);
  const base = httpbis.formatSignatureBase([...lines, ['"@signature-params"', [serializeInnerList(input)]]]);
  const algorithm = alg?.toString().toLowerCase();
  return { keyId, time: String(created), algorithm, base: Buffer.from(base), value: Buffer.from(value) };
}

function getHeader({ headers }: Message, name: string): string {
  return String(headers[name] ?? '');
}

/** A time that could not be parsed is `NaN`, and is refused too. */
function requireRecent(timeMs: number): void {
  const isRecent = Math.abs(timeMs - Date.now()) <= MAX_CLOCK_SKEW_MS;
  if (!isRecent) throw new SignatureError("The signature's time is missing, or over an hour from the time here.");
}

function requireUnexpired(expiresMs: number): void {
  const isUnexpired = expiresMs >= Date.now();
  if (!isUnexpired) throw new SignatureError('The signature has expired.');
}

/**
 * A signature covers the body only through a digest header, which lists `algorithm=base64` pairs. At least one
 * algorithm must be known, and every known one must match.
 */
function requireMatchingDigest(header: string, hashes: Map<string, string>, body: Uint8Array): void {
  // The map keeps one value for each algorithm, so a header that repeats one cannot have the body hashed many times.
  const claimed = new Map<string, Buffer>();
  for (const pair of header.split(',')) {
    // `Content-Digest` puts colons around the value (RFC 9530, section 2), and `Digest` does not.
    const [, name = '', value = ''] = /^([\w-]+)=:?([^:]*)/.exec(pair.trim()) ?? [];
    const algorithm = hashes.get(name.toLowerCase());
    if (algorithm) claimed.set(algorithm, Buffer.from(value, 'base64'));
  }
  const allMatch = [...claimed].every(([algorithm, digest]) => hash(algorithm, body, 'buffer').equals(digest));
  if (claimed.size === 0 || !allMatch) {
    throw new SignatureError('The request needs a SHA-256 or SHA-512 digest that matches its body.');
  }
}
