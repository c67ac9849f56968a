import { once } from 'node:events';
import { createServer } from 'node:http';
import send from 'send';
import { onTestFinished } from 'vitest';

/** Serves a folder on loopback until the test ends, as a static host that ignores `_headers`. Returns its URL. */
export async function serveFolder(folder) {
  // Idle connections stay open, since on a slow machine `fetch` may reuse one just as the server closes it.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    send(request, request.url.split('?')[0], {
      root: folder,
      dotfiles: 'allow',
      etag: false,
      lastModified: false,
    }).pipe(response);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}
