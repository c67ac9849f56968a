import { existsSync, lstatSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { Problems } from '../../src/model/problem.ts';
import { publish } from '../../src/publish/publish.ts';
import { runCommand } from '../support/commands.js';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { startRecorder } from '../support/recorder.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { parseXml } from '../support/xml.js';

const runPublish = ({ root }, ...flags) => runCommand(['publish', '--root', root, ...flags]);

/** A worker script that reads the live site in a tight loop until `stop` is set, and reports every bad read. */
const READER_SCRIPT = `
  const { readFileSync } = require('node:fs');
  const { parentPort, workerData: { live, stop } } = require('node:worker_threads');
  const ends = { 'index.html': '</html>', 'posts/a/index.html': '</html>', 'feed.xml': '</feed>', 'tentpost.json': '}' };
  const [faults, editions] = [[], new Set()];
  while (!Atomics.load(stop, 0)) {
    for (const [file, end] of Object.entries(ends)) {
      try {
        const text = readFileSync(live + '/' + file, 'utf8');
        if (!text.trimEnd().endsWith(end)) faults.push(file + ' is partial');
        if (file === 'feed.xml') editions.add(/Edition \\d+/.exec(text)[0]);
      } catch (error) {
        faults.push(error.message);
      }
    }
  }
  parentPort.postMessage({ faults, editions: editions.size });`;

test('a reader that polls during 20 deploys to a folder never gets a missing or partial file', async () => {
  const live = join(createTempFolder(), 'live');
  const site = createTestSite({}, { deploy: { path: live } });
  async function deploy(number) {
    site.write({ 'content/a.md': formatPost({}, `Edition ${number}. ${'Words. '.repeat(2000)}`) });
    expect(await publish({ root: site.root }, new Problems())).toBeDefined();
  }
  await deploy(0);
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const reader = new Worker(READER_SCRIPT, { eval: true, workerData: { live, stop } });
  onTestFinished(() => reader.terminate());
  const report = new Promise((resolve) => reader.once('message', resolve));
  for (let number = 1; number <= 20; number++) await deploy(number);
  Atomics.store(stop, 0, 1);

  const { faults, editions } = await report;
  expect(faults).toEqual([]);
  expect(editions).toBeGreaterThan(10);
});

test('a dry run says what would change, and changes and pings nothing', async () => {
  const [live, companion] = [join(createTempFolder(), 'live'), await startRecorder()];
  const site = createTestSite(
    { 'content/a.md': formatPost() },
    { deploy: { path: live }, companion: { url: companion.url } },
  );
  expect((await runPublish(site, '--dry-run')).stdout).toMatch(/^write +posts\/a\/index.html$.*new +https:/ms);
  expect([existsSync(live), companion.requests]).toEqual([false, []]);

  await runPublish(site);
  const before = readFiles(`${live}/`);
  site.write({ 'content/a.md': formatPost({ draft: true }) });
  expect((await runPublish(site, '--dry-run')).stdout).toMatch(/^delete +posts\/a\/index.html$/m);
  expect(readFiles(`${live}/`)).toEqual(before);
});

test("a folder that holds files of the user's is updated in place, and keeps them", async () => {
  const live = createTempFolder({ CNAME: 'blog.example' });
  const site = createTestSite({ 'content/a.md': formatPost() }, { deploy: { path: live } });
  await runPublish(site);
  site.write({ 'content/a.md': formatPost({ slug: 'b' }) });
  expect(await runPublish(site)).toMatchObject({ status: 0 });
  expect(lstatSync(live).isDirectory()).toBe(true);
  const files = Object.keys(readFiles(live));
  expect(files).toEqual(expect.arrayContaining(['CNAME', 'posts/b/index.html']));
  expect(files).not.toContain('posts/a/index.html');
});

test('the companion and the hub are pinged after the deploy, and a failed ping is a warning', async () => {
  const [companion, hub] = [await startRecorder(), await startRecorder(500)];
  const site = createTestSite(
    { 'content/a.md': formatPost() },
    { companion: { url: companion.url }, feeds: { hub: hub.url } },
  );
  const { status, stderr } = await runPublish(site);
  expect(status).toBe(0);
  // On a slow machine, progress lines come before the messages.
  const messages = stderr.replace(/^\w+: \d+ of \d+\n/gm, '');
  expect(messages).toMatch(/^warning: The site is live, but the hub at .* was not told: it answered 500/);
  expect(companion.requests).toMatchObject([{ method: 'POST', url: '/sync' }]);
  expect(hub.requests.map(({ body }) => new URLSearchParams(body).get('hub.url')).sort()).toEqual(
    ['feed.json', 'feed.xml', 'rss.xml'].map((file) => `https://blog.example/${file}`),
  );

  for (const feed of [parseXml(site.read('feed.xml')), parseXml(site.read('rss.xml')).one('channel')]) {
    expect([feed.links('hub'), feed.links('self')]).toMatchObject([[{ href: hub.url }], [{}]]);
  }
  expect(site.json('feed.json').hubs).toEqual([{ type: 'WebSub', url: hub.url }]);
});

test('publish needs a url, and refuses to rename a live post without its id', async () => {
  const site = createTestSite({ 'content/a.md': formatPost() }, { url: undefined });
  expect(await runPublish(site)).toMatchObject({ status: 1, stderr: expect.stringContaining('without a `url`') });
  expect(site.has('.')).toBe(false);

  site.configure({});
  site.commit();
  await runPublish(site);
  renameSync(join(site.root, 'content/a.md'), join(site.root, 'content/b.md'));
  expect(await runPublish(site)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('`id: fecccc97532467ad`'),
  });
  expect(site.has('posts/a')).toBe(true);
});

