import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Starts a server under Node for the length of one test. Gives the first group of `ready`, once that is printed. */
export async function startNode(args, ready, { cwd, env } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, NO_COLOR: '1', ...env } });
  const ended = once(child, 'close');
  const server = {
    child,
    output: '',
    /** Gives the exit status. */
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
        const found = ready.exec(server.output);
        if (found) resolve(found[1]);
      });
    }
    ended.then(() => reject(new Error(`It ended before it was ready:\n${server.output}`)));
  });
  return server;
}
