import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ContactStore } from '../../src/companion/core/contacts.ts';
import { rawSql } from '../../src/companion/store/database.ts';
import { openDatabase } from '../../src/companion/store/open.ts';
import { TENTPOST } from '../measure.js';
import { commitAll, tentpostSite, writeFiles } from '../workload.js';

/** Never looked up: the instances read the site from its folder, and senders only sign for this name. */
export const ORIGIN = 'https://blog.example/';

const [NODE, BIN] = TENTPOST;

/** A built site with the post `first`, and instances of `tentpost serve` that have synced it. */
export async function startBlog(trial, { count = 1, databaseUrl = '', dataDir = join(trial.scratch, 'data') } = {}) {
  const first = (folder) => writeFiles(folder, { '2024-03-01-first.md': '---\nid: first\n---\nFirst' });
  const root = tentpostSite(join(trial.scratch, 'site'), first, { url: ORIGIN, companion: {} });
  const build = () => promisify(execFile)(NODE, [BIN, 'build'], { cwd: root });
  await build();

  const start = () => startInstance(trial, root, dataDir, databaseUrl);
  const instances = await Promise.all(Array.from({ length: count }, start));
  const isSynced = async () => (await (await fetch(`${instances[0].url}healthz`)).json()).synced;
  await trial.until('the first sync', isSynced);

  /** A connection that stayed open would spare SQLite its recovery after a kill. */
  async function withStore(use) {
    const database = await openDatabase(databaseUrl || dataDir);
    return use(database).finally(() => database.close());
  }

  return {
    instances,
    rows: (text) => withStore((database) => database.query(rawSql(text))),

    async replace(index) {
      await instances[index].stop('SIGKILL');
      instances[index] = await start();
    },

    restart: async (index) => instances.splice(index, 1, await start()),

    addFollowers: (inboxes) => withStore((database) => addFollowers(database, inboxes)),

    /** Builds the site with one more post. Gives the function that tells the companion. */
    async writeNews() {
      writeFiles(root, { 'content/posts/news.md': `---\ndate: ${new Date().toISOString()}\n---\nNews` });
      commitAll(root);
      await build();
      const isAccepted = async () => (await fetch(`${instances[0].url}sync`, { method: 'POST' })).ok;
      return () => trial.until('a sync to be accepted', isAccepted);
    },
  };
}

function addFollowers(database, inboxes) {
  const followers = new ContactStore(database, 'follower');
  return database.transaction(async () => {
    for (const { url } of inboxes) {
      await followers.save('activitypub', { id: `${url}/owner`, url, name: 'Follower' }, { inbox: url });
    }
  });
}

async function startInstance(trial, root, dataDir, databaseUrl) {
  trial.signal.throwIfAborted();
  const args = [BIN, 'serve', '--port', '0', '--site', 'dist', '--data', dataDir, '--allow-private-network'];
  const env = { ...process.env, TENTPOST_DATABASE_URL: databaseUrl, TENTPOST_PASSWORD: 'for the trial' };
  const child = spawn(NODE, args, { cwd: root, env });
  const ended = once(child, 'close');
  const instance = {
    pid: child.pid,
    log: '',
    isRunning: () => child.exitCode === null && child.signalCode === null,
    peakMegabytes: () => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024,
    /** Gives the exit status. */
    async stop(signal) {
      child.kill(signal);
      return (await ended)[0];
    },
  };
  trial.afterwards(() => instance.stop('SIGKILL'));
  child.stderr.on('data', (chunk) => {
    instance.log += chunk;
  });
  const [said] = await Promise.race([once(child.stdout, 'data'), ended]);
  instance.url = /listening at (\S+)/.exec(said)?.[1];
  if (!instance.url) throw new Error(`An instance did not start: ${instance.log}`);
  return instance;
}
