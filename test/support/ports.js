import { once } from 'node:events';
import { createServer } from 'node:net';

// Each Vitest worker has its own block of ports, below the range that the system assigns by itself. That keeps anything
// else from taking a port between the check here and its use.
const BLOCK = 100;
const FIRST = 15_000 + BLOCK * Number(process.env.VITEST_POOL_ID ?? 0);
let asked = 0;

/** Returns a port that is free now, for a server that must know its port before it starts. */
export async function freePort() {
  for (let tries = 0; tries < BLOCK; tries++) {
    // Offsetting by the process id makes two test runs on one machine unlikely to pick the same port.
    const port = FIRST + ((process.pid + asked++) % BLOCK);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) return once(server.close(), 'close').then(() => port);
  }
  throw new Error(`All ports from ${FIRST} to ${FIRST + BLOCK - 1} are in use.`);
}
