import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from 'pg';
import { findFreePort } from './ports.js';

const run = promisify(execFile);
/** Debian installs the server's programs here, in a folder for each version, and not on the PATH. */
const VERSIONS_DIR = '/usr/lib/postgresql';

/**
 * Starts a real PostgreSQL server on loopback. `url` names its default database, `crash()` ends it abruptly, `start()`
 * restarts it, and `stop()` ends it and deletes its data. The default flag, -F, turns fsync off.
 */
export async function startPostgres({ flags = '-F' } = {}) {
  const bin = join(VERSIONS_DIR, String(Math.max(...readdirSync(VERSIONS_DIR).map(Number))), 'bin');
  const dir = mkdtempSync(join(tmpdir(), 'tentpost-postgres-'));
  const owner = await chownToServerUser(dir);
  const runTool = (name, ...args) => run(join(bin, name), args, { cwd: dir, ...owner });
  const port = await findFreePort();
  const remove = () => rmSync(dir, { recursive: true, force: true });

  const start = () =>
    runTool('pg_ctl', '-D', 'db', '-l', 'log', '-w', '-o', `-h 127.0.0.1 -p ${port} -k '' ${flags}`, 'start');
  const crash = () => runTool('pg_ctl', '-D', 'db', '-m', 'immediate', 'stop');

  try {
    // Most real servers do not sort text by its bytes as SQLite does, so this one uses a language's collation too.
    const locale = ['--locale=C.UTF-8', '--locale-provider=icu', '--icu-locale=en-US'];
    await runTool('initdb', '-D', 'db', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', ...locale, '--no-sync');
    await start();
  } catch (error) {
    remove();
    throw error;
  }
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, start, crash, stop: () => crash().finally(remove) };
}

/** Creates a database with a random name on the server, and returns its URL. */
export async function createDatabase(serverUrl, options = '') {
  const name = `test_${randomBytes(8).toString('hex')}`;
  const client = new Client(serverUrl);
  await client.connect();
  await client.query(`CREATE DATABASE ${name} ${options}`).finally(() => client.end());
  return new URL(name, serverUrl).href;
}

/**
 * PostgreSQL refuses to run as root. Under root, hands the folder to the user `postgres` and returns that user's `{
 * uid, gid }`. Otherwise returns `{}`.
 */
async function chownToServerUser(dir) {
  if (process.getuid() !== 0) return {};
  const [uid, gid] = await Promise.all(
    ['-u', '-g'].map(async (flag) => Number((await run('id', [flag, 'postgres'])).stdout)),
  );
  chownSync(dir, uid, gid);
  return { uid, gid };
}
