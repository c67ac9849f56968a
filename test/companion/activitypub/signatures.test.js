import { createPublicKey, generateKeyPairSync, hash, sign, subtle } from 'node:crypto';
import { signRequest, verifyRequest } from '@fedify/fedify/sig';
import { CryptographicKey } from '@fedify/vocab';
import { importPem } from '@fedify/vocab-runtime';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createCore } from '../../../src/companion/core/create-core.ts';
import { openKeys } from '../../../src/companion/federation/activitypub/keys.ts';
import {
  authenticate,
  SIGNATURE_LIFE_MS,
  verifySignature,
} from '../../../src/companion/federation/activitypub/signature.ts';
import { readSignature, SignatureError } from '../../../src/companion/federation/activitypub/signed-request.ts';
import { migrate } from '../../../src/companion/store/migrate.ts';
import { openEmptyDatabase } from '../../support/databases.js';

// No request here is sent: each is handed to the verifier as an object.

const INBOX = 'https://blog.example/ap/inbox';
const ACTOR = 'https://social.example/ann';
const KEY_ID = `${ACTOR}#main-key`;
const BODY = '{"content":"Grüße"}';
const MINUTE_MS = 60_000;
const DRAFT = 'draft-cavage-http-signatures-12';

const RSA = generateKeyPairSync('rsa', { modulusLength: 2048 });
const ED25519 = generateKeyPairSync('ed25519');
const toPem = (key, type = 'spki') => key.export({ type, format: 'pem' });
/** Returns the Unix time, in seconds, that lies the given number of minutes from now. */
const unixTimeInMinutes = (minutes) => Math.floor(Date.now() / 1000) + minutes * 60;
const computeDigest = (algorithm, body = BODY) => hash(algorithm, body, 'base64');
const signBase = (base, key) =>
  sign(key.asymmetricKeyType === 'rsa' ? 'sha256' : null, Buffer.from(base), key).toString('base64');

/** Returns the headers of a draft-cavage signature. `more` is appended to the Signature header as it is. */
function signWithCavage({
  covered = '(request-target) host date digest',
  more = '',
  key = RSA.privateKey,
  ...overrides
} = {}) {
  const headers = {
    host: 'blog.example',
    date: new Date().toUTCString(),
    digest: `SHA-256=${computeDigest('sha256')}`,
    ...overrides.headers,
  };
  const values = { '(request-target)': 'post /ap/inbox', ...headers, ...overrides.pseudoHeaders };
  const lines = covered.split(' ').map((name) => `${name}: ${values[name]}`);
  return {
    ...headers,
    signature: `keyId="${KEY_ID}",headers="${covered}",signature="${signBase(lines.join('\n'), key)}"${more}`,
  };
}

function signWithRfc9421({
  covered = '@method @target-uri content-digest',
  parameters = `;created=${unixTimeInMinutes(0)}`,
  contentDigest = `sha-256=:${computeDigest('sha256')}:`,
  key = RSA.privateKey,
} = {}) {
  const values = {
    '@method': 'POST',
    '@target-uri': INBOX,
    '@authority': 'blog.example',
    '@path': '/ap/inbox',
    'content-digest': contentDigest,
  };
  const names = covered.split(' ');
  const input = `(${names.map((name) => `"${name}"`).join(' ')});keyid="${KEY_ID}"${parameters}`;
  const base = [...names.map((name) => `"${name}": ${values[name]}`), `"@signature-params": ${input}`].join('\n');
  return { 'content-digest': contentDigest, 'signature-input': `s=${input}`, signature: `s=:${signBase(base, key)}:` };
}

async function isAccepted(headers, { url = INBOX, body = BODY, id = KEY_ID, pem = toPem(RSA.publicKey) } = {}) {
  try {
    const signature = readSignature(new Request(url, { method: 'POST', headers }), Buffer.from(body));
    return await verifySignature(signature, [{ id, pem }]);
  } catch (error) {
    if (error instanceof SignatureError) return false;
    throw error;
  }
}

/** Opens a core whose keys are stored in the format of the first release. */
async function openFederation(fetch) {
  const database = await openEmptyDatabase();
  await migrate(database);
  const core = createCore({ config: {}, database, url: 'https://blog.example/', fetch });
  const stored = { publicKey: toPem(RSA.publicKey), privateKey: toPem(RSA.privateKey, 'pkcs8'), secret: 'ab' };
  await core.settings.set('activitypub.keys', stored);
  return { core, keys: await openKeys(core) };
}

