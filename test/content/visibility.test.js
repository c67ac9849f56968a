import { describe, expect, test } from 'vitest';
import { readMicropubSource } from '../../src/companion/app-apis/micropub/source.ts';
import { readNextDue } from '../../src/content/dates/next-due.ts';
import { splitFrontMatter } from '../../src/content/front-matter/split.ts';
import { readHeaderKeys } from '../../src/content/front-matter/unfenced-header.ts';
import { findHidingReason, readVisibility } from '../../src/content/front-matter/visibility.ts';
import { createAuthoringSite } from '../authoring/support.js';
import { readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

const yaml = (keys) => `---\ndate: 2024-03-01\n${keys}\n---\nWords.\n`;
const readOutput = (site) => JSON.stringify(readFiles(site.outDir));

/** Returns why a file is hidden on 1 June 2025, as `held private`, or else `unlisted` or `public`. */
function judge(text) {
  const visibility = readVisibility(readHeaderKeys(splitFrontMatter(text)));
  const reason = findHidingReason(visibility, 'UTC', '2025-06-01T00:00:00Z');
  if (reason) return `${reason.kind} ${reason.key.path.join('.')}`;
  return visibility.unlistedBy ? 'unlisted' : 'public';
}

describe('a key', () => {
  test.for([
    ['private: true', 'held private'],
    ['Private: "Yes"', 'held Private'],
    ['visibility: [private]', 'held visibility'],
    ['status: PRIVATE', 'held status'],
    ['password: 0', 'held password'],
    ['post_password: "no"', 'held post_password'],
    ['publish: false', 'held publish'],
    ['dg-publish: "false"', 'held dg-publish'],
    ['permissions: { public: false }', 'held permissions'],
    ['permissions: { groups: [{ id: a }] }', 'held permissions'],
    ['_build: { render: never }', 'held _build.render'],
    ['params: { private: true }', 'held params.private'],
    ['permalink: false', 'held permalink'],
    ['publishDate: 2099-01-01', 'scheduled publishDate'],
    ['pubDate: Jul 08 2099', 'scheduled pubDate'],
    ['Publish Date: 03/07/2025', 'scheduled Publish Date'],
    ['pubDatetime: 2025-06-02 10:00 CST', 'scheduled pubDatetime'],
    ['published: 2099-01-01', 'scheduled published'],
    ['published_at: 4070908800', 'scheduled published_at'],
    ['publishdate: 9999-12-31', 'scheduled publishdate'],
    ['expiryDate: 2025-01-01', 'expired expiryDate'],
    ['unpublishdate: 03/07/2025', 'expired unpublishdate'],
  ])('%s hides a post, even with `draft: false`', ([keys, expected]) => {
    expect([judge(yaml(keys)), judge(yaml(`${keys}\ndraft: false`))]).toEqual([expected, expected]);
  });

  test.for([
    ['status: draft', 'held status', 'public'],
    ['post-status: [Draft]', 'held post-status', 'public'],
    ['status: auto-draft', 'held status', 'public'],
    ['is_draft: 1', 'held is_draft', 'public'],
    ['publishDate: TBD', 'held publishDate', 'public'],
    ['expires: 2025-01-01', 'expired expires', 'public'],
    ['hidden: true', 'held hidden', 'unlisted'],
    ['Status: hidden', 'held Status', 'unlisted'],
  ])('%s hides a post until it has `draft: false`', ([keys, ...expected]) => {
    expect([judge(yaml(keys)), judge(yaml(`${keys}\ndraft: false`))]).toEqual(expected);
  });

  test.for([
    ['Title: A\nStatus: draft\n\nWords.', 'held Status'],
    ['title: A\npassword: x\n---\nWords.', 'held password'],
    ['{\n  "draft": true\n}\nWords.', 'held draft'],
    ['+++\n[extra]\npassword = "x"\n+++\nWords.', 'held extra.password'],
    ['+++\npublishDate = 2099-01-01T10:00:00Z\n+++\nWords.', 'scheduled publishDate'],
    ['Status: pending\n\nWords.', 'public'],
    [yaml('visibility: unlisted'), 'unlisted'],
    [yaml('visibility: unlisted\nunlisted: false'), 'public'],
  ])('in %j gives %s', ([text, expected]) => expect(judge(text)).toBe(expected));

  test.for(['!zebra', '*zebra', '&zebra', '|zebra'])('`password: %s` is an error that does not quote it', (value) => {
    expect(() => splitFrontMatter(yaml(`password: ${value}`))).toThrow(
      /^The value of `password` starts with a symbol that has a meaning in YAML\.$/,
    );
  });
});

test('harmless uses of the same keys change nothing', async () => {
  const samples = [
    ...['status: publish', 'status: reading', 'visibility: public', 'visibility: 10 km', 'private: false'],
    ...["password: ''", 'password:', 'publish: true', 'hide: [toc]', 'permissions: { public: true }', 'share: false'],
    ...['pubDate: 03/04/2020', 'publishDate: 1965', 'publishDate: 0001-01-01T00:00:00Z', 'expiryDate: never'],
    ...['expiryDate: 9999-12-31', 'build: 12'],
  ];
  const site = await buildSite(Object.fromEntries(samples.map((keys, index) => [`content/${index}.md`, yaml(keys)])));
  expect(site.messages).toBe('');
  expect(site.model.posts.map(({ published }) => published.day)).toEqual(samples.map(() => '2024-03-01'));
});

test('hidden posts and pages leave no trace, get one warning each from the cache too, and are previewed', async () => {
  const site = createTestSite({
    'content/a.md': formatPost(),
    'content/zebra1/index.md': formatPost({ password: 'hunter2', tags: ['zebra'] }, 'zebra ![](zebra.jpg)'),
    'content/zebra1/zebra.jpg': await createJpeg(),
    'content/zebra2.md': formatPost({ status: 'draft' }),
    'content/zebra3.md': formatPost({ expiryDate: '2024-04-01' }),
    'content/zebra4.md': formatPost({ draft: true, private: true }),
    'content/pages/zebra5.md': formatPost({ pubDate: '2099-01-01' }),
  });
  site.commit('2025-01-01T00:00:00Z');
  await site.build();
  expect((await site.build()).content.parsed).toBe(0);
  expect(site.messages).toMatchInlineSnapshot(`
    "content/pages/zebra5.md:3: warning: \`pubDate\` holds this back until 2099-01-01T00:00:00Z.
      To publish it now, remove \`pubDate\`.
    content/zebra1/index.md:3: warning: \`password\` hides this, so it is not published.
      To publish it, remove \`password\`.
    content/zebra2.md:3: warning: \`status\` hides this, so it is not published.
      To publish it, add \`draft: false\` or remove \`status\`.
    content/zebra3.md:3: warning: \`expiryDate\` takes this down at 2024-04-01T00:00:00Z, so it is not published.
      To publish it, remove \`expiryDate\`."
  `);
  expect(readOutput(site)).not.toMatch(/zebra|hunter2|media\//);
  expect(site.model.deleted).toEqual([]);

  await site.build({ drafts: true });
  const shown = [...site.model.posts, ...site.model.pages];
  expect(shown.filter(({ draft }) => draft)).toHaveLength(5);
  expect(JSON.stringify(shown.map(({ extra }) => extra)) + readOutput(site)).not.toContain('hunter2');
});

test('a post comes due and expires without a change to its file, and each build records the next time', async () => {
  const files = { 'content/a.md': formatPost({ publishDate: '2025-02-01', expiryDate: '2025-03-01' }, 'zebra') };
  const site = createTestSite(files, { timezone: 'Europe/Paris' });
  site.commit('2025-01-01T00:00:00Z');
  const [due, expiry] = ['2025-01-31T23:00:00Z', '2025-02-28T23:00:00Z'];
  const buildAt = async (time) => {
    await site.build({ now: new Date(time) });
    return { ...site.model, next: readNextDue(site.root) };
  };
  expect(await buildAt('2025-01-15')).toMatchObject({ posts: [], deleted: [], next: Date.parse(due) });
  expect(await buildAt(due)).toMatchObject({ posts: [{ arrived: due }], deleted: [], next: Date.parse(expiry) });
  expect(await buildAt(expiry)).toMatchObject({ posts: [], deleted: [{ at: expiry }], next: undefined });
  expect(readOutput(site)).not.toContain('zebra');
});

test('a post that is hidden later leaves a tombstone, and one that is released keeps the date of its address', async () => {
  const site = createTestSite(
    { 'content/a.md': formatPost({}, 'zebra'), 'content/b.md': formatPost({ date: undefined, status: 'draft' }) },
    { permalink: '/:year/:month/:slug/' },
  );
  site.commit('2025-01-01T00:00:00Z');
  await site.build();
  site.write({
    'content/a.md': formatPost({ private: true }, 'zebra'),
    'content/b.md': formatPost({ date: undefined, status: 'publish' }),
  });
  site.commit('2025-02-01T00:00:00Z');
  await site.build();
  expect(site.model).toMatchObject({
    posts: [{ path: '/2025/01/b/', arrived: '2025-02-01T00:00:00Z', returns: 0 }],
    deleted: [{ at: '2025-02-01T00:00:00Z' }],
  });
  expect(readOutput(site)).not.toContain('zebra');
});

test('an app sees hidden posts as drafts, and can publish only those that are in doubt', async () => {
  const { author } = createAuthoringSite({
    'content/a.md': formatPost({ id: 'a', status: 'draft' }),
    'content/b.md': formatPost({ id: 'b', password: 'hunter2' }),
    'content/c.md': formatPost({ id: 'c', expiryDate: '2024-04-01' }),
    'content/d.md': 'Title: D\nStatus: draft\n\nWords.',
  });
  const listIds = async () => (await author.getSite()).posts.map(({ id }) => id).sort();
  expect(await listIds()).toEqual(['mine']);
  const unfenced = await author.findPostByUrl('https://blog.example/posts/d/');
  for (const id of ['a', 'b', 'c', unfenced.id]) {
    const { properties } = await readMicropubSource({ authoring: author }, await author.findPost(id));
    expect(properties['post-status']).toEqual(['draft']);
    expect(JSON.stringify(properties)).not.toContain('hunter2');
  }
  await expect(author.update('b', { draft: false }, 'App')).rejects.toThrow('`password` hides this');
  await expect(author.update('c', { draft: false }, 'App')).rejects.toThrow('`expiryDate` takes this down');
  await expect(author.update(unfenced.id, { tags: ['x'] }, 'App')).rejects.toThrow('not front matter');
  await author.update('a', { draft: false }, 'App');
  expect(await listIds()).toEqual(['a', 'mine']);
});

test.for([
  ['UTF-16', Buffer.from('\ufeffexport default {};', 'utf16le')],
  ['UTF-16', Buffer.from('export default {};', 'utf16le').swap16()],
  ['Windows-1252', Buffer.from("export default { title: 'Café' };", 'latin1')],
])('a config in %s has its encoding named', async ([encoding, bytes]) => {
  const site = createTestSite({ 'tentpost.config.mjs': bytes });
  await site.tryBuild();
  expect(site.messages).toMatch(new RegExp(`tentpost.config.mjs:1: .*${encoding}.*\n  Save it as UTF-8.`));
});
