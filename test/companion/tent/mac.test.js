import { expect, test } from 'vitest';
import { computeMac, verifyMac } from '../../../src/companion/federation/tent/mac.ts';
import { signMac } from './peer.js';

test.each([
  ['GET', 'hmac-sha-1', undefined, '6T3zZzy2Emppni6bzL7kdRxUWL4='],
  ['POST', 'hmac-sha-1', undefined, 'SIBz/j9mI1Ba2Y+10wdwbQGv2Yk='],
  ['POST', 'hmac-sha-256', undefined, 'Xt51rtHY5F+jxKXMCoiKgXa3geofWW/7RANCXB1yu08='],
  ['POST', 'hmac-sha-1', 'asdf\nasdf', 'hqpo01mLJLSYDbxmfRgNMEw38Wg='],
])("the MAC of tentd's example: %s with %s and ext %j", (method, algorithm, ext, mac) => {
  const url = new URL('http://example.com/resource/1?b=1&a=2');
  expect(
    computeMac({ secret: '489dks293j39', algorithm }, { ts: '1336363200', nonce: 'dj83hs9s', method, url, ext }),
  ).toBe(mac);
});

test('a header without commas that signs the default port is accepted, as python-tent-client sends it', async () => {
  const holder = { key: { id: 'u:1', secret: 'secret', algorithm: 'hmac-sha-256' } };
  // With ftp:, the URL parser keeps the port 443, which it would drop as the default of https:.
  const header = signMac({ mac_key_id: 'u:1', mac_key: 'secret' }, 'GET', 'ftp://blog.example:443/tent/posts?limit=1');
  const headers = { authorization: header.replaceAll(',', '') };
  const request = new Request('https://blog.example:8443/tent/posts?limit=1', { headers });
  expect(await verifyMac(request, { consume: async () => true }, async () => holder)).toBe(holder);
});
