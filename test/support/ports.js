import { once } from 'node:events';
import { createServer } from 'node:net';

// Each Vitest worker has its own block of ports, below the range that the system assigns by itself. That keeps anything
// else from taking a port between the check here and its use.
const PORTS_PER_WORKER = 100;
const FIRST_PORT = 15_000 + PORTS_PER_WORKER * Number(process.env.VITEST_POOL_ID ?? 0);
let attemptCount = 0;

/** Returns a port that is free now, for a server that must know its port before it starts. */
export async function findFreePort() {
  for (let tries = 0; tries < PORTS_PER_WORKER; tries++) {
    // Offsetting by the process id makes two test runs on one machine unlikely to pick the same port.
    const port = FIRST_PORT + ((process.pid + attemptCount++) % PORTS_PER_WORKER);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) return once(server.close(), 'close').then(() => port);
  }
  throw new Error(`All ports from ${FIRST_PORT} to ${FIRST_PORT + PORTS_PER_WORKER - 1} are in use.`);
}
