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
import { race, ratioRow, row, TENTPOST, timed } from './measure.js';
import { commitAll, tentpostSite, writeFiles } from './workload.js';

const [FOLLOWERS, INBOXES] = [10_000, 1000];

async function addFollowers(dataDir, inboxes) {
  const database = await openDatabase(dataDir);
  await migrate(database);
  const followers = new ContactStore(database, 'follower');
  await database.transaction(async () => {
    for (let number = 0; number < FOLLOWERS; number++) {
      const sharedInbox = inboxes[number % INBOXES];
      const id = new URL(`/users/${number}`, sharedInbox).href;
      await followers.save('activitypub', { id, url: id, name: `${number}` }, { inbox: `${id}/inbox`, sharedInbox });
    }
  });
  await database.close();
}

/** The least that any server must do: one RSA signature and one POST an inbox, as many at once as the companion. */
function bareLoop(inboxes) {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const body = JSON.stringify({ type: 'Create', object: { content: 'x'.repeat(800) } });
  const digest = `SHA-256=${createHash('sha256').update(body).digest('base64')}`;
  return () =>
    pLimit(200).map(inboxes, async (inbox) => {
      const date = new Date().toUTCString();
      const signed = `(request-target): post /inbox\nhost: ${new URL(inbox).host}\ndate: ${date}\ndigest: ${digest}`;
      const signature = createSign('sha256').update(signed).sign(privateKey, 'base64');
      await (await fetch(inbox, { method: 'POST', body, headers: { date, digest, signature } })).arrayBuffer();
    });
}

function residentMegabytes(pid) {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

export async function fanOut({ scratch, rounds }) {
  const servers = fork(new URL('inboxes.js', import.meta.url), [String(INBOXES)]);
  const [inboxes] = await once(servers, 'message');
  const root = tentpostSite(join(scratch, 'site'), (folder) => writeFiles(folder, { '2024-03-01-first.md': 'First' }), {
    companion: {},
  });
  await timed(root, [...TENTPOST, 'build']);
  await addFollowers(join(root, '.tentpost-data'), inboxes);

  const [node, ...args] = [...TENTPOST, 'serve', '--port', '0', '--allow-private-network'];
  const companion = spawn(node, args, { cwd: root, stdio: ['ignore', 'pipe', 'ignore'] });
  try {
    const [, url] = /listening at (\S+)/.exec(await once(companion.stdout, 'data'));
    await delay(3000);
    const idle = residentMegabytes(companion.pid);

    /** From the word to go until the last inbox has its request. */
    async function untilAllHaveIt(start) {
      const [all, started] = [once(servers, 'message', { signal: AbortSignal.timeout(120_000) }), performance.now()];
      await Promise.all([start(), all]);
      const seconds = (performance.now() - started) / 1000;
      // Lets the connections that were kept open close, so that the next contender opens its own.
      await delay(6000);
      return { seconds, megabytes: residentMegabytes(companion.pid) };
    }
    const loop = bareLoop(inboxes);
    const { Tentpost, bare } = await race(rounds, {
      async Tentpost(round) {
        writeFiles(root, {
          [`content/posts/new-${round}.md`]: `---\ndate: ${new Date().toISOString()}\n---\nNews ${round}`,
        });
        commitAll(root);
        await timed(root, [...TENTPOST, 'build']);
        return untilAllHaveIt(() => fetch(`${url}sync`, { method: 'POST' }));
      },
      bare: () => untilAllHaveIt(loop),
    });
    await delay(30_000);
    return [
      ratioRow('One post to 10,000 followers on 1,000 inboxes, to a bare sign-and-POST loop', Tentpost, bare, 3),
      row('The companion, idle after its start', idle, 150, { unit: ' MB' }),
      row('The companion, idle for 40 s after the fan-outs', residentMegabytes(companion.pid), 150, { unit: ' MB' }),
    ];
  } finally {
    servers.kill();
    companion.kill();
    await once(companion, 'close');
  }
}
