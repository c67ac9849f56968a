import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { createGuardedFetch } from '../../src/companion/core/guarded-fetch.ts';

async function serveOnLoopback(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

test('a redirect to another origin carries no signature, cookie or authorization', async () => {
  const location = await serveOnLoopback((request, response) => response.end(JSON.stringify(request.headers)));
  const url = await serveOnLoopback((_, response) => response.writeHead(302, { location }).end());
  const { fetch, close } = createGuardedFetch({ allowPrivateNetwork: true });
  onTestFinished(close);
  const names = ['accept', 'authorization', 'cookie', 'signature', 'signature-input'];
  const response = await fetch(url, { headers: Object.fromEntries(names.map((name) => [name, 'sent'])) });
  const received = await response.json();
  expect(names.filter((name) => received[name] === 'sent')).toEqual(['accept']);
});
