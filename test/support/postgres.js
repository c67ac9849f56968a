import { execFile } from 'node:child_process';
import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './ports.js';

const run = promisify(execFile);
/** Debian keeps the server's programs off the PATH. */
const VERSIONS = '/usr/lib/postgresql';

/** A real PostgreSQL on loopback. `emptyDatabase()` gives the URL of a new database, and `stop()` removes them all. */
export async function startPostgres() {
  const bin = join(VERSIONS, String(Math.max(...readdirSync(VERSIONS).map(Number))), 'bin');
  const dir = mkdtempSync(join(tmpdir(), 'tentpost-postgres-'));
  const owner = await ownerOf(dir);
  const tool = (name, ...args) => run(join(bin, name), args, { cwd: dir, ...owner });
  const port = await freePort();
  const remove = () => rmSync(dir, { recursive: true, force: true });

  try {
    await tool('initdb', '-D', 'db', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8', '--no-sync');
    await tool('pg_ctl', '-D', 'db', '-l', 'log', '-w', '-o', `-h 127.0.0.1 -p ${port} -k '' -F`, 'start');
  } catch (caught) {
    remove();
    throw caught;
  }

  let made = 0;
  return {
    async emptyDatabase() {
      const name = `test${++made}`;
      await tool('createdb', '-h', '127.0.0.1', '-p', String(port), '-U', 'postgres', name);
      return `postgres://postgres@127.0.0.1:${port}/${name}`;
    },
    stop: () => tool('pg_ctl', '-D', 'db', '-m', 'immediate', 'stop').finally(remove),
  };
}

/** PostgreSQL refuses to run as root. */
async function ownerOf(dir) {
  if (process.getuid() !== 0) return {};
  const [uid, gid] = await Promise.all(
    ['-u', '-g'].map(async (flag) => Number((await run('id', [flag, 'postgres'])).stdout)),
  );
  chownSync(dir, uid, gid);
  return { uid, gid };
}
