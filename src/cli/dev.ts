import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { requireContent } from '../content/site.ts';
import { Preview } from '../preview/preview.ts';
import { type Command, originOf, portOf } from './command.ts';
import { printProblems, progressPrinter, untilStopped } from './terminal.ts';

/** `tentpost dev` serves a live-reloading preview of the site, drafts included, until it is interrupted. */
export const command: Command = {
  options: {
    port: { value: 'N', help: 'The port to listen on (default: 4321)' },
    host: { value: 'H', help: 'The address to listen on (default: 127.0.0.1, which only this machine can reach)' },
  },

  async run({ root, values }) {
    const port = portOf(values.port ?? '4321');
    const host = values.host ?? '127.0.0.1';
    requireContent(root);
    const server = createServer().listen(port, host);
    await once(server, 'listening');

    const preview = new Preview({
      root,
      origin: originOf(host, (server.address() as AddressInfo).port),
      onProgress: progressPrinter(),
      onBuilt(problems) {
        printProblems(problems);
        console.log(problems.hasErrors ? 'The site does not build. Waiting for a change.' : 'The site is up to date.');
      },
    });
    server.on('request', (request, response) => {
      preview.respond(request, response).catch((error) => {
        console.error(error);
        response.writeHead(500).end('This page could not be rendered. The terminal says why.');
      });
    });
    console.log(`Previewing at ${await preview.ready()} with drafts. Press Ctrl+C to stop.`);

    await untilStopped();
    await preview.close();
    server.close().closeAllConnections();
    return undefined;
  },
};