/** Stops the clock on a whole second, and returns a function that advances it. */
function freezeClock() {
  vi.useFakeTimers({ toFake: ['Date'], now: unixTimeInMinutes(0) * 1000 });
  onTestFinished(() => vi.useRealTimers());
  return (ms) => vi.setSystemTime(Date.now() + ms);
}

describe('Fedify, as an independent implementation', () => {
  test.for([
    ['POST', 'https://social.example/inbox', BODY],
    ['GET', 'https://social.example:8443/caf%C3%A9?page=2#key', undefined],
  ])('verifies our %s to %s', async ([method, url, body]) => {
    const { keys } = await openFederation();
    const headers = await keys.sign(url, { accept: 'application/activity+json' }, body);
    const publicKey = await importPem(keys.publicKeyPem);
    const loadNothing = () => Promise.reject(new Error('Nothing is fetched in this test.'));
    const verifyAt = (target) =>
      verifyRequest(new Request(target, { method, headers, body }), {
        documentLoader: loadNothing,
        contextLoader: loadNothing,
        keyCache: { get: async (id) => new CryptographicKey({ id, publicKey }), set: async () => {} },
      });
    expect((await verifyAt(url))?.id.href).toBe('https://blog.example/ap/actor#main-key');
    expect(await verifyAt('https://social.example/other')).toBeNull();
    expect(headers.get('signature')).toContain(`headers="(request-target) accept date ${body ? 'digest ' : ''}host"`);
  });

  test.for([DRAFT, 'rfc9421'])('signs a request under %s that the companion verifies', async (spec) => {
    const der = RSA.privateKey.export({ type: 'pkcs8', format: 'der' });
    const key = await subtle.importKey('pkcs8', der, { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }, true, ['sign']);
    const request = new Request(INBOX, { method: 'POST', body: BODY });
    const { headers } = await signRequest(request, key, new URL(KEY_ID), { spec });
    expect(headers.has('signature-input')).toBe(spec !== DRAFT);
    expect(await isAccepted(headers)).toBe(true);
    expect(await isAccepted(headers, { body: `${BODY} ` })).toBe(false);
    expect(await isAccepted(headers, { url: `${INBOX}2` })).toBe(false);
    expect(await isAccepted(headers, { id: `${ACTOR}#other-key` })).toBe(false);
  });
});

describe('a draft-cavage signature', () => {
  const withDateInMinutes = (minutes) => ({
    headers: { date: new Date(unixTimeInMinutes(minutes) * 1000).toUTCString() },
  });
  const created = unixTimeInMinutes(0);

  test.for([
    ['a date 50 minutes old', withDateInMinutes(-50)],
    ['a date 50 minutes ahead', withDateInMinutes(50)],
    ['the algorithm hs2019', { more: ', algorithm="hs2019"' }],
    ['a SHA-512 digest beside an unknown one', { headers: { digest: `x=1, sha-512=${computeDigest('sha512')}` } }],
    ['a SHA-1 digest', { headers: { digest: `SHA=${computeDigest('sha1')}` } }],
    [
      '(created) and (expires)',
      {
        covered: '(request-target) (created) (expires) host date digest',
        pseudoHeaders: { '(created)': created, '(expires)': created + 3000 },
        more: `,created=${created},expires=${created + 3000}`,
      },
    ],
  ])('is accepted with %s', async ([, options]) => expect(await isAccepted(signWithCavage(options))).toBe(true));

  test.for([
    ['no (request-target)', { covered: 'host date digest' }],
    ['no host', { covered: '(request-target) date digest' }],
    ['no date', { covered: '(request-target) host digest' }],
    ['no digest', { covered: '(request-target) host date' }],
    ['a header that is not there', { covered: '(request-target) host date digest accept' }],
    ['a date 70 minutes old', withDateInMinutes(-70)],
    ['a date 100 minutes ahead', withDateInMinutes(100)],
    ['an old created', { more: `,created=${unixTimeInMinutes(-70)}` }],
    ['a past expires', { more: `,expires=${unixTimeInMinutes(-1)}` }],
    ['an expires that is no number', { more: ',expires="soon"' }],
    ['a parameter given twice', { more: `,keyId="${KEY_ID}"` }],
    ['only an MD5 digest', { headers: { digest: `MD5=${computeDigest('md5')}` } }],
    [
      'one wrong digest of two',
      { headers: { digest: `SHA=${computeDigest('sha1')},SHA-256=${computeDigest('sha256', '')}` } },
    ],
  ])('is refused with %s', async ([, options]) => expect(await isAccepted(signWithCavage(options))).toBe(false));
});

