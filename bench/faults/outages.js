import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { startBlog } from './blog.js';
import { acceptSlowly, startDurablePostgres } from './kills.js';
import { checkFanOut, countReached, startInboxes } from './peers.js';
import { Senders } from './senders.js';
import { formatNumber, formatOutOf } from './trial.js';

const OUTAGE_MS = 5000;
const REPLIES_AFTER_OUTAGE = 500;
/** An outage must be logged, but must not flood the log. */
const MAX_LOG_LINES = 100;

/** Crashes PostgreSQL under two instances, and then starts it again. */
export async function runDatabaseOutage(trial) {
  const postgres = await startDurablePostgres(trial);
  const blog = await startBlog(trial, { count: 2, databaseUrl: postgres.url });
  await runOutage(trial, blog, { begin: postgres.crash, end: postgres.start });
}

/** Fills the disk under an instance that uses SQLite, and then frees the space. */
export async function runFullDisk(trial) {
  const disk = join(trial.scratch, 'disk');
  mkdirSync(disk);
  const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=32m', 'tmpfs', disk]).status === 0;
  if (isMounted) trial.addCleanup(() => execFileSync('umount', [disk]));
  trial.note('The disk', isMounted ? 'A tmpfs of 32 MB, filled' : 'A limit on file size, as mounting was refused');

  const blog = await startBlog(trial, { dataDir: join(disk, 'data') });
  await runOutage(
    trial,
    blog,
    isMounted ? createFullDiskOutage(join(disk, 'filler')) : createFileSizeOutage(blog.instances[0].pid),
  );
  const [{ integrity_check: verdict }] = await blog.query('PRAGMA integrity_check');
  trial.check("SQLite's integrity check", verdict, verdict === 'ok');
}

/** Returns an outage that grows `file` until the disk is full. */
function createFullDiskOutage(file) {
  return {
    begin() {
      try {
        for (;;) appendFileSync(file, Buffer.alloc(1024 * 1024));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    },
    end: () => rmSync(file),
  };
}

/** Returns an outage that makes a process's file writes fail, by setting its soft limit on file size to zero. */
function createFileSizeOutage(pid) {
  const limit = (bytes) => execFileSync('prlimit', ['--pid', String(pid), `--fsize=${bytes}:`]);
  return { begin: () => limit(0), end: () => limit('unlimited') };
}

/**
 * Breaks the database with `begin` while a post is being delivered and replies are arriving, and repairs it with `end`.
 * Checks that the instances keep serving the site, recover without a restart and lose nothing.
 */
async function runOutage(trial, blog, { begin, end }) {
  const inboxes = await startInboxes(trial, 600, { respond: acceptSlowly });
  await blog.addFollowers(inboxes);
  const senders = await Senders.start(trial, blog);
  const announce = await blog.buildNewPost();

  let replyLimit = Infinity;
  const sending = senders.keepSending((createdCount) => createdCount < replyLimit);
  await trial.waitFor('the load to begin', () => senders.acknowledged.length > 200);
  await announce();
  await trial.waitFor('the fan-out to begin', () => countReached(inboxes) > 0);
  await begin();
  await trial.waitFor('the first refusal', () => senders.deferred > 0);
  await delay(OUTAGE_MS);
  const pageResults = await Promise.all(blog.instances.map(async ({ url }) => (await fetch(url)).ok));
  await end();

  const acknowledgedBefore = senders.acknowledged.length;
  const ended = trial.elapsedSeconds;
  replyLimit = acknowledgedBefore + REPLIES_AFTER_OUTAGE;
  await trial.waitFor('a reply to be acknowledged again', () => senders.acknowledged.length > acknowledgedBefore);
  trial.note('From its end to the next 202, with no restart', `${(trial.elapsedSeconds - ended).toFixed(1)} s`);
  await sending;

  await senders.checkNothingLost();
  await checkFanOut(trial, blog, inboxes);
  const serving = pageResults.filter(Boolean).length;
  trial.check(
    'Instances that served the site meanwhile',
    formatOutOf(serving, pageResults.length),
    serving === pageResults.length,
  );
  const lines = Math.max(...blog.instances.map(({ log }) => log.split('\n').length - 1));
  trial.check(
    `Lines in an instance's log, 1 to ${MAX_LOG_LINES}`,
    formatNumber(lines),
    lines && lines <= MAX_LOG_LINES,
  );
}
