import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Handler } from '../companion/app.ts';

export interface Listener {
  port: number;
  /** Takes no more connections, and answers the requests under way. A client that is too slow for that is cut off. */
  drain(): Promise<void>;
}

const HEADERS_MS = 10_000;
/** Time enough for an app to send a film, and for its post to be built. */
const LONGEST_REQUEST_MS = 5 * 60_000;
const MOST_CONNECTIONS = 10_000;
/** A burst beyond Node's 511 would wait for the system to ask again, seconds later, rather than be answered. */
const BACKLOG = 4096;
/** A request may have to fetch its sender's key, which can take ten seconds. */
const GRACE_MS = 12_000;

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
  // For a client that has stopped reading.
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

/** A busy connection, such as a proxy's, would otherwise bring requests for ever. */
function makeLast(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
}
