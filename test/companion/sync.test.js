import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toAppNetPost } from '../../src/feeds/appnet.ts';
import { toTentPost } from '../../src/feeds/tent.ts';
import { formatFreshPost, startBlog } from '../support/companion.js';
import { createTempFolder } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { formatPost } from '../support/sites.js';

/** Returns the files of `count` posts, with the ids p0, p1 and so on. */
const buildPostFiles = (count, getContent) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`content/p${n}.md`, getContent(`p${n}`)]));

/** Starts a blog whose `takeAnnouncements()` returns what has been announced since its last call. */
async function startRecordingBlog(options) {
  const blog = await startBlog({
    split: true,
    ...options,
    files: { 'content/stay.md': formatPost({}, 'Stays'), ...options?.files },
  });
  const announcements = [];
  blog.protocols.push({ announce: async (announcement) => void announcements.push(announcement) });
  return {
    ...blog,
    takeAnnouncements: () =>
      announcements.splice(0).map(({ verb, record }) => (record ? `${verb} ${record.id}` : verb)),
  };
}

test('each new, edited and deleted post and profile change is announced once', async () => {
  const { publish, takeAnnouncements, sync, core, log } = await startRecordingBlog();
  for (const [changes, expected] of [
    [{ 'content/a.md': formatFreshPost({ id: 'a' }) }, ['post a']],
    [{ 'content/a.md': formatFreshPost({ id: 'a' }, 'Edited') }, ['update a']],
    [{ 'content/profile.md': '---\nname: New\n---\n' }, ['profile']],
    [{ 'content/a.md': null }, ['delete a']],
  ]) {
    await publish(changes);
    await sync.run();
    expect(takeAnnouncements()).toEqual(expected);
  }
  expect(await core.posts.findById('a')).toMatchObject({ state: 'deleted', post: undefined });
  expect(log).toEqual([]);
});

test('the first sync, an imported archive, and changes to unannounced posts are not announced', async () => {
  const { publish, takeAnnouncements, core } = await startRecordingBlog({
    files: { 'content/first.md': formatFreshPost({ id: 'first' }) },
  });
  expect(await core.posts.findById('first')).toMatchObject({ state: 'listed', announced: false });
  await publish({
    ...buildPostFiles(30, (id) => formatPost({ id })),
    'content/new.md': formatFreshPost({ id: 'new' }),
  });
  expect(takeAnnouncements()).toEqual(['post new']);
  await publish({ 'content/p1.md': formatPost({ id: 'p1' }, 'Typo'), 'content/p2.md': null });
  expect(takeAnnouncements()).toEqual([]);
  expect((await core.posts.findById('p1')).post.body.text).toBe('Typo');

  await publish({ 'content/late.md': formatPost({ id: 'late', date: '2020-01-01' }) });
  expect(takeAnnouncements()).toEqual(['post late']);
});

test('a new site title or permalink pattern is not announced as an edit', async () => {
  const { site, siteUrl, url, publish, takeAnnouncements, core } = await startRecordingBlog();
  await publish({ 'content/a.md': formatFreshPost({ id: 'a' }) });
  takeAnnouncements();
  site.configure({ url: siteUrl, companion: { url }, title: 'Another', permalink: '/:slug/' });
  await publish();
  expect([takeAnnouncements(), (await core.posts.findById('a')).url]).toEqual([[], `${siteUrl}a/`]);
});

