import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mayContainLocation } from '../../src/media/location.ts';
import { runCommand } from '../support/commands.js';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { createTestSite, formatPost, runTentpost } from '../support/sites.js';

describe('usage', () => {
  test('every command has help that names --root', async () => {
    const names = [...(await runCommand(['--help'])).stdout.matchAll(/^ {2}(\w+)/gm)].map(([, name]) => name);
    expect(names).toEqual(expect.arrayContaining(['init', 'new', 'dev', 'build', 'check']));
    for (const name of names) {
      expect(await runCommand([name, '--help'])).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('--root DIR'),
      });
    }
  });

  test.each([
    '',
    'frob',
    'build --frob',
    'build extra',
    'build --out',
    'build --url nowhere',
    'dev --port x',
    'new poem',
    'new essay',
    'new repost words',
    'new photo a.txt',
  ])('"%s" is wrong usage', async (line) => {
    const result = await runCommand(line.split(' ').filter(Boolean), { cwd: createTempFolder() });
    expect(result).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^tentpost: .*\nSee `tentpost/),
    });
  });
});

test('the executable exits with the status of its command', async () => {
  expect(await runTentpost(['frob'])).toMatchObject({ status: 2, stderr: expect.stringContaining('not a command') });
});

describe('build', () => {
  test('takes --out, --url and --drafts', async () => {
    const [site, cwd] = [createTestSite({ 'content/a.md': formatPost({ draft: true }) }), createTempFolder()];
    const args = ['build', '--root', site.root, '--out', 'site', '--url', 'https://b.example/x', '--drafts'];
    expect(await runCommand(args, { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Built 1 post into site/),
    });
    expect(JSON.parse(readFiles(cwd)['site/tentpost.json']).posts[0].url).toBe('https://b.example/x/posts/a/');
  });

  test.each([
    ['bad content', { 'content/a.md': formatPost({ date: 'soon' }) }, /^content\/a.md:2: error: `date` /],
    ['no content', {}, /^error: There is no content\/ folder.*\n.*tentpost init/],
    ['a file where the output should go', { 'content/a.md': formatPost(), dist: '' }, /error: E[A-Z]+: .*dist/],
  ])('exits with 1 and no stack trace for %s', async (_, files, message) => {
    const { status, stderr } = await runTentpost(['build', '--url', 'https://b.example/'], {
      cwd: createTempFolder(files),
    });
    expect(status).toBe(1);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe('init', () => {
  test('creates a site that builds, whose package.json installs Tentpost from a local file', async () => {
    const cwd = createTempFolder();
    expect((await runTentpost(['init', 'my blog'], { cwd })).status).toBe(0);
    const root = join(cwd, 'my blog');
    expect(await runCommand(['check'], { cwd: root })).toMatchObject({ status: 0 });
    expect((await runCommand(['build'], { cwd: root })).stdout).toMatch(/^Built 1 post/);
    const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json')));
    expect(listFiles(root)).toContain(dependencies.tentpost.replace('file:', ''));
  });

  test('overwrites nothing, and adds no samples to what is there', async () => {
    const mine = { 'content/a.md': 'Mine', 'package.json': '{}', 'tentpost.config.mjs': 'Mine' };
    const cwd = createTempFolder(mine);
    expect((await runCommand(['init'], { cwd })).status).toBe(0);
    expect(readFiles(cwd)).toEqual({ ...mine, '.gitignore': expect.stringContaining('dist') });
  });
});

test('new writes each type with its id and date, and keeps locations out of the site', async () => {
  const site = createTestSite({}, { timezone: 'Asia/Kolkata' });
  const cwd = createTempFolder({
    'a.jpg': await createJpeg({ gps: true }),
    'more/a.jpg': await createJpeg({ color: 'red' }),
  });
  const lines = [
    ['status', 'Hello, #world'],
    ['status', 'Hello, #world'],
    ['essay', 'Tents: a "history"'],
    ['photo', 'a.jpg', '東京', '--alt', 'A square'],
    ['album', 'Trip', 'a.jpg', 'more/a.jpg'],
    ['repost', 'https://a.example/1'],
    ['essay', 'Not yet', '--draft'],
  ];
  for (const line of lines) {
    const { status, stdout } = await runCommand(['new', ...line, '--root', site.root], { cwd });
    expect(status).toBe(0);
    expect(readFileSync(stdout.trim(), 'utf8')).toMatch(/^---\nid: "?[0-9a-f]{16}"?\ndate: \S+\+05:30\n/);
  }

  await site.build();
  expect(site.messages).toBe('');
  expect(Object.fromEntries(site.model.posts.map((one) => [one.path, one]))).toEqual({
    '/posts/hello-world/': expect.objectContaining({ type: 'status' }),
    '/posts/hello-world-2/': expect.objectContaining({ type: 'status' }),
    '/posts/tents-a-history/': expect.objectContaining({ type: 'essay', title: 'Tents: a "history"' }),
    '/posts/東京/': expect.objectContaining({ type: 'photo', photo: expect.objectContaining({ alt: 'A square' }) }),
    '/posts/trip/': expect.objectContaining({ type: 'album', photos: [expect.anything(), expect.anything()] }),
    '/posts/repost/': expect.objectContaining({ repost: { url: 'https://a.example/1' } }),
  });
  const content = join(site.root, 'content');
  for (const file of listFiles(content)) expect(await mayContainLocation(join(content, file)), file).toBe(false);
});

test('a build fails if a plugin hook never settles', async () => {
  const site = createTestSite({ 'content/a.md': formatPost() });
  const plugin = "{ name: 'stuck', hooks: { 'post:transform': () => new Promise(() => {}) } }";
  site.write({ 'tentpost.config.mjs': `export default { plugins: [${plugin}] };` });
  expect((await runTentpost(['build', '--root', site.root])).status).not.toBe(0);
});
