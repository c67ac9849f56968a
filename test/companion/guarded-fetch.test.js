import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { createGuardedFetch } from '../../src/companion/core/guarded-fetch.ts';
import { isPublicAddress } from '../../src/runtime/public-address.ts';
import { serveHandler } from '../support/companion.js';

// Every URL here is a loopback mock's, and every name resolves through a stub to loopback.

function createTestFetch(options) {
  const resolve = async () => [{ address: '127.0.0.1', family: 4 }];
  const { fetch, close } = createGuardedFetch({ allowPrivateNetwork: true, resolve, ...options });
  onTestFinished(close);
  return fetch;
}

async function startMockServer(handler = () => new Response('Hello')) {
  const requests = [];
  const { url } = await serveHandler((request) => {
    requests.push(request);
    return handler(new URL(request.url));
  });
  return { url, port: new URL(url).port, requests };
}

test('addresses are classified by their range, also when embedded in IPv6', () => {
  const privateV4 =
    '127.0.0.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 224.0.0.1 255.255.255.255';
  const privateV6 = '::1 :: fc00::1 fe80::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1::';
  expect(`${privateV4} ${privateV6}`.split(' ').filter(isPublicAddress)).toEqual([]);
  expect(['172.32.0.1', '2a00::1'].map(isPublicAddress)).toEqual([true, true]);
});

test.each(['127.0.0.1', '127.1', '0x7f000001', '2130706433', '[::ffff:127.0.0.1]', 'innocent.example'])(
  'https://%s is refused as private',
  async (host) => {
    const { port, requests } = await startMockServer();
    const refused = createTestFetch({ allowPrivateNetwork: false })(`https://${host}:${port}/`);
    await expect(refused).rejects.toMatchObject({ isFinal: true, message: expect.stringContaining('private network') });
    expect(requests).toEqual([]);
  },
);

test('a name is looked up once, for the connection itself', async () => {
  const [{ port }, names] = [await startMockServer(), []];
  const fetch = createTestFetch({
    resolve: async (name) => (names.push(name) ? [{ address: '127.0.0.1', family: 4 }] : []),
  });
  expect(await (await fetch(`http://peer.example:${port}/`)).text()).toBe('Hello');
  expect(names).toEqual(['peer.example']);
});

test('plain http needs allowPrivateNetwork, and other schemes are never fetched, even by a redirect', async () => {
  const { url, requests } = await startMockServer(
    () => new Response(null, { status: 302, headers: { location: 'data:,x' } }),
  );
  await expect(createTestFetch({ allowPrivateNetwork: false })(url)).rejects.toThrow('not an https URL');
  expect(requests).toEqual([]);
  await expect(createTestFetch()(url)).rejects.toThrow('not an https URL');
});

test('redirects are limited, carry no credentials to another origin, and never repeat a POST', async () => {
  const other = await startMockServer();
  const { url } = await startMockServer(
    ({ pathname }) =>
      new Response(null, { status: 307, headers: { location: pathname === '/loop' ? '/loop' : other.url } }),
  );
  const fetch = createTestFetch();
  await expect(fetch(`${url}loop`)).rejects.toThrow('redirects more than');
  expect((await fetch(url, { headers: { authorization: 'secret' } })).url).toBe(other.url);
  expect(other.requests[0].headers.get('authorization')).toBeNull();
  expect((await fetch(url, { method: 'POST', body: 'x' })).status).toBe(307);
});

test('a response is limited in size after decompression, and in time even if its body stalls', async () => {
  const { url } = await startMockServer(({ pathname }) =>
    pathname === '/big'
      ? new Response(gzipSync(Buffer.alloc(2_000_000)), { headers: { 'content-encoding': 'gzip' } })
      : new Response(new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from('x')) })),
  );
  await expect(createTestFetch()(`${url}big`)).rejects.toThrow('longer than');
  await expect(createTestFetch({ timeoutMs: 200 })(url)).rejects.toMatchObject({ name: 'TimeoutError' });
});
