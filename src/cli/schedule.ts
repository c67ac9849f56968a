import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { nextDue } from '../content/next-due.ts';
import { packageFile } from '../package.ts';

const LOOK_MS = 1000;
const RETRY_MS = 5 * 60_000;

/**
 * Runs a Tentpost command whenever one of the site's scheduled posts falls due. It runs in a process of its own, so that
 * the server never holds the build's libraries. Gives a function that stops the watch.
 */
export function keepSchedule(root: string, args: string[], afterwards: () => void): () => void {
  let isRunning = false;
  let last: { due: number; ended: number } | undefined;
  const timer = setInterval(async () => {
    const due = nextDue(root);
    if (isRunning || due === undefined || Date.now() < due) return;
    // The same post is still due, so the last run did not publish it.
    if (due === last?.due && Date.now() < last.ended + RETRY_MS) return;
    isRunning = true;
    const hook = remoteHookOf(root);
    const child = hook
      ? spawn(hook, { stdio: 'inherit' })
      : spawn(process.execPath, [packageFile('bin/tentpost.js'), ...args, '--root', root], { stdio: 'inherit' });
    await once(child, 'close').catch(console.error);
    isRunning = false;
    last = { due, ended: Date.now() };
    afterwards();
  }, LOOK_MS);
  return () => clearInterval(timer);
}

/** Only its remote may build a remote's checkout: a push may be using it, and it may hold one that was rejected. */
function remoteHookOf(root: string): string | undefined {
  const bareDir = resolve(root, '../..');
  const hook = join(bareDir, 'hooks/publish-due');
  return resolve(root) === join(bareDir, 'tentpost/site') && existsSync(hook) ? hook : undefined;
}
