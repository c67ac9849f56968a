import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { RequestHandler } from '../companion/server/request-handler.ts';

export interface HttpListener {
  port: number;
  /** Stops accepting connections and waits for the requests in flight. After a timeout, it closes those that remain. */
  drain(): Promise<void>;
}

const HEADERS_TIMEOUT_MS = 10_000;
/** The time that one request may take. It is long enough for an app to upload a video, and for its post to be built. */
const REQUEST_TIMEOUT_MS = 5 * 60_000;
/** How often Node looks for connections that have passed one of the two timeouts above. */
const TIMEOUT_CHECK_INTERVAL_MS = 2000;
const MAX_CONNECTIONS = 10_000;
/**
 * The length of the queue of pending connections. With Node's default of 511, a larger burst of connections would have
 * to wait for TCP to retry, seconds later.
 */
const BACKLOG = 4096;
/** How long a shutdown waits for requests. One that has to fetch its sender's public key can take ten seconds. */
const DRAIN_TIMEOUT_MS = 12_000;

/** Starts the companion's HTTP server, with limits on slow clients and support for a graceful shutdown. */
export async function listen(handler: RequestHandler, port: number, host: string): Promise<HttpListener> {
  const handleRequest = getRequestListener(handler, { overrideGlobalObjects: false });
  const inFlight = new Set<ServerResponse>();
  const limits = {
    headersTimeout: HEADERS_TIMEOUT_MS,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionsCheckingInterval: TIMEOUT_CHECK_INTERVAL_MS,
  };

  // `server.listening` is false once a shutdown has begun.
  const server = createServer(limits, (request, response) => {
    inFlight.add(response);
    response.on('close', () => {
      inFlight.delete(response);
      if (!server.listening) server.closeIdleConnections();
    });
    if (!server.listening) disableKeepAlive(response);
    void handleRequest(request, response);
  });
  server.maxConnections = MAX_CONNECTIONS;
  // This socket timeout disconnects a client that has stopped reading the response.
  server.timeout = REQUEST_TIMEOUT_MS;
  await once(server.listen(port, host, BACKLOG), 'listening');

  return {
    port: (server.address() as AddressInfo).port,
    async drain() {
      for (const response of inFlight) disableKeepAlive(response);
      const timer = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
      await once(server.close(), 'close');
      clearTimeout(timer);
    },
  };
}

/**
 * Closes the connection after this response. A busy keep-alive connection, such as a proxy's, would otherwise keep
 * delivering requests during shutdown.
 */
function disableKeepAlive(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
}
