import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { uploadSite } from '../../src/publish/upload.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { openStorage } from '../../src/storage/open.ts';
import { createS3Storage } from '../../src/storage/s3.ts';
import { createSwiftStorage } from '../../src/storage/swift.ts';
import { createTestSite, formatPost, runTentpost } from '../support/sites.js';
import { describeWithSwift, PAGE_SIZE, startSwift } from '../support/swift.js';
import { testStorageContract } from './contract.js';
import {
  createUploads,
  expectAllOperationsToFail,
  expectUserError,
  FAST_RETRY_POLICY,
  get,
  listKeys,
  put,
  readContents,
  serve,
  startRelay,
} from './helpers.js';

describeWithSwift('a real Swift server', () => {
  let swift;
  let containers = 0;
  beforeAll(async () => {
    swift = await startSwift();
  });
  afterAll(() => swift?.stop());

  async function createContainer() {
    const name = `blog-${++containers}`;
    await swift.createContainer(name);
    return name;
  }

  const s3 = {
    service: 'S3',
    secret: 'AWS_SECRET_ACCESS_KEY',
    back: createS3Storage,
    target: (bucket, prefix) => ({ type: 's3', bucket, prefix }),
    env: (url = swift.url) => ({
      ...swift.s3Env,
      AWS_ENDPOINT_URL: url,
      AWS_ENDPOINT_URL_S3: '',
      AWS_SESSION_TOKEN: '',
    }),
  };
  const tempAuth = {
    service: 'Swift',
    secret: 'ST_KEY',
    back: createSwiftStorage,
    target: (container, prefix) => ({ type: 'swift', container, prefix }),
    env: (url = swift.url) => ({ ...swift.swiftEnv, ST_AUTH: `${url}/auth/v1.0` }),
  };

  describe.each([s3, tempAuth])('as $service', ({ service, secret, back, target, env }) => {
    const open = (name, { prefix, url } = {}) => openStorage(target(name, prefix), '.', env(url));

    testStorageContract(async () => open(await createContainer()));

    test('follows a listing over its pages, and stays inside its prefix', async () => {
      const name = await createContainer();
      const relay = await startRelay(swift.url);
      const storage = await open(name, { prefix: 'my blog/é', url: relay.url });
      const keys = Array.from({ length: PAGE_SIZE * 2 + 5 }, (_, index) => `${index}.html`).sort();
      await Promise.all(keys.map((key) => put(storage, key, key)));
      for (const key of ['my blog/éa', 'my blog/é/folder/']) await swift.fetch(`${name}/${key}`, { method: 'PUT' });

      expect(await listKeys(storage)).toEqual(keys);
      expect(relay.requests.filter((request) => request.includes('prefix=')).length).toBeGreaterThanOrEqual(3);
      expect(await (await swift.fetch(`${name}/my blog/é/0.html`)).text()).toBe('0.html');
    });

    test('serves an upload with its type and caching, also when only those changed', async () => {
      const name = await createContainer();
      const fetchServingHeaders = async (key) => {
        const { headers } = await swift.fetch(`${name}/${key}`, { method: 'HEAD' });
        return `${headers.get('Content-Type')} | ${headers.get('Cache-Control')}`;
      };
      const [photo, page] = createUploads({ 'a.jpg': 'a', 'b.html': 'b' });
      await uploadSite(await open(name), [photo, page]);
      expect(await fetchServingHeaders('a.jpg')).toBe('image/jpeg | public, max-age=31536000, immutable');
      expect(await fetchServingHeaders('b.html')).toBe('text/html; charset=utf-8 | public, max-age=0, must-revalidate');
      await uploadSite(await open(name), [photo, { ...page, type: 'text/plain' }]);
      expect(await fetchServingHeaders('b.html')).toMatch(/^text\/plain/);
    });

    test('an upload gets through dropped connections and a busy server', async () => {
      const name = await createContainer();
      const tries = new Map();
      const relay = await startRelay(swift.url, (request, response) => {
        const key = request.method + request.url;
        tries.set(key, (tries.get(key) ?? 0) + 1);
        if (tries.get(key) === 1) return request.socket.destroy();
        return tries.get(key) === 2 && response.writeHead(503).end();
      });
      const site = { 'a.jpg': 'a'.repeat(2 << 20), 'b.html': 'b' };
      await uploadSite(back(target(name), env(relay.url), FAST_RETRY_POLICY), createUploads(site));
      expect(await readContents(await open(name))).toEqual(site);
    });

    test('a missing bucket is an error', async () => {
      for (const message of await expectAllOperationsToFail(await open('missing')))
        expect(message).toMatch(/does not have .*"missing"/);
    });

    test('a wrong secret is an error that names the variable, and not its value', async () => {
      const storage = await openStorage(target(await createContainer()), '.', { ...env(), [secret]: 'hush' });
      for (const message of await expectAllOperationsToFail(storage)) {
        expect(message).toContain(secret);
        expect(message).not.toContain('hush');
      }
    });

    test('a server that goes away is an error', async () => {
      const relay = await startRelay(swift.url);
      const storage = back(target(await createContainer()), env(relay.url), FAST_RETRY_POLICY);
      await put(storage, 'a.txt', 'a');
      relay.close();
      for (const message of await expectAllOperationsToFail(storage))
        expect(message).toContain(`${service} at ${relay.url} is not available`);
    });

    test('`tentpost publish`, killed half way and run again, sends the rest; then only what changed', async () => {
      const name = await createContainer();
      const files = { 'content/one.md': formatPost(), 'content/two.md': formatPost({}, 'Two.') };
      const site = createTestSite(files, { deploy: target(name) });
      const args = ['publish', '--root', site.root];
      const written = [];
      let child;
      const relay = await startRelay(swift.url, ({ method, url }) => {
        if (method === 'PUT') written.push(url);
        return method === 'PUT' && url.endsWith('/feed.xml') && child.kill('SIGKILL');
      });
      const publish = async () => {
        written.length = 0;
        const { status, stderr } = await runTentpost(args, { env: env(relay.url) });
        expect(status, stderr).toBe(0);
      };

      const options = { env: { ...process.env, ...env(relay.url) }, stdio: 'ignore' };
      child = spawn(process.execPath, [packageFile('bin/tentpost.js'), ...args], options);
      expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
      expect((await swift.fetch(`${name}/tentpost.json`)).status).toBe(404);
      expect(written.join()).toContain('/posts/one/index.html');

      await publish();
      expect(written.join()).not.toContain('/posts/one/index.html');
      const page = await swift.fetch(`${name}/posts/two/index.html`);
      expect(page.headers.get('Content-Type')).toMatch(/^text\/html/);
      expect(await page.text()).toContain('Two.');
      expect((await (await swift.fetch(`${name}/tentpost.json`)).json()).posts).toHaveLength(2);

      rmSync(join(site.root, 'content/two.md'));
      await publish();
      expect(written.join()).not.toContain('/theme/');
      expect((await swift.fetch(`${name}/posts/two/index.html`)).status).toBe(404);
      expect((await swift.fetch(`${name}/posts/one/index.html`)).status).toBe(200);
    });
  });

  test('an expired token is renewed once for all requests under way', async () => {
    const relay = await startRelay(swift.url);
    const storage = await openStorage(tempAuth.target(await createContainer()), '.', tempAuth.env(relay.url));
    await listKeys(storage);
    await swift.expireTokens();
    const files = { a: 'a', b: 'b', c: 'c', d: 'd' };
    await Promise.all(Object.entries(files).map(([key, content]) => put(storage, key, content)));
    expect(await readContents(storage)).toEqual(files);
    expect(relay.requests.filter((request) => request.includes('/auth/'))).toHaveLength(2);
  });

  test('a large upload outlives its token', async () => {
    const storage = await openStorage(tempAuth.target(await createContainer()), '.', tempAuth.env());
    await listKeys(storage);
    await swift.expireTokens();
    await put(storage, 'large', Buffer.alloc(8 << 20));
    expect((await storage.stat(['large'])).size).toBe(8 << 20);
  });

  describe('behind a mock of Keystone v3', () => {
    const PASSWORD = { OS_USERNAME: 'ann', OS_PASSWORD: 'hush', OS_PROJECT_NAME: 'blog', OS_REGION_NAME: 'north' };

    /**
     * Opens a store through a mock of Keystone, OpenStack's identity service. In its catalog, only the public endpoint
     * in the north and the internal one in the south lead to the account.
     */
    async function openBehindKeystone(variables, path = '/v3') {
      const signIns = [];
      const keystone = await serve(async (request, response) => {
        if (`${request.method} ${request.url}` !== 'POST /v3/auth/tokens') return response.writeHead(404).end();
        const { auth } = await json(request);
        signIns.push(auth);
        if (!JSON.stringify(auth).includes('"hush"')) return response.writeHead(401).end(JSON.stringify(auth));
        const { url, token } = await swift.signIn();
        const createEndpoint = (region, interfaceName, url = `${keystone.url}/wrong`) => ({
          region,
          region_id: region,
          interface: interfaceName,
          url,
        });
        const endpoints = [
          createEndpoint('south', 'public'),
          createEndpoint('north', 'internal'),
          createEndpoint('north', 'public', url),
        ];
        const catalog = [
          { type: 'compute', endpoints: [createEndpoint('north', 'public')] },
          { type: 'object-store', endpoints: [...endpoints, createEndpoint('south', 'internal', url)] },
        ];
        response.writeHead(201, { 'X-Subject-Token': token }).end(JSON.stringify({ token: { catalog } }));
      });
      const env = { OS_AUTH_URL: keystone.url + path, ...variables };
      return { signIns, storage: await openStorage(tempAuth.target(await createContainer()), '.', env) };
    }

    test('signs in with a password, and again when the token has expired', async () => {
      const { storage, signIns } = await openBehindKeystone({ ...PASSWORD, OS_USER_DOMAIN_NAME: 'People' });
      await put(storage, 'a', 'a');
      await swift.expireTokens();
      expect(await get(storage, 'a')).toBe('a');
      const user = { name: 'ann', domain: { name: 'People' }, password: 'hush' };
      const scope = { project: { name: 'blog', domain: { id: 'default' } } };
      expect(signIns).toEqual(Array(2).fill({ identity: { methods: ['password'], password: { user } }, scope }));
    });

    test.each([
      [{ OS_APPLICATION_CREDENTIAL_ID: 'id' }, { id: 'id' }],
      [
        { OS_APPLICATION_CREDENTIAL_NAME: 'ci', OS_USER_ID: 'ann' },
        { name: 'ci', user: { id: 'ann' } },
      ],
    ])('signs in with the application credential %j', async (variables, credential) => {
      const place = { OS_REGION_NAME: 'south', OS_INTERFACE: 'internal' };
      const env = { ...variables, ...place, OS_APPLICATION_CREDENTIAL_SECRET: 'hush' };
      const { storage, signIns } = await openBehindKeystone(env, '/');
      expect(await listKeys(storage)).toEqual([]);
      const identity = {
        methods: ['application_credential'],
        application_credential: { ...credential, secret: 'hush' },
      };
      expect(signIns).toEqual([{ identity }]);
    });

    test.each([
      [{ OS_PASSWORD: 'hushed' }, /Keystone .* refused the sign-in \(401\).*OS_PASSWORD/],
      [{ OS_REGION_NAME: '' }, /several regions.*south \(public\)/],
      [{ OS_REGION_NAME: 'west' }, /no object store for this region.*north \(public\)/],
    ])('explains %j', async (variables, expected) => {
      const message = await expectUserError(
        listKeys((await openBehindKeystone({ ...PASSWORD, ...variables })).storage),
      );
      expect(message).toMatch(expected);
      expect(message).not.toContain('hush');
    });
  });

  // This test must be last, because the object server cannot be restarted.
  test('a cluster whose object server is down is an error, never a missing file', async () => {
    const name = await createContainer();
    const stores = [s3, tempAuth].map(({ back, target, env }) => back(target(name), env(), FAST_RETRY_POLICY));
    await put(stores[0], 'a', 'a');
    await swift.halt('object');
    for (const storage of stores) {
      const operations = [get(storage, 'a'), storage.stat(['a']), uploadSite(storage, [])];
      for (const message of await Promise.all(operations.map(expectUserError)))
        expect(message).toContain('is not available');
    }
  });
});
