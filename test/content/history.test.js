import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createTempFolder, readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost, runTestGit } from '../support/sites.js';
import { parseXml } from '../support/xml.js';

const listVerbs = (site, file = 'activity.json') => site.json(file).items.map(({ verb }) => verb);
const remove = (site, file) => rmSync(join(site.root, 'content', file));

/** Commits each set of files a month after the one before, then builds the site. `null` removes a file. */
async function buildAfterCommits(...commits) {
  const site = createTestSite();
  for (const [index, files] of commits.entries()) {
    for (const [file, text] of Object.entries(files)) {
      if (text === null) remove(site, file);
      else site.write({ [`content/${file}`]: text });
    }
    site.commit(`2025-0${index + 1}-01T10:00:00Z`);
  }
  await site.build();
  return site;
}

test('an edit is an update in every format, and carries only the present text', async () => {
  const site = await buildAfterCommits({ 'a.md': formatPost({}, 'oldword') }, { 'a.md': formatPost({}, 'newword') });
  expect([listVerbs(site), listVerbs(site, 'activity/major.json'), listVerbs(site, 'activity/minor.json')]).toEqual([
    ['update', 'post'],
    ['post'],
    ['update'],
  ]);
  expect(site.json('outbox/1.json').orderedItems).toMatchObject([
    { type: 'Update', published: '2025-02-01T10:00:00Z', object: { updated: '2025-02-01T10:00:00Z' } },
    { type: 'Create' },
  ]);
  expect(site.json('tent/posts')).toMatchObject([{ version: 2, content: { text: 'newword' } }]);
  expect(Object.values(readFiles(site.outDir)).join()).not.toContain('oldword');
});

test.each([
  ['a deletion', null],
  ['a return to draft', formatPost({ id: 'a', draft: true })],
  ['a date in the future', formatPost({ id: 'a', date: '2999-01-01' })],
])('%s leaves a tombstone with no content, and the earlier activities go', async (_, last) => {
  const text = (words) => formatPost({ id: 'a', guid: 'tag:x,1', title: 'zebra', tags: ['zebra'] }, words);
  const site = await buildAfterCommits(
    { 'zebra.md': text('zebra') },
    { 'zebra.md': text('zebras') },
    { 'zebra.md': last },
  );
  const when = '2025-03-01T10:00:00Z';
  expect(site.json('tentpost.json')).toMatchObject({ posts: [], deleted: [{ id: 'a', deleted: when }] });
  expect(site.json('activity.json').items.map(({ verb, object }) => [verb, object])).toEqual([
    ['delete', { id: 'tag:x,1', objectType: 'article', deleted: when }],
  ]);
  expect(site.json('outbox/1.json').orderedItems.map(({ type, object }) => [type, object])).toEqual([
    ['Delete', { id: 'https://blog.example/objects/a.json', type: 'Tombstone', deleted: when }],
  ]);
  expect(site.json('tent/posts')).toMatchObject([
    { type: 'https://tent.io/types/post/delete/v0.1.0', content: { id: 'a' } },
  ]);
  expect(parseXml(site.read('feed.xml')).one('at:deleted-entry').attributes).toEqual({ ref: 'tag:x,1', when });
  expect(site.has('objects/a.json')).toBe(false);
  expect(JSON.stringify(readFiles(site.outDir))).not.toContain('zebra');
});

test.each([
  ['a draft', { draft: true }],
  ['an unlisted post', { unlisted: true }],
  ['a scheduled post whose day had not come', { date: '2025-06-01' }],
])('%s leaves no trace once deleted', async (_, front) => {
  const open = { 'a.md': formatPost() };
  const site = await buildAfterCommits(
    open,
    { 'b.md': formatPost(front, 'One') },
    { 'b.md': formatPost(front, 'Two') },
    { 'b.md': null },
  );
  expect(readFiles(site.outDir)).toEqual(readFiles((await buildAfterCommits(open, {}, {}, {})).outDir));
});

test('edits before a post was public are not updates, and a version that never built is not a deletion', async () => {
  const site = await buildAfterCommits(
    { 'a.md': formatPost({ draft: true }), 'b.md': formatPost({ date: '2025-04-15' }), 'c.md': formatPost() },
    {
      'a.md': formatPost({ draft: true }, 'More'),
      'b.md': formatPost({ date: '2025-04-15' }, 'More'),
      'c.md': '---\n: [',
    },
    { 'a.md': formatPost(), 'c.md': formatPost({}, 'Mended') },
  );
  expect(listVerbs(site).sort()).toEqual(['post', 'post', 'post', 'update']);
  expect(site.model.posts.map(({ returns }) => returns)).toEqual([0, 0, 0]);
});

test('a restored post has no tombstone, and gets a new Activity Streams 2 id', async () => {
  const site = await buildAfterCommits(
    { 'a.md': formatPost({ id: 'a' }) },
    { 'a.md': null },
    { 'a.md': formatPost({ id: 'a' }) },
  );
  expect([listVerbs(site), site.json('tentpost.json').deleted]).toEqual([['post'], []]);
  expect(site.json('outbox/1.json').orderedItems[0].object.id).toBe('https://blog.example/objects/a.json#1');
});

