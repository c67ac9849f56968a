import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readNextDue } from '../content/dates/next-due.ts';
import { packageFile } from '../runtime/package.ts';

const POLL_INTERVAL_MS = 1000;
const RETRY_MS = 5 * 60_000;

/**
 * Runs the Tentpost command in `args` whenever one of the site's scheduled posts becomes due, and then calls
 * `afterRun`. Returns a function that stops the scheduler.
 * The command runs in a child process, so that the server never loads the build's libraries.
 */
export function startScheduler(root: string, args: string[], afterRun: () => void): () => void {
  let isRunning = false;
  let lastRun: { due: number; ended: number } | undefined;
  const timer = setInterval(async () => {
    // Each build saves the time of the next scheduled post. The value is in epoch milliseconds.
    const due = readNextDue(root);
    if (isRunning || due === undefined || Date.now() < due) return;
    // If the same post is still due, the last run failed to publish it, so the next attempt is delayed.
    if (due === lastRun?.due && Date.now() < lastRun.ended + RETRY_MS) return;
    isRunning = true;
    const hook = findPublishDueHook(root);
    const child = hook
      ? spawn(hook, { stdio: 'inherit' })
      : spawn(process.execPath, [packageFile('bin/tentpost.js'), ...args, '--root', root], { stdio: 'inherit' });
    await once(child, 'close').catch(console.error);
    isRunning = false;
    lastRun = { due, ended: Date.now() };
    afterRun();
  }, POLL_INTERVAL_MS);
  return () => clearInterval(timer);
}

/**
 * Returns the path of the `publish-due` script if `root` is `BARE_DIR/tentpost/site`, the checkout inside a bare git
 * repository that `tentpost remote init` set up. Only that script may build the checkout, because a push may be using
 * it, or it may hold a commit that was rejected.
 */
function findPublishDueHook(root: string): string | undefined {
  const bareDir = resolve(root, '../..');
  const hook = join(bareDir, 'hooks/publish-due');
  return resolve(root) === join(bareDir, 'tentpost/site') && existsSync(hook) ? hook : undefined;
}
