import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { startBlog } from './blog.js';
import { acceptSlowly, durablePostgres } from './kills.js';
import { checkFanOut, reached, startInboxes } from './peers.js';
import { Senders } from './senders.js';
import { outOf, spelled } from './trial.js';

const OUTAGE_MS = 5000;
const MOST_LOG_LINES = 100;

export async function databaseAway(trial) {
  const postgres = await durablePostgres(trial);
  const blog = await startBlog(trial, { count: 2, databaseUrl: postgres.url });
  await outage(trial, blog, { begin: postgres.crash, end: postgres.start });
}

export async function fullDisk(trial) {
  const disk = join(trial.scratch, 'disk');
  mkdirSync(disk);
  const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=32m', 'tmpfs', disk]).status === 0;
  if (isMounted) trial.afterwards(() => execFileSync('umount', [disk]));
  trial.note('The disk', isMounted ? 'A tmpfs of 32 MB, filled' : 'A limit on file size, as mounting was refused');

  const blog = await startBlog(trial, { dataDir: join(disk, 'data') });
  await outage(trial, blog, isMounted ? filling(join(disk, 'filler')) : limiting(blog.instances[0].pid));
  const [{ integrity_check: verdict }] = await blog.rows('PRAGMA integrity_check');
  trial.check("SQLite's integrity check", verdict, verdict === 'ok');
}

function filling(file) {
  return {
    begin() {
      try {
        for (;;) appendFileSync(file, Buffer.alloc(1_048_576));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    },
    end: () => rmSync(file),
  };
}

function limiting(pid) {
  const limit = (bytes) => execFileSync('prlimit', ['--pid', String(pid), `--fsize=${bytes}:`]);
  return { begin: () => limit(0), end: () => limit('unlimited') };
}

/** The store fails in the middle of a fan-out and of a stream of replies, and later works again. */
async function outage(trial, blog, { begin, end }) {
  const inboxes = await startInboxes(trial, 600, { answer: acceptSlowly });
  await blog.addFollowers(inboxes);
  const senders = await Senders.start(trial, blog);
  const announce = await blog.writeNews();

  let enough = Infinity;
  const sending = senders.keepSending((written) => written < enough);
  await trial.until('the load to begin', () => senders.acknowledged.length > 200);
  await announce();
  await trial.until('the fan-out to begin', () => reached(inboxes) > 0);
  await begin();
  await trial.until('the first refusal', () => senders.putOff > 0);
  await delay(OUTAGE_MS);
  const pages = await Promise.all(blog.instances.map(async ({ url }) => (await fetch(url)).ok));
  await end();

  const [before, ended] = [senders.acknowledged.length, trial.seconds];
  enough = before + 500;
  await trial.until('a reply to be acknowledged again', () => senders.acknowledged.length > before);
  trial.note('From its end to the next 202, with no restart', `${(trial.seconds - ended).toFixed(1)} s`);
  await sending;

  await senders.checkNothingLost();
  await checkFanOut(trial, blog, inboxes);
  const { length: serving } = pages.filter(Boolean);
  trial.check('Instances that served the site meanwhile', outOf(serving, pages.length), serving === pages.length);
  const lines = Math.max(...blog.instances.map(({ log }) => log.split('\n').length - 1));
  trial.check(`Lines in an instance's log, 1 to ${MOST_LOG_LINES}`, spelled(lines), lines && lines <= MOST_LOG_LINES);
}