describe('an RFC 9421 signature', () => {
  const createdNow = `;created=${unixTimeInMinutes(0)}`;

  test.for([
    ['@authority and @path for the URL', { covered: '@method @authority @path content-digest' }],
    [
      'more parameters',
      { parameters: `${createdNow};expires=${unixTimeInMinutes(50)};nonce="a,b";alg="rsa-v1_5-sha256"` },
    ],
    ['a SHA-512 digest', { contentDigest: `sha-512=:${computeDigest('sha512')}:` }],
  ])('is accepted with %s', async ([, options]) => expect(await isAccepted(signWithRfc9421(options))).toBe(true));

  test.for([
    ['no URL', { covered: '@method content-digest' }],
    ['only the host of the URL', { covered: '@method @authority content-digest' }],
    ['only the path of the URL', { covered: '@method @path content-digest' }],
    ['no method', { covered: '@target-uri content-digest' }],
    ['no digest', { covered: '@method @target-uri' }],
    ['only a SHA-1 digest', { contentDigest: `sha=:${computeDigest('sha1')}:` }],
    ['no created', { parameters: '' }],
    ['a created 70 minutes old', { parameters: `;created=${unixTimeInMinutes(-70)}` }],
    ['a created 100 minutes ahead', { parameters: `;created=${unixTimeInMinutes(100)}` }],
    ['a past expires', { parameters: `${createdNow};expires=${unixTimeInMinutes(-1)}` }],
    ["an algorithm that is not the key's", { parameters: `${createdNow};alg="hmac-sha256"` }],
    ['bad syntax', { parameters: `${createdNow};;` }],
  ])('is refused with %s', async ([, options]) => expect(await isAccepted(signWithRfc9421(options))).toBe(false));

  test('is refused if the request has a second signature', async () => {
    const headers = signWithRfc9421();
    expect(await isAccepted({ ...headers, 'signature-input': `${headers['signature-input']}, t=()` })).toBe(false);
  });
});

describe("an actor's key", () => {
  test.for([
    ['in PKCS #1 form', toPem(RSA.publicKey, 'pkcs1'), true],
    ['with spaces for line breaks', toPem(RSA.publicKey).replaceAll('\n', ' '), true],
    ['with CRLF line breaks', toPem(RSA.publicKey).replaceAll('\n', '\r\n'), true],
    ['that is cut short', toPem(RSA.publicKey).slice(0, 200), false],
  ])('%s', async ([, pem, isValid]) => expect(await isAccepted(signWithCavage(), { pem })).toBe(isValid));

  test('may be Ed25519 under RFC 9421, and is never ECDSA', async () => {
    const [key, pem] = [ED25519.privateKey, toPem(ED25519.publicKey)];
    expect(await isAccepted(signWithRfc9421({ key }), { pem })).toBe(true);
    expect(await isAccepted(signWithRfc9421(), { pem })).toBe(false);
    expect(await isAccepted(signWithCavage({ key }), { pem })).toBe(false);
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    expect(await isAccepted(signWithCavage({ key: privateKey }), { pem: toPem(createPublicKey(privateKey)) })).toBe(
      false,
    );
  });

  test('is cached for a day, after which a revoked key stops working', async () => {
    const advanceClock = freezeClock();
    const publicKey = { id: KEY_ID, publicKeyPem: toPem(RSA.publicKey) };
    const fetch = vi.fn(async (url) => {
      const document = { id: ACTOR, type: 'Person', inbox: `${ACTOR}/inbox`, publicKey };
      const response = Response.json(document, { headers: { 'content-type': 'application/activity+json' } });
      return Object.defineProperty(response, 'url', { value: url });
    });
    const federation = await openFederation(fetch);
    const send = () =>
      authenticate(
        federation,
        new Request(INBOX, { method: 'POST', headers: signWithCavage() }),
        Buffer.from(BODY),
        ACTOR,
      );

    await send();
    publicKey.publicKeyPem = toPem(ED25519.publicKey);
    advanceClock(23 * 60 * MINUTE_MS);
    await send();
    expect(fetch).toHaveBeenCalledTimes(1);
    advanceClock(61 * MINUTE_MS);
    await expect(send()).rejects.toMatchObject({ status: 401 });
    expect(fetch).toHaveBeenCalledTimes(2);
  });
});

test('a future-dated signature expires before its nonce does', async () => {
  const advanceClock = freezeClock();
  const headers = signWithRfc9421({ parameters: `;created=${unixTimeInMinutes(60)}` });
  expect(await isAccepted(headers)).toBe(true);
  advanceClock(SIGNATURE_LIFE_MS + 1);
  expect(await isAccepted(headers)).toBe(false);
});
