import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/**
 * Runs a server in a Node process until the test ends. Resolves to `{ url, child, output, stop }` once the output
 * matches `readyPattern`, whose first group is the URL.
 */
export async function startNode(args, readyPattern, { cwd, env } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, NO_COLOR: '1', ...env } });
  const ended = once(child, 'close');
  const server = {
    child,
    output: '',
    /** Sends the signal and returns the exit code. */
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await ended)[0];
    },
  };
  onTestFinished(() => server.stop('SIGKILL'));

  server.url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        server.output += chunk;
        const match = readyPattern.exec(server.output);
        if (match) resolve(match[1]);
      });
    }
    ended.then(() => reject(new Error(`It ended before it was ready:\n${server.output}`)));
  });
  return server;
}
