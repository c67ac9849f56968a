import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { editPostText } from '../../src/authoring/edit-post-text.ts';
import { readFiles } from '../support/folders.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { parsePostSource } from '../support/sources.js';

const yaml = (head, body = 'Words') => `---\n${head}\n---\n${body}`;
const toml = (head) => `+++\n${head}\n+++\nWords`;
const URL = 'https://a.example/1';

describe("other tools' front matter keys", () => {
  test.each([
    ['description: S', 'summary: S'],
    ['excerpt: S', 'summary: S'],
    ['summary: ""\nexcerpt: E\ndescription: S', 'summary: S'],
    ['excerpt: false', ''],
    ['lastmod: 2024-04-01', 'updated: 2024-04-01'],
    ['last_modified_at: 2024-04-01', 'updated: 2024-04-01'],
    ['published: 2024-04-01 10:00', 'date: 2024-04-01 10:00'],
    ['categories: [b]\ntags: [a]', 'tags: [a, b]'],
    ['category: Web design', 'tags: [Web design]'],
    ['tags: web design', 'tags: [web, design]'],
    ['tags: web design, C++,', 'tags: [web design, C++]'],
    ['Categories: 1.10', 'tags: ["1.10"]'],
    ['redirect_from: /old/\naliases: [/older/]', 'aliases: [/older/, /old/]'],
    ['published: false', 'draft: true'],
    ['published: "no"\ndraft: false', 'draft: true'],
    ['published: true\ndraft: true', 'draft: true'],
    ['published: true', ''],
    ['draft: yes', 'draft: true'],
    ['DRAFT: "true"', 'draft: true'],
    ['draft: "false"\nunlisted: On', 'unlisted: true'],
    ['authors: [A, { name: B }]', 'author: [A, B]'],
    ['author: { login: ann, email: ann@example.org, display_name: Ann }', 'author: Ann'],
    ['Title: 1.10\ncontentWarning: CW', 'title: "1.10"\ncontent_warning: CW'],
    ['Title: T\ntitle: T\nTITLE:', 'title: T'],
    ['Type: Essay', 'type: essay'],
    [`like-of: ${URL}`, `like_of: ${URL}`],
    [`bookmark-of: [${URL}]`, `bookmark_of: ${URL}`],
    [`in-reply-to:\n  - ${URL}`, `reply_to: ${URL}`],
    [`repost-of: [${URL}]`, `repost: ${URL}`],
  ])('%j is %j', (aliased, canonical) => {
    expect(parsePostSource(yaml(aliased))).toMatchObject({ messages: '' });
    expect(parsePostSource(yaml(aliased)).fields).toEqual(parsePostSource(yaml(canonical)).fields);
  });

  test('TOML keeps the spelling of numbers where they are text', () => {
    const head = 'Title = 1.10 # 2.0\nsummary = "a = 1.0"\nrank = 1.10\n[taxonomies]\ntags = [\n  1.10, 1e3,\n]';
    const { fields, extra } = parsePostSource(toml(head));
    expect(fields).toMatchObject({ title: '1.10', summary: 'a = 1.0', tags: ['1.10', '1e3'] });
    expect(extra.rank).toBe(1.1);
  });

  test("themes still get other tools' keys, and unknown ones in their own case", () => {
    expect(parsePostSource(yaml('Categories: [a]\nheroImage: x')).extra).toEqual({ categories: ['a'], heroImage: 'x' });
  });

  test.each([
    ['title: a\nTitle: b', ':3: error: `title` and `Title` are one key'],
    [`like_of: ${URL}\nlike-of: ${URL}2`, ':3: error: `like_of` and `like-of` are one key'],
    ['title: a\nLastMod: soon', ':3: error: `LastMod` must be a day'],
    ['date: 2024-03-01\npublished: flase', ':3: error: `published` must be true or false'],
    ['aliases: [/a/]\nredirect_from:\n  - /b/\n  - /c?d', ':5: error: `redirect_from[1]` must be a path'],
    [`in-reply-to: [${URL}, ${URL}2]`, ':2: error: `in-reply-to` must be'],
  ])('%j is refused', (head, message) => {
    expect(parsePostSource(yaml(head)).messages).toContain(`content/a.md${message}`);
  });
});

describe('a post with a misspelled or misplaced key for hiding it', () => {
  test.each([
    [yaml('darft: true'), /:2: warning: `darft`.*\n.*`draft`/],
    [yaml('Drafts: yes'), /:2: warning: `Drafts`.*\n.*`draft`/],
    [yaml('unlsted: true'), /:2: warning: `unlsted`.*\n.*`unlisted`/],
    [toml('publised = false'), /:2: warning: `publised`.*\n.*`published`/],
    [`# Title\n${yaml('draft: true')}`, /:3: warning: This line is not in the front matter/],
    [yaml('title: T', yaml('published: false')), /:5: warning: This line is not in the front matter/],
    ['draft: true\n---\nWords', /:1: warning: This line is not in the front matter/],
  ])('%j gets a warning', (text, message) => {
    expect(parsePostSource(text).messages).toMatch(message);
  });

  test.each([
    yaml('publisher: Penguin\ncraft: knitting\ncomments: true'),
    yaml('title: T', `\`\`\`yaml\n${yaml('draft: true')}\n\`\`\``),
  ])('%j gets no warning', (text) => {
    expect(parsePostSource(text).messages).toBe('');
  });
});

