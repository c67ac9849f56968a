import { expect, test } from 'vitest';
import { sql } from '../../src/companion/store/database.ts';
import { SCHEMA_VERSION } from '../../src/contract/version.ts';
import { formatFreshPost, startBlog } from '../support/companion.js';
import { createJpeg } from '../support/pictures.js';
import { formatPost } from '../support/sites.js';
import { signInAsOwner } from './admin-support.js';

// Tests how the companion handles a site that breaks the contract (the versioned schemas in src/contract/ for the JSON
// that a build writes and the companion reads), or that was built with another version of it.

/** Starts a blog on two origins, with the announced post `a` and the old post `stay`. */
async function startContractBlog(files = { 'content/a.md': formatFreshPost({ id: 'a' }, 'First words') }) {
  const blog = await startBlog({ split: true, files: { 'content/stay.md': formatPost({ id: 'stay' }) } });
  const announcements = [];
  blog.protocols.push({ announce: async ({ verb, record }) => void announcements.push(`${verb} ${record?.id}`) });
  await blog.publish(files);
  announcements.length = 0;
  return {
    ...blog,
    takeAnnouncements: () => announcements.splice(0),
    /** Changes a built document in place, as a faulty build or another release would have written it. */
    editDocument(file, edit) {
      const document = blog.site.json(file);
      edit(document.tentpost ?? document, document);
      blog.site.write({ [`dist/${file}`]: JSON.stringify(document) });
    },
    async addPost(id, front) {
      blog.site.write({ [`content/${id}.md`]: formatFreshPost({ id, ...front }) });
      await blog.site.build();
    },
    listTentIds: async () => (await (await blog.fetch('tent/posts')).json()).map(({ id }) => id).sort(),
    readStored: async (id) => (await blog.core.posts.findById(id))?.post,
  };
}

