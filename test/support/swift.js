import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { findFreePort } from './ports.js';
import { describeWith } from './switches.js';

export const describeWithSwift = describeWith('TENTPOST_TEST_SWIFT', "Debian's Swift servers and memcached");

/** The number of objects on one page of a listing, in both the Swift and the S3 API. */
export const PAGE_SIZE = 10;

const USER = 'test:tester';
const KEY = 'the-secret-key';
const BACK_ENDS = ['account', 'container', 'object'];
/** The middleware of the proxy server, in pipeline order. */
const MIDDLEWARE = [
  'catch_errors',
  'gatekeeper',
  'memcache',
  'listing_formats',
  's3api',
  'tempauth',
  'copy',
  'slo',
  'dlo',
];
const START_TIMEOUT_MS = 120_000;

// A Python script that starts the container server with a small listing limit. Swift reads that limit only from
// /etc/swift, which tests must not change.
const SMALL_PAGES_SCRIPT = `import runpy
from swift.common import constraints
constraints.CONTAINER_LISTING_LIMIT = ${PAGE_SIZE + 1}
runpy.run_path('/usr/bin/swift-container-server', run_name='__main__')`;

const run = promisify(execFile);

/** Starts a real OpenStack Swift cluster on loopback. It also speaks S3, with its containers as the buckets. */
export async function startSwift() {
  const dir = mkdtempSync(join(tmpdir(), 'tentpost-swift-'));
  const servers = new Map();
  const halt = async (name) => {
    servers.get(name).child.kill('SIGKILL');
    await servers.get(name).ended;
  };
  const stop = async () => {
    await Promise.all([...servers.keys()].map(halt));
    rmSync(dir, { recursive: true, force: true });
  };

  const ports = await findFreePorts([...BACK_ENDS, 'proxy', 'memcached']);
  try {
    await configureCluster(dir, ports);
    const owner = await chownToServerUser(dir);
    for (const name of Object.keys(ports)) servers.set(name, launchServer(name, dir, ports[name], owner));
    await Promise.all([...servers.values()].map(waitUntilListening));
  } catch (error) {
    await stop();
    throw error;
  }

  const url = `http://127.0.0.1:${ports.proxy}`;
  const swift = {
    url,
    s3Env: { AWS_ENDPOINT_URL: url, AWS_ACCESS_KEY_ID: USER, AWS_SECRET_ACCESS_KEY: KEY, AWS_REGION: 'us-east-1' },
    swiftEnv: { ST_AUTH: `${url}/auth/v1.0`, ST_USER: USER, ST_KEY: KEY },
    async signIn() {
      const { headers } = await fetch(swift.swiftEnv.ST_AUTH, { headers: { 'X-Auth-User': USER, 'X-Auth-Key': KEY } });
      return { url: headers.get('X-Storage-Url'), token: headers.get('X-Auth-Token') };
    },
    /** Sends a signed-in request to a path below the account, without using Tentpost's storage code. */
    async fetch(path, init = {}) {
      const session = await swift.signIn();
      return fetch(`${session.url}/${path}`, { ...init, headers: { ...init.headers, 'X-Auth-Token': session.token } });
    },
    async createContainer(name) {
      const { ok, status } = await swift.fetch(name, { method: 'PUT' });
      if (!ok) throw new Error(`Swift answered ${status} to making ${name}.`);
    },
    /** Expires every token by emptying memcached, where Swift's TempAuth keeps them. */
    async expireTokens() {
      const socket = connect(ports.memcached, '127.0.0.1');
      socket.write('flush_all\r\n');
      await once(socket, 'data');
      socket.destroy();
    },
    /** Kills one of the cluster's servers, such as 'object'. The server cannot be restarted. */
    halt,
    stop,
  };
  return swift;
}

async function findFreePorts(names) {
  return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await findFreePort()])));
}

/** Writes each server's config file, and builds the rings that tell Swift where data is stored. */
async function configureCluster(dir, ports) {
  mkdirSync(join(dir, 'node/d1'), { recursive: true });
  const write = (name, filters, extraLines = []) => {
    const lines = [
      ...['[DEFAULT]', 'bind_ip=127.0.0.1', `bind_port=${ports[name]}`, 'workers=0', `swift_dir=${dir}`],
      ...[`devices=${dir}/node`, 'mount_check=false', 'disable_fallocate=true'],
      ...['[pipeline:main]', `pipeline=${filters.join(' ')} ${name}-server`],
      ...[`[app:${name}-server]`, `use=egg:swift#${name}`, ...extraLines],
    ];
    writeFileSync(join(dir, `${name}.conf`), `${lines.join('\n')}\n`);
  };
  const settings = {
    memcache: [`memcache_servers=127.0.0.1:${ports.memcached}`],
    s3api: [`max_bucket_listing=${PAGE_SIZE}`],
    tempauth: [`user_${USER.replace(':', '_')}=${KEY} .admin`],
  };
  const sections = MIDDLEWARE.flatMap((name) => [
    `[filter:${name}]`,
    `use=egg:swift#${name}`,
    ...(settings[name] ?? []),
  ]);
  write('proxy', MIDDLEWARE, ['account_autocreate=true', ...sections]);

  await Promise.all(
    BACK_ENDS.map(async (name) => {
      write(name, []);
      // The arguments of `create` ask for 2^4 partitions, one replica and no wait between moves.
      for (const step of ['create 4 1 0', `add r1z1-127.0.0.1:${ports[name]}/d1 1`, 'rebalance']) {
        await run('swift-ring-builder', [`${name}.builder`, ...step.split(' ')], { cwd: dir });
      }
    }),
  );
}

/** Under root, hands the folder to the user `swift` and returns that user's `{ uid, gid }`. Otherwise returns `{}`. */
async function chownToServerUser(dir) {
  if (userInfo().uid !== 0) return {};
  await run('chown', ['-R', 'swift', dir]);
  const readId = async (flag) => Number((await run('id', [flag, 'swift'])).stdout);
  return { uid: await readId('-u'), gid: await readId('-g') };
}

function launchServer(name, dir, port, owner) {
  const args = [join(dir, `${name}.conf`), '-v'];
  const commands = {
    memcached: ['memcached', '-l', '127.0.0.1', '-p', String(port), '-U', '0'],
    container: ['/usr/bin/python3', '-c', SMALL_PAGES_SCRIPT, ...args],
  };
  const [program, ...rest] = commands[name] ?? [`swift-${name}-server`, ...args];
  const log = join(dir, `${name}.log`);
  const output = openSync(log, 'w');
  const child = spawn(program, rest, { cwd: dir, stdio: ['ignore', output, output], ...owner });
  closeSync(output);
  return { name, port, log, child, ended: once(child, 'close').catch(() => {}) };
}

async function waitUntilListening({ name, port, log, child }) {
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (child.exitCode === null && child.signalCode === null && Date.now() < deadline) {
    const socket = connect(port, '127.0.0.1');
    const isUp = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (isUp) return;
    await delay(100);
  }
  throw new Error(`The ${name} server did not start:\n${readFileSync(log, 'utf8')}`);
}
