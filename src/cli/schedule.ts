import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { nextDue } from '../content/next-due.ts';
import { packageFile } from '../package.ts';

const LOOK_MS = 1000;
const RETRY_MS = 5 * 60_000;

/**
 * Runs the Tentpost command in `args` whenever one of the site's scheduled posts becomes due, and then calls
 * `afterRun`. Returns a function that stops the scheduler.
 * The command runs in a child process, so that the server never loads the build's libraries.
 */
export function keepSchedule(root: string, args: string[], afterwards: () => void): () => void {
  let isRunning = false;
  let last: { due: number; ended: number } | undefined;
  const timer = setInterval(async () => {
    const due = nextDue(root);
    if (isRunning || due === undefined || Date.now() < due) return;
    // If the same post is still due, the last run failed to publish it, so the next attempt is delayed.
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

/**
 * Returns the `publish-due` hook if `root` is the checkout inside a `tentpost remote` repository. Only the hook may
 * build that checkout, because a push may be using it, or it may hold a commit that was rejected.
 */
function remoteHookOf(root: string): string | undefined {
  const bareDir = resolve(root, '../..');
  const hook = join(bareDir, 'hooks/publish-due');
  return resolve(root) === join(bareDir, 'tentpost/site') && existsSync(hook) ? hook : undefined;
}