test('an unreachable, empty or older manifest deletes nothing', async () => {
  const { site, takeAnnouncements, sync, core } = await startRecordingBlog();
  const older = createTempFolder();
  cpSync(site.outDir, older, { recursive: true });
  site.write({ 'content/a.md': formatFreshPost({ id: 'a' }) });
  site.commit('2099-01-01T00:00:00Z');
  await site.build();
  await sync.run();
  const manifest = site.json('tentpost.json');
  expect(takeAnnouncements()).toEqual(['post a']);

  rmSync(site.outDir, { recursive: true });
  await sync.run();
  expect((await sync.status()).error).toMatch(/There is no .*tentpost.json/);
  site.write({ 'dist/tentpost.json': '<html>Maintenance' });
  await sync.run();
  cpSync(older, site.outDir, { recursive: true });
  await sync.run();
  expect((await sync.status()).error).toMatch(/older than/);
  site.write({ 'dist/tentpost.json': JSON.stringify({ ...manifest, posts: [] }) });
  await sync.run();
  expect([takeAnnouncements(), (await core.posts.findById('a')).state]).toEqual([[], 'held']);

  rmSync(site.outDir, { recursive: true });
  await site.build();
  await sync.run();
  expect([takeAnnouncements(), (await core.posts.findById('a')).state, (await sync.status()).error]).toEqual([
    [],
    'listed',
    undefined,
  ]);
});

test('an unlisted post is announced as deleted only when its object is removed too', async () => {
  const { publish, takeAnnouncements } = await startRecordingBlog();
  await publish({ 'content/a.md': formatFreshPost({ id: 'a' }) });
  await publish({ 'content/a.md': formatFreshPost({ id: 'a', unlisted: true }) });
  expect(takeAnnouncements()).toEqual(['post a', 'update a']);
  await publish({ 'content/a.md': null });
  expect(takeAnnouncements()).toEqual(['delete a']);
});

test.each([
  [5, 5],
  [6, 0],
])('when %i posts disappear at once, %i are deleted without asking the owner', async (count, deleted) => {
  const { publish, takeAnnouncements, sync, core } = await startRecordingBlog();
  await publish(buildPostFiles(count, (id) => formatFreshPost({ id }, id)));
  takeAnnouncements();
  await publish(buildPostFiles(count, () => null));
  await sync.run();
  expect([takeAnnouncements().length, await core.posts.count('held')]).toEqual([deleted, count - deleted]);
  await sync.confirmDeletions(['p0', 'p1']);
  expect(takeAnnouncements()).toEqual(deleted ? [] : ['delete p0', 'delete p1']);
});

test('a mass deletion waits for the owner, even if a cache reveals it a few posts at a time', async () => {
  const { site, publish, takeAnnouncements, sync, core } = await startRecordingBlog();
  await publish(buildPostFiles(6, (id) => formatFreshPost({ id }, id)));
  takeAnnouncements();
  const cached = Object.fromEntries(
    ['p0', 'p1', 'p2'].map((id) => [`dist/objects/${id}.json`, site.read(`objects/${id}.json`)]),
  );
  for (const file of Object.keys(buildPostFiles(6, String))) rmSync(join(site.root, file));
  site.commit();
  await site.build();
  site.write(cached);
  await sync.run();
  for (const file of Object.keys(cached)) rmSync(join(site.root, file));
  await sync.run();
  expect([takeAnnouncements(), await core.posts.count('held')]).toEqual([[], 6]);
});

test('an object that cannot be read is not deleted, and delays nothing else', async () => {
  const { site, publish, takeAnnouncements, sync, protocols } = await startRecordingBlog();
  await publish(buildPostFiles(2, (id) => formatFreshPost({ id }, id)));
  takeAnnouncements();
  let changes = 0;
  protocols.push({ onSiteChanged: async () => void changes++ });
  for (const id of ['p0', 'p1']) rmSync(join(site.root, `content/${id}.md`));
  site.commit();
  await site.build();
  site.write({ 'dist/objects/p0.json': '<html>Not found' });
  await sync.run();
  expect([takeAnnouncements(), changes, (await sync.status()).error]).toEqual([
    ['delete p1'],
    1,
    expect.stringContaining('p0.json'),
  ]);
});