test('assetsUrl moves every link to media and theme files, and no other', async () => {
  const site = await buildSite(
    {
      'content/a.md': formatPost({ photo: 'a.jpg', attachments: ['a.mp3'] }, '![](a.jpg) [x](a.mp3) [home](/)'),
      'content/profile.md': '---\navatar: a.jpg\n---\n',
      'content/a.jpg': await createJpeg(),
      'content/a.mp3': 'Sound',
    },
    { url: 'https://x.example/blog/', assetsUrl: 'https://cdn.example/b' },
  );
  // The `tentpost` member of an object holds site paths, which are not links.
  const text = site
    .files()
    .filter((file) => /\.(html|xml|json)$|^tent\//.test(file))
    .map((file) => (file.endsWith('.json') ? JSON.stringify({ ...site.json(file), tentpost: 0 }) : site.read(file)))
    .join();
  expect(new Set(text.match(/[^\s"&;>(]*(?=\/(media|theme)\/)/g).filter(Boolean))).toEqual(
    new Set(['https://cdn.example/b']),
  );
  expect(text).not.toMatch(/"\/(media|theme)\/|cdn\.example\/b\/(?!media|theme)/);
});

test('init can write a GitHub Pages workflow with the whole history, a cache and a daily run', async () => {
  const cwd = createTempFolder({ 'package.json': '{}' });
  await runCommand(['init', '--github-pages'], { cwd });
  const { on, jobs } = parse(readFileSync(join(cwd, '.github/workflows/publish.yml'), 'utf8'));
  expect(on.schedule[0].cron).toMatch(/^\d+ \d+ \* \* \*$/);
  const { steps } = jobs.publish;
  expect(steps[0].with['fetch-depth']).toBe(0);
  expect(steps.find((step) => step.with?.path === 'dist').with['include-hidden-files']).toBe(true);

  const build = steps.find(({ run }) => run?.includes('tentpost build')).run;
  const args = build
    .replace(/.*tentpost /, '')
    .replace(/"\$\{\{.*\}\}"/, 'https://me.example/blog')
    .split(' ');
  expect((await runCommand(args, { cwd })).status).toBe(0);
  for (const action of ['actions/cache', 'actions/upload-pages-artifact']) {
    expect(existsSync(join(cwd, steps.find(({ uses }) => uses?.startsWith(action)).with.path))).toBe(true);
  }
});

test('a damaged live image is repaired by the next deploy', async () => {
  const live = join(createTempFolder(), 'live');
  const files = { 'content/a.md': formatPost({}, '![](a.jpg)'), 'content/a.jpg': await createJpeg() };
  const { root } = createTestSite(files, { deploy: { path: live } });
  for (let release = 0; release < 3; release++) await publish({ root }, new Problems());
  const picture = join(
    live,
    listFiles(`${live}/`).find((file) => file.endsWith('.jpg')),
  );
  const whole = readFileSync(picture);
  writeFileSync(picture, Buffer.alloc(whole.length));
  await publish({ root }, new Problems());
  expect(readFileSync(picture).equals(whole)).toBe(true);
});
