import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { nextDue } from '../content/next-due.ts';
import { packageFile } from '../package.ts';

const LOOK_MS = 1000;
const RETRY_MS = 5 * 60_000;

/**
 * Runs a Tentpost command whenever one of the site's scheduled posts falls due. It runs in a process of its own, so that
 * the server never holds the build's libraries. Gives a function that stops the watch.
 */
export function keepSchedule(root: string, args: string[], afterwards: () => void): () => void {
  let notBefore = 0;
  const timer = setInterval(async () => {
    if (Date.now() < Math.max(notBefore, nextDue(root) ?? Infinity)) return;
    notBefore = Infinity;
    const child = spawn(process.execPath, [packageFile('bin/tentpost.js'), ...args, '--root', root], {
      stdio: 'inherit',
    });
    const [status] = await once(child, 'close').catch(() => [1]);
    notBefore = status === 0 ? 0 : Date.now() + RETRY_MS;
    afterwards();
  }, LOOK_MS);
  return () => clearInterval(timer);
}