test("taking a photo out of an album's glob is an edit", async () => {
  const [one, two] = [await createJpeg(), await createJpeg({ color: 'red' })];
  const site = await buildAfterCommits(
    { 'a/index.md': formatPost({ photos: '*.jpg' }), 'a/1.jpg': one, 'a/2.jpg': two },
    { 'a/2.jpg': null },
  );
  expect(listVerbs(site)).toEqual(['update', 'post']);
});

test('a profile edit is a Tent profile post and an update of the person', async () => {
  const site = await buildAfterCommits(
    { 'profile.md': '---\nname: One\n---\n' },
    { 'profile.md': '---\nname: Two\n---\n' },
  );
  expect(site.json('tent/posts')).toMatchObject([
    {
      type: 'https://tent.io/types/post/profile/v0.1.0',
      content: { action: 'update', types: ['https://tent.io/types/info/basic/v0.1.0'] },
    },
  ]);
  expect(site.json('activity/minor.json').items).toMatchObject([
    { object: { objectType: 'person', displayName: 'Two' } },
  ]);
  expect(site.json('outbox/1.json').orderedItems).toMatchObject([{ type: 'Update', object: { name: 'Two' } }]);
  expect(site.json('profile.json').created_at).toBe('2025-01-01T10:00:00Z');
});

test('old pages keep their bytes when a post is added, even a backdated one', async () => {
  const many = Array.from({ length: 59 }, (_, number) => [
    `p${number}.md`,
    formatPost({ date: `${1960 + number}-01-01` }),
  ]);
  const site = await buildAfterCommits(Object.fromEntries(many));
  for (const [month, name] of ['x', 'y'].entries()) {
    site.write({ [`content/${name}.md`]: formatPost({ date: '1950-01-01' }) });
    site.commit(`2025-0${month + 2}-01T10:00:00Z`);
    const { changed } = await site.build();
    expect(changed.filter((file) => /\/[12]\.(json|xml)$/.test(file))).toEqual([]);
    expect(changed.filter((file) => file.startsWith('objects/'))).toHaveLength(1);
    expect(changed.includes('outbox/3.json')).toBe(name === 'x');
  }
  expect(site.json('activity.json')).toMatchObject({
    totalItems: 61,
    links: { next: { href: 'https://blog.example/activity/all/2.json' } },
  });
  expect(site.json('activity/all/2.json').links).toMatchObject({
    next: { href: 'https://blog.example/activity/all/1.json' },
    prev: { href: 'https://blog.example/activity/all/3.json' },
  });
  expect(site.json('tent/posts')).toHaveLength(50);
});

describe('a rename without an id', () => {
  const words = 'The first sentence is long enough. So is the second one. The third is new.';

  test.each([
    ['committed', true, formatPost({}, words), 'id: fecccc97532467ad'],
    ['not committed', false, formatPost({}, words), 'id: fecccc97532467ad'],
    ['with an edit', true, formatPost({}, words.replace('new', 'changed')), 'id: fecccc97532467ad'],
    ['in TOML', true, `+++\ndate = 2024-03-01\n+++\n${words}`, 'id = "fecccc97532467ad"'],
  ])('%s gets a warning with the line to add, and adding it clears the warning', async (_, committed, text, line) => {
    const site = await buildAfterCommits({ 'a.md': formatPost({}, words) });
    remove(site, 'a.md');
    site.write({ 'content/b.md': text, 'content/c.md': formatPost({}, 'Another post.') });
    if (committed) site.commit('2025-02-01T10:00:00Z');
    await site.build();
    expect(site.problems).toMatchObject([
      { severity: 'warning', file: 'content/b.md', fix: expect.stringContaining(line) },
    ]);

    site.write({ 'content/b.md': text.replace('\n', `\n${line}\n`) });
    await site.build();
    expect(site.messages).toBe('');
    expect(site.json('tentpost.json').posts.map(({ id }) => id)).toContain('fecccc97532467ad');
  });

  test('is not suspected when one post is deleted and an unrelated one is added', async () => {
    const site = await buildAfterCommits(
      { 'a.md': formatPost({}, 'Hi') },
      { 'a.md': null, 'b.md': formatPost({}, 'Ho') },
    );
    expect(site.messages).toBe('');
  });
});

test('a shallow clone builds, with a warning that says what is missing and how to fix it', async () => {
  const site = await buildAfterCommits({ 'a.md': formatPost(), 'b.md': formatPost({}, 'B') }, { 'b.md': null });
  const root = createTempFolder();
  runTestGit(root, ['clone', '-q', '--depth=1', `file://${site.root}`, '.']);
  await site.build({ root });
  expect(listVerbs(site)).toEqual(['post']);
  expect(site.messages).toMatch(/^warning: This is a shallow clone.*deletions.*\n.*git fetch --unshallow/);
});

test('without git, `updated` is the only history', async () => {
  const site = await buildSite({ 'content/a.md': formatPost({ updated: '2024-04-01' }) });
  expect([listVerbs(site), site.messages]).toEqual([['update', 'post'], '']);
});
