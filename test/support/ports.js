import { once } from 'node:events';
import { createServer } from 'node:net';

// Below the ports that a system hands out by itself, and a block for each worker, so that nobody takes one meanwhile.
const BLOCK = 100;
const FIRST = 15_000 + BLOCK * Number(process.env.VITEST_POOL_ID ?? 0);
let asked = 0;

/** For a server that must know its port before it starts. */
export async function freePort() {
  for (let tries = 0; tries < BLOCK; tries++) {
    // The process id keeps two runs on one machine apart, mostly.
    const port = FIRST + ((process.pid + asked++) % BLOCK);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) return once(server.close(), 'close').then(() => port);
  }
  throw new Error(`All ports from ${FIRST} to ${FIRST + BLOCK - 1} are in use.`);
}
