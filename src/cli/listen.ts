import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Handler } from '../companion/app.ts';

export interface Listener {
  port: number;
  /** Stops accepting connections and waits for the requests in flight. After a timeout, it closes those that remain. */
  drain(): Promise<void>;
}

const HEADERS_MS = 10_000;
/** The timeout is long enough for an app to upload a video, and for its post to be built. */
const LONGEST_REQUEST_MS = 5 * 60_000;
const MOST_CONNECTIONS = 10_000;
/**
 * The length of the queue of pending connections. With Node's default of 511, a larger burst of connections would have
 * to wait for TCP to retry, seconds later.
 */
const BACKLOG = 4096;
/** The timeout allows for a request that has to fetch its sender's public key, which can take ten seconds. */
const GRACE_MS = 12_000;

/** Starts the companion's HTTP server, with limits on slow clients and support for a graceful shutdown. */
export async function listen(handler: Handler, port: number, host: string): Promise<Listener> {
  const answer = getRequestListener(handler, { overrideGlobalObjects: false });
  const underWay = new Set<ServerResponse>();
  const limits = { headersTimeout: HEADERS_MS, requestTimeout: LONGEST_REQUEST_MS, connectionsCheckingInterval: 2000 };

  const server = createServer(limits, (request, response) => {
    underWay.add(response);
    response.on('close', () => {
      underWay.delete(response);
      if (!server.listening) server.closeIdleConnections();
    });
    if (!server.listening) makeLast(response);
    void answer(request, response);
  });
  server.maxConnections = MOST_CONNECTIONS;
  // This socket timeout disconnects a client that has stopped reading the response.
  server.timeout = LONGEST_REQUEST_MS;
  await once(server.listen(port, host, BACKLOG), 'listening');

  return {
    port: (server.address() as AddressInfo).port,
    async drain() {
      for (const response of underWay) makeLast(response);
      const timer = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await once(server.close(), 'close');
      clearTimeout(timer);
    },
  };
}

/**
 * Closes the connection after this response. A busy keep-alive connection, such as a proxy's, would otherwise keep
 * delivering requests during shutdown.
 */
function makeLast(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
}