test('an invalid object is set aside and reported, affects no other, and is announced once it is rebuilt', async () => {
  const blog = await startContractBlog();
  await blog.addPost('bad');
  await blog.addPost('good');
  blog.editDocument('objects/bad.json', (data) => Object.assign(data, { mentions: 'ann' }));
  await blog.sync.run();
  expect([blog.takeAnnouncements(), await blog.listTentIds()]).toEqual([['post good'], ['a', 'good', 'stay']]);
  const owner = await signInAsOwner(blog);
  const overview = await owner.read('/admin');
  expect(overview).toMatch(/1 object set aside.*objects\/bad\.json.*`tentpost.mentions` must be a list.*posts\/bad\//s);
  expect(overview).not.toContain('The last sync failed');
  expect(await (await blog.fetch('healthz')).json()).toMatchObject({ setAside: 1, synced: expect.any(String) });

  await blog.site.build();
  await blog.sync.run();
  expect([blog.takeAnnouncements(), await blog.listTentIds()]).toEqual([['post bad'], ['a', 'bad', 'good', 'stay']]);
  expect(await owner.read('/admin')).not.toContain('set aside');
  expect((await blog.sync.status()).error).toBeUndefined();
});

test('an invalid edit leaves the last valid copy, and is announced once it is rebuilt', async () => {
  const blog = await startContractBlog();
  await blog.addPost('a', { title: 'Edited' });
  blog.editDocument('objects/a.json', (data) => delete data.tags);
  await blog.sync.run();
  expect([blog.takeAnnouncements(), (await blog.readStored('a')).body.text]).toEqual([[], 'First words']);
  await blog.site.build();
  await blog.sync.run();
  expect([blog.takeAnnouncements(), (await blog.readStored('a')).title]).toEqual([['update a'], 'Edited']);
});

test('an object that is invalid at the first sync delays no announcement, and is not announced when fixed', async () => {
  const blog = await startContractBlog();
  await blog.core.database.query(sql`DELETE FROM posts`);
  await blog.core.settings.set('sync', {});
  blog.editDocument('objects/a.json', (data) => delete data.tags);
  await blog.sync.run();
  await blog.addPost('b');
  await blog.sync.run();
  expect([blog.takeAnnouncements(), await blog.listTentIds()]).toEqual([['post b'], ['a', 'b', 'stay']]);
});

test('an invalid profile or manifest entry delays no post, and deletes none', async () => {
  const blog = await startContractBlog();
  await blog.addPost('b');
  blog.editDocument('profile.json', (data) => delete data.profile.bio);
  blog.editDocument('tentpost.json', ({ posts }) => {
    delete posts.find(({ id }) => id === 'a').digest;
    posts.push(null);
  });
  await blog.sync.run();
  expect([blog.takeAnnouncements(), await blog.listTentIds()]).toEqual([['post b'], ['a', 'b', 'stay']]);
  expect((await blog.fetch('tent/profile')).status).toBe(200);
  expect((await blog.sync.listSetAside()).map(({ reason }) => reason)).toEqual([
    expect.stringMatching(/profile\.json.*`tentpost.profile.bio` is missing/),
    expect.stringMatching(/tentpost\.json.*`digest` is missing/),
    expect.stringMatching(/tentpost\.json: Entry 4/),
  ]);
});

test('objects of a new schema version are reread without announcements, even if unlisted or served late by a cache', async () => {
  const blog = await startContractBlog({
    'content/a.md': formatFreshPost({ id: 'a' }),
    'content/quiet.md': formatFreshPost({ id: 'quiet' }),
  });
  await blog.publish({ 'content/quiet.md': formatFreshPost({ id: 'quiet', unlisted: true }) });
  blog.takeAnnouncements();
  const readRecords = () =>
    blog.core.posts.listWithoutContent().then((all) => all.sort((a, b) => a.id.localeCompare(b.id)));
  const before = await readRecords();
  const upgrade = (data) => Object.assign(data, { schemaVersion: SCHEMA_VERSION + 1, excerpt: 'New', novelty: 1 });
  const readExcerpts = () => Promise.all(['a', 'quiet', 'stay'].map(async (id) => (await blog.readStored(id)).excerpt));

  for (const file of ['objects/a.json', 'objects/quiet.json', 'profile.json']) blog.editDocument(file, upgrade);
  await blog.sync.run();
  expect(await readExcerpts()).toEqual(['New', 'New', 'Some words.']);
  blog.editDocument('objects/stay.json', upgrade);
  blog.editDocument('objects/a.json', (data) => Object.assign(data, { excerpt: 'Not read a third time' }));
  await blog.sync.run();
  expect(await readExcerpts()).toEqual(['New', 'New', 'New']);
  expect(await blog.readStored('a')).not.toHaveProperty('novelty');
  expect([blog.takeAnnouncements(), await readRecords(), blog.log]).toEqual([[], before, []]);
});

test('an unreadable object of a later version gives an error that says to upgrade the companion', async () => {
  const blog = await startContractBlog();
  await blog.addPost('b');
  blog.editDocument('objects/b.json', (data) => Object.assign(data, { schemaVersion: 99, type: 'hologram' }));
  await blog.sync.run();
  expect((await blog.sync.status()).error).toMatch(/`tentpost.type` must be one of.*upgrade the companion/);
});

test('an invalid copy stored by a version 1 companion is repaired, then replaced, without announcements', async () => {
  const blog = await startContractBlog();
  const record = await blog.core.posts.findById('a');
  await blog.core.posts.save({ ...record, post: { ...record.post, mentions: null, contentWarning: 18 } });
  await blog.core.database.query(sql`DELETE FROM settings WHERE name = 'sync.backlog'`);
  expect((await blog.fetch('tent/posts')).status).toBe(503);

  blog.editDocument('objects/a.json', (data) => Object.assign(data, { mentions: null }));
  await blog.sync.run();
  expect([await blog.listTentIds(), (await blog.readStored('a')).body.text]).toEqual([['a', 'stay'], 'First words']);
  expect((await blog.readStored('a')).contentWarning).toBe('18');
  await blog.site.build();
  await blog.sync.run();
  expect([await blog.readStored('a'), blog.takeAnnouncements()]).toEqual([record.post, []]);
});

test('a post with an invalid manifest entry is news if it was when it appeared', async () => {
  const blog = await startContractBlog();
  const breakEntries = () => blog.editDocument('tentpost.json', ({ posts }) => posts.map((entry) => delete entry.url));
  await blog.core.database.query(sql`DELETE FROM posts`);
  await blog.core.settings.set('sync', {});
  breakEntries();
  await blog.sync.run();
  for (const id of ['b', 'c', 'd', 'e']) await blog.addPost(id);
  breakEntries();
  await blog.sync.run();
  const nextWeek = Date.now() + 7 * 86_400_000;
  await blog.core.settings.set('sync', { ...(await blog.sync.status()), lastSuccess: nextWeek });
  await blog.site.build();
  await blog.sync.run();
  expect(blog.takeAnnouncements().sort()).toEqual(['post b', 'post c', 'post d', 'post e']);
});

test('posts with invalid objects leave the lists once unlisted, and hold up no deletion', async () => {
  const ids = ['p0', 'p1', 'p2', 'p3', 'p4'];
  const createFiles = (front) =>
    Object.fromEntries(ids.map((id) => [`content/${id}.md`, formatFreshPost({ id, ...front })]));
  const blog = await startContractBlog({ ...createFiles(), 'content/a.md': formatFreshPost({ id: 'a' }) });
  blog.site.write({ ...createFiles({ unlisted: true }), 'content/a.md': formatPost({ id: 'a', draft: true }) });
  await blog.site.build();
  for (const id of ids) blog.editDocument(`objects/${id}.json`, (data) => delete data.tags);
  await blog.sync.run();
  expect(blog.takeAnnouncements()).toEqual(['delete a']);
  expect((await blog.core.posts.listPublic(10)).map(({ id }) => id)).toEqual(['stay']);
});

test('a time with a fraction or an offset, as a plugin may write one, is accepted', async () => {
  const blog = await startContractBlog();
  await blog.addPost('b');
  const utc = '2030-03-01T11:00:00.250+01:00';
  blog.editDocument('objects/b.json', (data) => Object.assign(data, { updated: { utc, day: '2030-03-01' } }));
  blog.editDocument('tentpost.json', (manifest) => Object.assign(manifest, { revision: utc, deleted: [{ id: 'q' }] }));
  await blog.sync.run();
  expect((await blog.readStored('b')).updated.utc).toBe('2030-03-01T10:00:00Z');
});

/** Lists the path to every value in a document. Only the first item of each array is visited. */
function listPaths(value, path = []) {
  if (typeof value !== 'object' || value === null) return [];
  const entries = Object.entries(value).slice(0, Array.isArray(value) ? 1 : undefined);
  return entries.flatMap(([key, inner]) => [[...path, key], ...listPaths(inner, [...path, key])]);
}

test('whichever value of an object is wrong, every list and document is still served', async () => {
  const front = { id: 'a', photo: '1.jpg', tags: ['tents'], license: 'CC0', location: { lat: 1, lon: 2 } };
  const more = { like_of: { entity: 'https://ann.example', post: '7' }, attachments: ['https://ann.example/talk.mp3'] };
  const blog = await startContractBlog({
    'content/a/index.md': formatPost({ ...front, ...more }, '#camping'),
    'content/a/1.jpg': await createJpeg(),
  });
  const original = blog.site.read('objects/a.json');
  const { text, html, entities, tentpost } = JSON.parse(original);
  const outcomes = new Set();
  for (const [index, path] of listPaths({ text, html, entities, tentpost }).entries()) {
    for (const wrongValue of [[undefined, null, {}][index % 3], 'x\0']) {
      const object = JSON.parse(original);
      path.slice(0, -1).reduce((outer, key) => outer[key], object)[path.at(-1)] = wrongValue;
      blog.site.write({ 'dist/objects/a.json': JSON.stringify(object) });
      // Clearing the stored URL makes the sync read the object again.
      await blog.core.database.query(sql`UPDATE posts SET url = '' WHERE id = 'a'`);
      await blog.sync.run();
      const { isPartial = false } = await blog.sync.status();
      outcomes.add(isPartial);
      if (isPartial) continue;
      for (const route of ['tent/posts', 'ap/outbox?page=1', 'ap/posts/a/0']) {
        const { status } = await blog.fetch(route, { headers: { accept: 'application/activity+json' } });
        expect(status, `${route} with ${path.join('.')} as ${JSON.stringify(wrongValue)}`).toBe(200);
      }
    }
  }
  expect(outcomes).toEqual(new Set([true, false]));
});
