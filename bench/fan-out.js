import { fork, spawn } from 'node:child_process';
import { createHash, createSign, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import pLimit from 'p-limit';
import { ContactStore } from '../src/companion/core/contacts.ts';
import { migrate } from '../src/companion/store/migrate.ts';
import { openDatabase } from '../src/companion/store/open.ts';
import { buildRatioRow, buildRow, runInterleaved, runTimed, TENTPOST_COMMAND } from './measure.js';
import { commitAll, createTentpostSite, writeFiles } from './workload.js';

// Measures a fan-out: the delivery of one new post to the ActivityPub inbox of every follower.

const FOLLOWER_COUNT = 10_000;
const INBOX_COUNT = 1000;
/** The number of jobs that the companion runs at once. */
const CONCURRENCY = 200;
const STARTUP_SETTLE_MS = 3000;
const DELIVERY_TIMEOUT_MS = 120_000;
const KEEP_ALIVE_WAIT_MS = 6000;
/** How long the companion is left idle at the end, so that it can give memory back. */
const FINAL_IDLE_MS = 30_000;

/** Writes the followers straight into the companion's database, spread evenly over the shared inboxes. */
async function addFollowers(dataDir, inboxes) {
  const database = await openDatabase(dataDir);
  await migrate(database);
  const followers = new ContactStore(database, 'follower');
  await database.transaction(async () => {
    for (let number = 0; number < FOLLOWER_COUNT; number++) {
      const sharedInbox = inboxes[number % INBOX_COUNT];
      const id = new URL(`/users/${number}`, sharedInbox).href;
      await followers.save('activitypub', { id, url: id, name: `${number}` }, { inbox: `${id}/inbox`, sharedInbox });
    }
  });
  await database.close();
}

/**
 * Returns the baseline, which does the least that any server must do: one RSA signature and one POST for each inbox,
 * with the same concurrency as the companion.
 */
function createBaseline(inboxes) {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const body = JSON.stringify({ type: 'Create', object: { content: 'x'.repeat(800) } });
  const digest = `SHA-256=${createHash('sha256').update(body).digest('base64')}`;
  return () =>
    pLimit(CONCURRENCY).map(inboxes, async (inbox) => {
      const date = new Date().toUTCString();
      const signingString = `(request-target): post /inbox\nhost: ${new URL(inbox).host}\ndate: ${date}\ndigest: ${digest}`;
      const signature = createSign('sha256').update(signingString).sign(privateKey, 'base64');
      await (await fetch(inbox, { method: 'POST', body, headers: { date, digest, signature } })).arrayBuffer();
    });
}

/** Reads a process's resident memory. Linux reports it in kilobytes, as `VmRSS`. */
function readResidentMegabytes(pid) {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

export async function benchmarkFanOut({ scratch, rounds }) {
  const inboxProcess = fork(new URL('inboxes.js', import.meta.url), [String(INBOX_COUNT)]);
  const [inboxes] = await once(inboxProcess, 'message');
  const root = createTentpostSite(
    join(scratch, 'site'),
    (folder) => writeFiles(folder, { '2024-03-01-first.md': 'First' }),
    {
      companion: {},
    },
  );
  await runTimed(root, [...TENTPOST_COMMAND, 'build']);
  await addFollowers(join(root, '.tentpost-data'), inboxes);

  const [node, ...args] = [...TENTPOST_COMMAND, 'serve', '--port', '0', '--allow-private-network'];
  const companion = spawn(node, args, { cwd: root, stdio: ['ignore', 'pipe', 'ignore'] });
  try {
    const [, url] = /listening at (\S+)/.exec(await once(companion.stdout, 'data'));
    await delay(STARTUP_SETTLE_MS);
    const idleMegabytes = readResidentMegabytes(companion.pid);

    /** Measures the time from calling `start` until every inbox has received a request. */
    async function timeDelivery(start) {
      const allReached = once(inboxProcess, 'message', { signal: AbortSignal.timeout(DELIVERY_TIMEOUT_MS) });
      const started = performance.now();
      await Promise.all([start(), allReached]);
      const seconds = (performance.now() - started) / 1000;
      // Waits for keep-alive connections to close, so that the next contender has to open its own.
      await delay(KEEP_ALIVE_WAIT_MS);
      return { seconds, megabytes: readResidentMegabytes(companion.pid) };
    }
    const runBaseline = createBaseline(inboxes);
    const { Tentpost, bare } = await runInterleaved(rounds, {
      async Tentpost(round) {
        writeFiles(root, {
          [`content/posts/new-${round}.md`]: `---\ndate: ${new Date().toISOString()}\n---\nNews ${round}`,
        });
        commitAll(root);
        await runTimed(root, [...TENTPOST_COMMAND, 'build']);
        return timeDelivery(() => fetch(`${url}sync`, { method: 'POST' }));
      },
      bare: () => timeDelivery(runBaseline),
    });
    await delay(FINAL_IDLE_MS);
    return [
      buildRatioRow('One post to 10,000 followers on 1,000 inboxes, to a bare sign-and-POST loop', Tentpost, bare, {
        target: 3,
      }),
      buildRow('The companion, idle after its start', idleMegabytes, { target: 150, unit: ' MB' }),
      buildRow('The companion, idle for 40 s after the fan-outs', readResidentMegabytes(companion.pid), {
        target: 150,
        unit: ' MB',
      }),
    ];
  } finally {
    inboxProcess.kill();
    companion.kill();
    await once(companion, 'close');
  }
}
