import { readlinkSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { writeNextDue } from '../../src/content/dates/next-due.ts';
import { installRemote } from '../../src/publish/remote/install.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { serveHandler, startBlog } from '../support/companion.js';
import { createEmptyStore, openEmptyDatabase } from '../support/databases.js';
import { createTempFolder } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { startNode } from '../support/processes.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

const startServeCommand = (site, args = [], options = {}) =>
  startNode(
    [
      ...(options.nodeFlags ?? []),
      packageFile('bin/tentpost.js'),
      'serve',
      '--port',
      '0',
      '--root',
      site.root,
      ...args,
    ],
    /listening at (\S+)/,
    options,
  );
const POLL_OPTIONS = { timeout: 60_000, interval: 200 };

describe('the built site', () => {
  const files = {
    'content/é.md': formatPost({ photo: 'a.jpg' }),
    'public/a.txt': '0123456789',
    'public/empty.txt': '',
  };
  const startBlogWithImage = async (more) =>
    startBlog({ files: { ...files, 'content/a.jpg': await createJpeg({ width: 2000, height: 1000 }) }, ...more });

  test('has the right media types, ETags and ranges', async () => {
    const extra = [
      { path: '/all.xml', format: 'atom' },
      { path: '/types/:slug/index.xml', format: 'rss', list: '/types/:slug/' },
    ];
    const { fetch } = await startBlogWithImage({ config: { feeds: { rss: '/index.xml', extra } } });
    const types = {
      'posts/%C3%A9/': 'text/html; charset=utf-8',
      'feed.xml': 'application/atom+xml',
      'index.xml': 'application/rss+xml',
      'types/photo/feed.json': 'application/feed+json',
      'all.xml': 'application/atom+xml',
      'types/photo/index.xml': 'application/rss+xml',
      'outbox.json': 'application/activity+json',
      'empty.txt': 'text/plain; charset=utf-8',
    };
    for (const [path, type] of Object.entries(types))
      expect((await fetch(path)).headers.get('content-type'), path).toBe(type);

    const etag = (await fetch('a.txt', { method: 'HEAD' })).headers.get('etag');
    const fetchText = async (headers) =>
      fetch('a.txt', { headers }).then(async (response) => [response.status, await response.text()]);
    expect(await fetchText({ 'if-none-match': etag })).toEqual([304, '']);
    expect(await fetchText({ range: 'bytes=2-4' })).toEqual([206, '234']);
    expect(await fetchText({ range: 'bytes=-2', 'if-range': etag })).toEqual([206, '89']);
    expect(await fetchText({ range: 'bytes=2-4', 'if-range': '"old"' })).toEqual([200, '0123456789']);
    expect(await fetchText({ range: 'bytes=20-' })).toEqual([416, '']);
  });

  test("serves an image's nearest size for ?w= and ?h=", async () => {
    const { site, fetch } = await startBlogWithImage();
    const path = site.model.posts[0].photo.image.full.path.slice(1);
    for (const [query, width] of Object.entries({
      '': 1600,
      'w=100': 480,
      'w=900': 960,
      'h=500': 960,
      'w=9000': 1600,
      'w=x': 1600,
    })) {
      const response = await fetch(`${path}?${query}`);
      expect((await sharp(await response.arrayBuffer()).metadata()).width, query).toBe(width);
      expect(response.headers.get('cache-control')).toContain('immutable');
    }
  });

  test('exposes no file outside it, and none of its internal files', async () => {
    const { site, fetch } = await startBlogWithImage();
    symlinkSync('../tentpost.config.mjs', join(site.outDir, 'link.txt'));
    for (const path of [
      '..%2Ftentpost.config.mjs',
      'link.txt',
      '.tentpost-files',
      '_headers',
      '/_headers',
      '%2F.tentpost-files',
      '.%2F.tentpost-files',
      '%00',
      '%',
      'x'.repeat(300),
    ]) {
      const response = await fetch(path);
      expect([response.status, await response.text()], path).toEqual([404, expect.stringContaining('Page not found')]);
    }
  });
});

test('a body over 1 MB is refused, whether or not it says how long it is', async () => {
  const { fetch, core } = await startBlog();
  const big = Buffer.alloc(1_048_577);
  for (const body of [big, new Blob([big]).stream()]) {
    expect((await fetch('sync', { method: 'POST', body, duplex: 'half' })).status).toBe(413);
  }
  expect(await core.jobs.count('pending', 'sync')).toBe(0);
});

describe('a build with a companion', () => {
  test('on another origin writes the WebFinger file, and leaves Tent to the companion', async () => {
    const site = await buildSite(
      { 'content/a.md': formatPost({ id: 'a' }) },
      { companion: { url: 'https://ap.example' } },
    );
    expect(site.json('.well-known/webfinger')).toMatchObject({
      subject: 'acct:blog@blog.example',
      links: expect.arrayContaining([
        { rel: 'self', type: 'application/activity+json', href: 'https://ap.example/ap/actor' },
      ]),
    });
    expect(site.read('_headers')).toContain('/.well-known/webfinger\n  Content-Type: application/jrd+json');
    expect([site.has('tent'), site.read('index.html')]).toEqual([
      false,
      expect.stringContaining('https://ap.example/tent/profile'),
    ]);
    expect(site.json('outbox/1.json').orderedItems[0].object.id).toBe('https://ap.example/ap/posts/a/0');
    expect(site.read('feed.xml')).toContain('<link rel="hub" href="https://ap.example/hub"');
  });

  test.each(['content/pages/admin.md', 'content/pages/hub.md', 'content/pages/api/guide.md', 'public/u/index.html'])(
    'refuses %s, which would collide with a companion route',
    async (file) => {
      const site = createTestSite({ [file]: 'Mine' });
      await site.build();
      site.configure({ companion: {} });
      expect(await site.tryBuild()).toBeUndefined();
      expect(site.problems).toMatchObject([{ file, cause: expect.stringContaining("one of the companion's routes") }]);
    },
  );
});

describe('tentpost serve', () => {
  test('needs no set-up, keeps its data private, loads neither Astro nor sharp, and stops cleanly', async () => {
    const site = await buildSite({ 'content/a.md': formatPost() }, { url: 'https://x.example/blog/' });
    site.commit();
    const spy = `import { registerHooks } from 'node:module';
      registerHooks({ resolve(name, context, next) { if (/^(astro|sharp|hono)$/.test(name)) console.log('LOADS', name); return next(name, context); } });`;
    const server = await startServeCommand(site, [], {
      nodeFlags: ['--import', join(createTempFolder({ 'spy.mjs': spy }), 'spy.mjs')],
    });
    await expect
      .poll(async () => (await (await fetch(`${server.url}healthz`)).json()).synced, POLL_OPTIONS)
      .toBeTruthy();
    expect((await fetch(`${server.url}blog/posts/a/`)).status).toBe(200);
    expect((await fetch(server.url, { redirect: 'manual' })).headers.get('location')).toBe('https://x.example/blog/');

    expect(await server.stop()).toBe(0);
    expect(new Set(server.output.match(/LOADS \w+/g))).toEqual(new Set(['LOADS hono']));
    expect(statSync(join(site.root, '.tentpost-data/companion.sqlite')).mode & 0o077).toBe(0);
    expect(site.git('status', '--porcelain')).toBe('');
  });

  test('serves and reads a site that is first built after it has started', async () => {
    const proxy = await serveHandler(() => new Response(null, { status: 404 }));
    const site = createTestSite({ 'content/a.md': formatPost() });
    site.configure({ url: proxy.url, companion: {} });
    const server = await startServeCommand(site);
    const fetchHealth = async () => (await fetch(`${server.url}healthz`)).json();
    await expect.poll(async () => (await fetchHealth()).syncError, POLL_OPTIONS).toContain('Build and publish');
    await site.build();
    await fetch(`${server.url}sync`, { method: 'POST' });
    await expect.poll(async () => (await fetchHealth()).synced, POLL_OPTIONS).toBeTruthy();
    expect((await fetch(`${server.url}posts/a/`)).status).toBe(200);
  });

  test("on a remote's checkout, lets the remote publish due posts as a new release", async () => {
    const home = createTempFolder();
    const [bare, live] = [join(home, 'blog.git'), join(home, 'live')];
    await installRemote(bare, live);
    const site = createTestSite({ 'content/a.md': formatPost() });
    site.commit();
    site.git('push', '-q', bare, 'HEAD:refs/heads/main');
    const first = readlinkSync(live);

    // This is the state after a rejected push: the checkout holds a post that is due, but that the branch does not
    // have.
    const root = join(bare, 'tentpost/site');
    writeFileSync(join(root, 'content/rejected.md'), formatPost());
    writeNextDue(root, '2020-01-01T00:00:00Z');
    rmSync(join(bare, 'tentpost/live'));
    const server = await startServeCommand({ root }, ['--site', live]);
    await expect.poll(() => server.output, POLL_OPTIONS).toMatch(/Live at|Built/);
    expect(readlinkSync(live)).not.toBe(first);
    expect((await fetch(`${server.url}posts/rejected/`)).status).toBe(404);
  });

  test('publishes a scheduled post when it is due', async () => {
    const due = new Date(Date.now() + 1500);
    const site = createTestSite({ 'content/a.md': formatPost({ date: due.toISOString() }) });
    await site.build({ now: new Date(due - 5000) });
    expect(site.has('posts/a')).toBe(false);
    const server = await startServeCommand(site);
    await expect.poll(async () => (await fetch(`${server.url}posts/a/`)).status, POLL_OPTIONS).toBe(200);
  });
});

test('tentpost/companion creates a working companion from a config and a store', async () => {
  const exported = await import('tentpost/companion');
  const site = await buildSite();
  const store = await exported.openStore(await createEmptyStore());
  const companion = await exported.createCompanion({
    config: { url: 'https://blog.example/' },
    store,
    siteDir: site.outDir,
  });
  await companion.work();
  expect(await (await companion.fetch(new Request('http://localhost/healthz'))).json()).toMatchObject({
    synced: expect.any(String),
  });
  await companion.close();
  await store.close();
});

test('close() waits for a running work() call', async () => {
  const [requested, released] = [Promise.withResolvers(), Promise.withResolvers()];
  const host = await serveHandler(() => {
    requested.resolve();
    return released.promise;
  });
  const { createCompanion } = await import('tentpost/companion');
  const config = { url: host.url, companion: { url: 'https://ap.example/' } };
  const companion = await createCompanion({ config, store: await openEmptyDatabase(), log() {} });
  const working = companion.work();
  await requested.promise;
  const closing = companion.close();
  setTimeout(() => released.resolve(new Response(null, { status: 418 })), 50);
  await Promise.all([closing, working]);
  const health = await companion.fetch(new Request('http://localhost/healthz'));
  expect((await health.json()).syncError).toContain('418');
});
