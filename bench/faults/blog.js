import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ContactStore } from '../../src/companion/core/contacts.ts';
import { rawSql } from '../../src/companion/store/database.ts';
import { openDatabase } from '../../src/companion/store/open.ts';
import { TENTPOST_COMMAND } from '../measure.js';
import { commitAll, createTentpostSite, writeFiles } from '../workload.js';

/** The blog's public URL. It is never fetched: the instances read the site from disk, and senders only sign for it. */
export const ORIGIN = 'https://blog.example/';

const [NODE, BIN] = TENTPOST_COMMAND;

/**
 * Builds a site with one post, whose id is `first`, and starts `count` instances of `tentpost serve` for it. Returns
 * once the site is synced. The instances use PostgreSQL if `databaseUrl` is set, and otherwise SQLite in `dataDir`.
 */
export async function startBlog(trial, { count = 1, databaseUrl = '', dataDir = join(trial.scratch, 'data') } = {}) {
  const writeFirstPost = (folder) => writeFiles(folder, { '2024-03-01-first.md': '---\nid: first\n---\nFirst' });
  const root = createTentpostSite(join(trial.scratch, 'site'), writeFirstPost, { url: ORIGIN, companion: {} });
  const build = () => promisify(execFile)(NODE, [BIN, 'build'], { cwd: root });
  await build();

  const start = () => startInstance(trial, root, dataDir, databaseUrl);
  const instances = await Promise.all(Array.from({ length: count }, start));
  const isSynced = async () => (await (await fetch(`${instances[0].url}healthz`)).json()).synced;
  await trial.waitFor('the first sync', isSynced);

  /** Opens the database only for one use. A connection left open would spare SQLite its crash recovery after a kill. */
  async function withDatabase(use) {
    const database = await openDatabase(databaseUrl || dataDir);
    return use(database).finally(() => database.close());
  }

  return {
    instances,
    query: (text) => withDatabase((database) => database.query(rawSql(text))),

    async killAndRestart(index) {
      await instances[index].stop('SIGKILL');
      instances[index] = await start();
    },

    /** Starts an instance in place of one that has stopped. */
    restart: async (index) => instances.splice(index, 1, await start()),

    addFollowers: (inboxes) => withDatabase((database) => addFollowers(database, inboxes)),

    /**
     * Builds the site with one more post. Returns a function that makes the companion sync, and so deliver the post.
     */
    async buildNewPost() {
      writeFiles(root, { 'content/posts/news.md': `---\ndate: ${new Date().toISOString()}\n---\nNews` });
      commitAll(root);
      await build();
      const isAccepted = async () => (await fetch(`${instances[0].url}sync`, { method: 'POST' })).ok;
      return () => trial.waitFor('a sync to be accepted', isAccepted);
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
    // Linux reports peak resident memory in kilobytes, as `VmHWM`.
    peakMegabytes: () => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024,
    /** Sends the signal, and returns the exit status. */
    async stop(signal) {
      child.kill(signal);
      return (await ended)[0];
    },
  };
  trial.addCleanup(() => instance.stop('SIGKILL'));
  child.stderr.on('data', (chunk) => {
    instance.log += chunk;
  });
  const [firstOutput] = await Promise.race([once(child.stdout, 'data'), ended]);
  instance.url = /listening at (\S+)/.exec(firstOutput)?.[1];
  if (!instance.url) throw new Error(`An instance did not start: ${instance.log}`);
  return instance;
}