describe('a built site', () => {
  test('understands posts copied from other tools', async () => {
    const site = await buildSite({
      'content/more.md': formatPost(
        { title: 'T', type: 'post' },
        'One.\n\nTwo.\n<!--more-->\nThree.\n\n## Part {#own}',
      ),
      'content/inline.md': formatPost({ title: 'T', redirect_from: '/old/' }, 'One. <!-- more --> Two.'),
      'content/like.md': formatPost({ 'like-of': [URL], type: 'entry' }, ''),
      'content/bookmark.md': formatPost({ 'bookmark-of': URL }, ''),
      'content/reply.md': formatPost({ 'in-reply-to': [URL] }, ''),
      'content/repost.md': formatPost({ 'repost-of': URL }, ''),
    });
    const findPost = (slug) => site.model.posts.find(({ path }) => path === `/posts/${slug}/`);
    expect(site.messages).toBe('');
    expect(findPost('more')).toMatchObject({ type: 'essay', excerpt: 'One. Two.', extra: { type: 'post' } });
    expect(findPost('inline').excerpt).toBe('One.');
    expect(site.read('posts/more/index.html')).toMatch(/Three\.[\s\S]*<h2 id="own"/);
    expect(site.read('old/index.html')).toContain('/posts/inline/');
    for (const [slug, kind] of Object.entries({ like: 'like-of', bookmark: 'bookmark-of', reply: 'in-reply-to' })) {
      expect(site.read(`posts/${slug}/index.html`)).toContain(`u-${kind}`);
    }
    expect(findPost('repost')).toMatchObject({ type: 'repost', repost: { url: URL } });
  });

  test('warns of a type that may be a typo', async () => {
    const site = await buildSite({ 'content/a.md': formatPost({ type: 'esay' }) });
    expect(site.messages).toContain('content/a.md:3: warning: "esay" is not a known `type`');
  });

  test('keeps no trace of a post that was only ever hidden', async () => {
    const hidden = {
      'content/zebra1.md': formatPost({ id: 'zebra1', published: false }),
      'content/zebra2.md': formatPost({ id: 'zebra2', Draft: 'yes' }),
      'content/_drafts/zebra3.md': formatPost({ id: 'zebra3', draft: false }),
      'content/pages/_drafts/zebra4.md': 'Words',
    };
    const site = createTestSite({ ...hidden, 'content/a.md': formatPost() });
    for (const date of ['2025-01-01T10:00:00Z', '2025-02-01T10:00:00Z']) {
      site.commit(date);
      await site.build();
      expect(site.model.deleted).toEqual([]);
      expect(JSON.stringify(readFiles(site.outDir))).not.toContain('zebra');
      for (const file of Object.keys(hidden)) rmSync(join(site.root, file), { force: true });
    }
  });

  test('dates a post from when it left _drafts/, and withdraws one that goes back', async () => {
    const site = createTestSite({ 'content/_drafts/a.md': formatPost({ id: 'a', date: undefined }) });
    site.commit('2025-01-01T10:00:00Z');
    site.git('mv', 'content/_drafts/a.md', 'content/a.md');
    site.commit('2025-02-01T10:00:00Z');
    await site.build();
    expect(site.model.posts).toMatchObject([{ published: { day: '2025-02-01' }, version: 1 }]);
    site.git('mv', 'content/a.md', 'content/_drafts/a.md');
    site.commit('2025-03-01T10:00:00Z');
    await site.build();
    expect(site.json('tentpost.json')).toMatchObject({ posts: [], deleted: [{ id: 'a' }] });
  });
});

describe("an app's edit", () => {
  test.each([
    ['Title: Old', { title: 'New' }, 'Title: New'],
    ['Title: Old\ntitle: Old', { title: 'New' }, 'Title: New'],
    ['lastmod: 2024-03-01', { updated: '2024-04-01' }, 'lastmod: 2024-04-01'],
    ['published: 2024-03-01', { date: '2024-04-01', draft: true }, 'published: 2024-04-01\ndraft: true'],
    ['a: 1\ndescription: D\nexcerpt: E', { summary: null }, 'a: 1'],
    ['a: 1\npublished: false', { draft: null }, 'a: 1'],
    ['Tags: a b\ncategories: [c]', { tags: ['a'] }, 'Tags:\n  - a'],
    ['Tags: a b\ncategories: [c]', { tags: ['a', 'b', 'c'] }, 'Tags: a b\ncategories: [c]'],
    [`in-reply-to: [${URL}]`, { reply_to: `${URL}2` }, `in-reply-to: ${URL}2`],
  ])('of %j with %j gives %j', (before, changes, after) => {
    expect(editPostText(yaml(before), changes)).toBe(yaml(after));
  });

  test('works in TOML too, even with an indented fence', () => {
    const before = ` ${toml('Title = 1.10\n[taxonomies]\ntags = [\n"a"]\nseries = ["s"]')}`;
    const after = ` ${toml('Title = "New"\ntags = ["b"]\ntaxonomies = { series = ["s"] }')}`;
    expect(editPostText(before, { title: 'New', tags: ['b'] })).toBe(after);
  });
});
