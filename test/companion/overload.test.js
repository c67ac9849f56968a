import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Hono } from 'hono';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../../src/cli/listen.ts';
import { createRequestHandler } from '../../src/companion/server/request-handler.ts';

afterEach(() => vi.useRealTimers());

/**
 * Creates the companion's request handler with two routes: /wait blocks until `release` is called, and /fail throws.
 * `started` collects the body size of each request that has reached /wait.
 */
function startApp() {
  const [gate, started, log] = [Promise.withResolvers(), [], []];
  const routes = new Hono()
    .post('/wait', async (c) => {
      started.push((await c.req.text()).length);
      await gate.promise;
      return c.body(null, 202);
    })
    .get('/fail/:reason', (c) => Promise.reject(new Error(c.req.param('reason'))));
  const core = { url: 'https://blog.example/', config: {}, log: (line) => log.push(line) };
  const app = createRequestHandler(core, undefined, [routes], async () => new Response('A page'));
  return {
    started,
    log,
    release: gate.resolve,
    get: (path) => app(new Request(core.url + path)),
    post: (body) => app(new Request(`${core.url}wait`, { method: 'POST', body, duplex: 'half' })),
  };
}

const repeat = (length, create) => Array.from({ length }, create);

test.each([
  ['requests', 256, 'x'],
  ['bytes', 16, 'x'.repeat(1_048_576)],
])('with too many %s in flight the next request gets 503, and the site is still served', async (_, limit, body) => {
  const { started, release, get, post } = startApp();
  const waiting = repeat(limit, () => post(body));
  await expect.poll(() => started).toEqual(Array(limit).fill(body.length));
  const refused = await post(body);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '60']);
  expect((await get('')).status).toBe(200);

  release();
  expect(new Set((await Promise.all(waiting)).map(({ status }) => status))).toEqual(new Set([202]));
  expect((await post(body)).status).toBe(202);
});

test('large bodies leave room for small ones', async () => {
  const { started, release, post } = startApp();
  repeat(16, () => post('x'.repeat(1_048_576)));
  await expect.poll(() => started.length).toBe(16);
  const small = post('x');
  await expect.poll(() => started.at(-1)).toBe(1);
  release();
  expect((await small).status).toBe(202);
});

test('stalled request bodies block no other request, and time out with 408', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const { release, post } = startApp();
  release();
  const stalledRequests = repeat(300, () =>
    post(new ReadableStream({ start: (body) => body.enqueue(Buffer.from('{')) })),
  );
  expect((await post('x')).status).toBe(202);
  vi.advanceTimersByTime(20_000);
  expect(new Set((await Promise.all(stalledRequests)).map(({ status }) => status))).toEqual(new Set([408]));
});

test('an aborted request body is a client error, and is not logged', async () => {
  const { log, post } = startApp();
  const { status } = await post(new ReadableStream({ start: (body) => body.error(new Error('Aborted')) }));
  expect([status, log]).toEqual([400, []]);
});

test('a repeated error is logged once a minute, with its count', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const { log, get } = startApp();
  for (const reason of ['away', 'away', 'other', 'away']) expect((await get(`fail/${reason}`)).status).toBe(503);
  vi.advanceTimersByTime(60_000);
  await get('fail/away');
  expect(log).toEqual([/away/, /other/, /away.*and 2 more/s].map((pattern) => expect.stringMatching(pattern)));
});

describe('a draining server', () => {
  async function startPartialRequest() {
    const started = Promise.withResolvers();
    const echo = async (request) => {
      started.resolve();
      return new Response(await request.text().catch(() => ''));
    };
    const server = await listen(echo, 0, '127.0.0.1');
    const socket = connect(server.port, '127.0.0.1');
    onTestFinished(() => socket.destroy());
    socket.write('POST / HTTP/1.1\r\nHost: blog.example\r\nContent-Length: 4\r\n\r\nte');
    await started.promise;
    return { server, socket };
  }

  test('finishes a request in flight, closes its connection, and accepts no new one', async () => {
    const { server, socket } = await startPartialRequest();
    const drained = server.drain();
    await expect(once(connect(server.port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
    socket.write('nt');
    expect(await text(socket)).toMatch(/^HTTP\/1.1 200.*connection: close.*tent/is);
    await drained;
  });

  test('cuts off a client that never finishes', async () => {
    const { server, socket } = await startPartialRequest();
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    const drained = server.drain();
    vi.advanceTimersByTime(12_000);
    await drained;
    expect(await text(socket)).toBe('');
  });
});