test("a cache's old profile is not announced as a change", async () => {
  const { site, publish, takeAnnouncements, sync, core } = await startRecordingBlog();
  const old = site.read('profile.json');
  await publish({ 'content/profile.md': '---\nname: New\n---\n' });
  site.write({ 'dist/profile.json': old });
  await sync.run();
  expect([takeAnnouncements(), (await core.site()).profile.name]).toEqual([['profile'], 'New']);
});

test('a republished post is a new generation, even if git has no record of its deletion', async () => {
  const { site, publish, takeAnnouncements, core } = await startRecordingBlog();
  const text = formatFreshPost({ id: 'a' });
  await publish({ 'content/a.md': text });
  await publish({ 'content/a.md': null });
  site.git('reset', '-q', '--hard', 'HEAD~1');
  await publish();
  expect(takeAnnouncements()).toEqual(['post a', 'delete a', 'post a']);
  expect((await core.posts.findById('a')).post.returns).toBe(1);
});

test('a post waits until its object is the one that the manifest names', async () => {
  const { site, takeAnnouncements, sync } = await startRecordingBlog();
  site.write({ 'content/a.md': formatFreshPost({ id: 'a' }) });
  await site.build();
  rmSync(join(site.outDir, 'objects/a.json'));
  await sync.run();
  expect(takeAnnouncements()).toEqual([]);
  await site.build();
  await sync.run();
  expect(takeAnnouncements()).toEqual(['post a']);
});

test('POST /sync needs no secret, merges a burst, and reads nothing but the site', async () => {
  const { site, fetch, retry, core, sync } = await startRecordingBlog();
  const responses = await Promise.all(
    Array.from({ length: 20 }, () => fetch('sync?url=http://127.0.0.1:9/', { method: 'POST' })),
  );
  expect([responses[0].status, await core.jobs.count('pending', 'sync')]).toEqual([202, 1]);

  const manifest = site.json('tentpost.json');
  const elsewhere = { ...manifest.posts[0], id: 'x', object: `${core.url}healthz` };
  site.write({ 'dist/tentpost.json': JSON.stringify({ ...manifest, posts: [elsewhere, ...manifest.posts] }) });
  await retry();
  expect([await core.posts.findById('x'), (await sync.status()).error]).toEqual([
    undefined,
    expect.stringContaining('healthz'),
  ]);
  await expect(core.liveSite.read(elsewhere.object)).rejects.toThrow('is not on');
});

test("the companion's copy of a post serializes as the build's does, and holds nothing private", async () => {
  const files = {
    'content/a/index.md': formatPost({ id: 'a', photos: '*.jpg', secret: 'zebra' }, '#tag'),
    'content/a/é 1.jpg': await createJpeg(),
  };
  const { site, siteUrl, core } = await startRecordingBlog({ files });
  const [copy, siteInfo] = [(await core.posts.findById('a')).post, await core.site()];
  const original = site.model.posts.find(({ id }) => id === 'a');
  for (const serialize of [toTentPost, toAppNetPost])
    expect(serialize(siteInfo, copy)).toEqual(serialize(site.model, original));
  expect(site.read('objects/a.json')).not.toMatch(/zebra|index\.md/);

  for (const path of ['posts/a', 'posts/a/#x', 'posts/a/index.html', 'posts/a/é-1/']) {
    expect((await core.posts.findByUrl(siteUrl + path))?.id, path).toBe('a');
  }
  expect(await core.posts.findByUrl(`${siteUrl}posts/a/other/`)).toBeUndefined();
});

test('a post is announced before a reply to it, whatever their dates and ids', async () => {
  const { publish, takeAnnouncements, siteUrl } = await startRecordingBlog();
  const date = new Date().toISOString();
  const formatReply = (id, to) => formatPost({ id, date, reply_to: `${siteUrl}posts/${to}/` });
  await publish({
    'content/a.md': formatReply('a', 'b'),
    'content/b.md': formatReply('b', 'c'),
    'content/c.md': formatReply('c', 'c'),
  });
  expect(takeAnnouncements()).toEqual(['post c', 'post b', 'post a']);
});
