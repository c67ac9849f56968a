// The child process of fan-out.js, which runs many inbox servers on loopback. It sends the parent their URLs, and then
// a message each time that every inbox has received a request.

import { once } from 'node:events';
import { createServer } from 'node:http';

const count = Number(process.argv[2]);
const reached = new Set();

async function openInbox() {
  const server = createServer((request, response) => {
    request.resume().on('end', () => {
      response.writeHead(202).end();
      if (reached.add(server).size < count) return;
      reached.clear();
      process.send('all');
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/inbox`;
}

process.send(await Promise.all(Array.from({ length: count }, openInbox)));
