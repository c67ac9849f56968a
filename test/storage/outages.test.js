import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { createS3Storage } from '../../src/storage/s3.ts';
import { createSwiftStorage } from '../../src/storage/swift.ts';
import { expectAllOperationsToFail, expectUserError, FAST_RETRY_POLICY, get, listKeys, put, serve } from './helpers.js';

// These tests use a scripted server, for failures that a healthy one cannot be made to show. Every secret contains
// "hush", which must never appear in an error message.

async function openScriptedS3(handle, retryPolicy) {
  const { url, server } = await serve(handle);
  const env = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'hush', AWS_SESSION_TOKEN: 'hush-token' };
  return {
    server,
    storage: createS3Storage({ bucket: 'a', endpoint: url }, env, { ...FAST_RETRY_POLICY, ...retryPolicy }),
  };
}

async function openScriptedSwift(handle, retryPolicy) {
  const { url, server } = await serve((request, response) => {
    if (request.url !== '/auth') return handle(request, response);
    response.writeHead(200, { 'X-Storage-Url': `${url}/v1/account`, 'X-Auth-Token': 'hush-token' }).end();
  });
  const env = { ST_AUTH: `${url}/auth`, ST_USER: 'user', ST_KEY: 'hush' };
  return { server, storage: createSwiftStorage({ container: 'a' }, env, { ...FAST_RETRY_POLICY, ...retryPolicy }) };
}

describe.each([
  ['S3', openScriptedS3],
  ['Swift', openScriptedSwift],
])('%s', (service, open) => {
  test.each([
    ['answered 503', (_, response) => response.writeHead(503).end()],
    ['socket hang up', (request) => request.socket.destroy()],
    ['does not have', (_, response) => response.writeHead(404).end('<h1>No such site</h1>')],
    ['(403', (request, response) => response.writeHead(403).end(JSON.stringify(request.headers))],
    ['(401', (_, response) => response.writeHead(401).end()],
    ['(302', (_, response) => response.writeHead(302, { Location: '/portal' }).end()],
  ])('every operation fails without revealing a secret: %s', async (cause, handle) => {
    for (const message of await expectAllOperationsToFail((await open(handle)).storage)) {
      expect(message).toContain(service);
      expect(message).toContain(cause);
      expect(message).not.toContain('hush');
    }
  });

  test('times out on a silent server, but not on a slow download', async () => {
    const silent = await open(() => {}, { idleTimeoutMs: 200, attempts: 1 });
    expect(await expectUserError(get(silent.storage, 'a'))).toContain('silent for 0.2 s');
    const trickle = async (_, response) => {
      for (let count = 0; count < 70; count++) await delay(50, response.write('a'));
      response.end();
    };
    expect(await get((await open(trickle, { idleTimeoutMs: 3000 })).storage, 'a')).toHaveLength(70);
  });

  test('a response that is not a listing is an error, not an empty listing', async () => {
    const { storage } = await open((_, response) => response.end('<html>Sign in</html>'));
    expect(await expectUserError(listKeys(storage))).toContain(`is not one that ${service} gives`);
  });

  test('a download that breaks off fails', async () => {
    const { storage } = await open((request, response) => {
      response.writeHead(200, { 'Content-Length': 9 }).write('half', () => request.socket.destroy());
    });
    expect(await expectUserError(get(storage, 'a'))).toContain('broke off a download');
  });

  test('waits longer each time, and as long as Retry-After asks, then sends the whole body again', async () => {
    const arrivals = [];
    const answers = [[500], [502], [429, { 'Retry-After': '1' }], [200]];
    const handle = async (request, response) => {
      arrivals.push({ at: performance.now(), body: String(await buffer(request)) });
      response.writeHead(...answers.shift()).end();
    };
    const { storage } = await open(handle, { attempts: 4, initialDelayMs: 50 });
    await storage.write(['a'], new Blob(['once']).stream());
    expect(arrivals.map(({ body }) => body)).toEqual(Array(4).fill('once'));
    for (const [index, minMs] of [35, 70, 990].entries()) {
      expect(arrivals[index + 1].at - arrivals[index].at).toBeGreaterThan(minMs);
    }
  });

  test('fails at once if Retry-After asks for an hour', async () => {
    const later = new Date(Date.now() + 3_600_000).toUTCString();
    const { storage } = await open((_, response) => response.writeHead(503, { 'Retry-After': later }).end());
    expect(await expectUserError(get(storage, 'a'))).toMatch(/Try again in 3\d{3} s/);
  });

  test('a large upload waits for 100 Continue, and starts anyway if the server sends none', async () => {
    const { storage, server } = await open(() => {});
    const large = Buffer.alloc(2 << 20);
    server.once('checkContinue', (_, response) => response.writeHead(413).end());
    expect(await expectUserError(put(storage, 'a', large))).toContain('(413');

    let received;
    server.once('checkContinue', async (request, response) => {
      received = (await buffer(request)).length;
      response.end();
    });
    await put(storage, 'a', large);
    expect(received).toBe(large.length);
  });
});

test('S3 signs the session token, and reads keys that are encoded as Amazon does', async () => {
  let headers;
  const { storage } = await openScriptedS3((request, response) => {
    headers = request.headers;
    response.end(`<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">
      <Contents><Key>a+b%2Bc/%C3%A9</Key><Size>1</Size><Owner><ID>x</ID></Owner></Contents>
      <Contents><Key>folder/</Key></Contents>
      <EncodingType>url</EncodingType><IsTruncated>false</IsTruncated>
    </ListBucketResult>`);
  });
  expect(await listKeys(storage)).toEqual(['a b+c/é']);
  expect(headers['x-amz-security-token']).toBe('hush-token');
  expect(headers.authorization).toContain('x-amz-security-token');
});

test("an S3 error names the bucket's real region", async () => {
  const { storage } = await openScriptedS3((_, response) =>
    response.writeHead(301, { 'x-amz-bucket-region': 'eu-2' }).end(),
  );
  expect(await expectUserError(listKeys(storage))).toContain('Set `deploy.region` to "eu-2".');
});
