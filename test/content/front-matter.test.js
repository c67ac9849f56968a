import { describe, expect, test } from 'vitest';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

async function buildPost(text, config) {
  return (await buildSite({ 'content/a.md': text }, config)).model.posts[0];
}

async function expectBuildErrors(text) {
  const site = createTestSite({ 'content/a.md': text });
  expect(await site.tryBuild()).toBeUndefined();
  return site.messages;
}

describe('front matter formats', () => {
  const yaml = '---\ntitle: Café\ndate: 2024-03-01\ntags: [x]\n---\nBody\n';
  const toml = '+++\ntitle = "Café"\ndate = 2024-03-01\ntags = ["x"]\n+++\nBody\n';
  const withBomAndCrlf = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;

  test.each([
    ['YAML', yaml],
    ['TOML', toml],
    ['YAML with a BOM and CRLF', withBomAndCrlf(yaml)],
    ['TOML with a BOM and CRLF', withBomAndCrlf(toml)],
    ['UTF-16', Buffer.from(withBomAndCrlf(yaml), 'utf16le')],
    ['indented YAML', '---\n title: Café\n date: 2024-03-01\n tags:\n  - x\n---\nBody'],
    ['space around the fences', '\n--- \ntitle: Café\ndate: 2024-03-01\ntags: x\n---  \nBody'],
  ])('%s', async (_, text) => {
    expect(await buildPost(text)).toMatchObject({
      title: 'Café',
      published: { utc: '2024-03-01T00:00:00Z' },
      tags: [{ name: 'x' }],
      body: { text: 'Body' },
    });
  });

  test('a post may have no front matter', async () => {
    const { model } = await buildSite({ 'content/2024-03-01-a.md': 'Just words.' });
    expect(model.posts[0]).toMatchObject({ type: 'status', path: '/posts/a/', body: { text: 'Just words.' } });
  });

  test('a line of dashes inside a value does not end the front matter', async () => {
    const { summary } = await buildPost('---\ndate: 2024-03-01\nsummary: |\n  a\n  ---\n  b\n---\nBody');
    expect(summary).toBe('a\n---\nb');
  });

  test('text that looks like a number keeps its spelling', async () => {
    const read = await buildPost(
      '---\ndate: 2024-03-01\nid: 007e5\ntitle: 1.10\ntags: [1.10, true]\nrank: 1.10\n---\n',
    );
    expect(read).toMatchObject({ id: '007e5', title: '1.10', extra: { rank: 1.1 } });
    expect(read.tags.map(({ name }) => name)).toEqual(['1.10', 'true']);
  });

  test('an empty file is left out, with a warning', async () => {
    const site = await buildSite({ 'content/2024-03-01-a.md': '\n' });
    expect([site.model.posts, site.messages]).toEqual([[], expect.stringContaining('The file is empty')]);
  });

  test('an `updated` date in the future is ignored', async () => {
    expect((await buildPost(formatPost({ updated: '2999-01-01' }))).updated).toBeUndefined();
  });

  test('blank keys count as absent', async () => {
    expect(await buildPost('---\ndate: 2024-03-01\ntitle: ""\ntags:\ndraft:\n---\nHi')).toMatchObject({
      type: 'status',
    });
  });
});

describe('keys', () => {
  test('every key reaches the model', async () => {
    const front = {
      id: 'one',
      guid: 'tag:old.example,2004:1',
      updated: '2024-04-01',
      title: 'T',
      summary: 'S',
      lang: 'pt_BR',
      content_warning: 'CW',
      mentions: ['https://a.example', { entity: '@b@b.example', name: 'b' }],
      like_of: 'https://c.example/1',
      bookmark_of: { entity: 'https://d.example', post: 'p' },
      author: ['A', 'B ([@b](https://b.example))'],
      license: 'cc by-sa',
      location: { lat: 38.7, lon: -9.1 },
      annotations: { 'org.example': { n: 1 } },
      mood: 'fine',
    };
    expect(await buildPost(formatPost(front, 'Hello @e@e.example #Trip'))).toMatchObject({
      id: 'one',
      guid: 'tag:old.example,2004:1',
      updated: { day: '2024-04-01' },
      summary: 'S',
      excerpt: 'S',
      lang: 'pt-BR',
      contentWarning: 'CW',
      tags: [{ name: 'Trip', slug: 'trip' }],
      mentions: [
        { entity: 'https://a.example' },
        { entity: 'acct:b@b.example', name: 'b' },
        { entity: 'https://d.example', post: 'p' },
        { entity: 'acct:e@e.example' },
      ],
      replyTo: undefined,
      likeOf: { url: 'https://c.example/1' },
      bookmarkOf: { url: 'https://d.example', tent: { post: 'p' } },
      author: 'A, B (@b)',
      license: { name: 'CC BY-SA 4.0', url: 'https://creativecommons.org/licenses/by-sa/4.0/' },
      location: { type: 'Point', coordinates: [-9.1, 38.7] },
      annotations: { 'org.example': { n: 1 } },
      extra: { mood: 'fine' },
    });
  });

  test('a mention with a post makes a reply, unless that post is the one reposted', async () => {
    const theirs = { entity: 'https://a.example', post: 'p' };
    expect((await buildPost(formatPost({ mentions: [theirs] }))).replyTo).toEqual({
      url: 'https://a.example',
      tent: theirs,
    });
    expect((await buildPost(formatPost({ mentions: [theirs], repost: theirs }))).replyTo).toBeUndefined();
  });

  test('`people` resolves an @name, and a post can choose its flavor', async () => {
    const config = { people: { ana: 'https://ana.example' }, flavor: 'gfm' };
    const { body } = await buildPost(formatPost({ flavor: 'tfm' }, '*hi* @ana'), config);
    expect(body.html).toContain('<strong>hi</strong>');
    expect(body.entities.mentions).toMatchObject([{ id: 'https://ana.example' }]);
  });

  test.each([
    [{}, 'Words', 'status'],
    [{}, '- a list', 'essay'],
    [{ title: 'T' }, 'Words', 'essay'],
    [{ title: 'T', type: 'status' }, 'Words', 'status'],
    [{ type: 'essay' }, 'Words', 'essay'],
    [{ photo: 'a.jpg', title: 'T' }, '', 'photo'],
    [{ photos: ['*.jpg'], photo: 'a.jpg' }, '', 'album'],
    [{ repost: 'https://a.example/1', photos: ['*.jpg'] }, '', 'repost'],
  ])('%j with %j is a %s', async (front, body, type) => {
    expect((await buildPost(formatPost(front, body))).type).toBe(type);
  });
});

describe('errors', () => {
  test('JavaScript is refused and never run', async () => {
    expect(await expectBuildErrors('---js\n{ title: (globalThis.wasRun = true) }\n---\n')).toMatchInlineSnapshot(`
      "content/a.md:1: error: Front matter in "js" is not accepted.
        Write it as YAML between --- lines, or as TOML between +++ lines. It is never run as code."
    `);
    expect(globalThis.wasRun).toBeUndefined();
  });

  test('bad YAML fails the same way twice, and its draft is never published', async () => {
    const site = createTestSite({ 'content/a.md': '---\ndraft: true\ntitle: a: b\n---\nSecret' });
    await site.tryBuild();
    const first = site.messages;
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.messages).toBe(first);
    expect(first).toMatchInlineSnapshot(`
      "content/a.md:3: error: The front matter is not valid YAML: Nested mappings are not allowed in compact mappings.
        Check the indentation, and put quotes around a value that holds ": " or starts with a symbol: title: "a: b"."
    `);
    expect(site.has('.')).toBe(false);
  });

  test.each([
    ['+++\ntitle = "a"\ndate = nope\n+++\n', /^content\/a.md:3: error: The front matter is not valid TOML/],
    ['---\ntitle: a\n\nBody', /^content\/a.md:1: error: The front matter is never closed/],
    ['---\n- a\n---\n', /^content\/a.md:2: error: The front matter is not a list of keys/],
    ['---\ntitle: a\ntitle: b\n---\n', /^content\/a.md:3: error: .*\n {2}Keep only one/],
    ['---\ntitle: *star\n---\n', /^content\/a.md:2: error: The front matter is not valid YAML/],
    ['---\ndate: 2024-03-01\nx: &x [*x]\nannotations: { a: *x }\n---\n', /^content\/a.md:\d: error: /],
    [Buffer.from('---\ntitle: caf\xe9\x81\n---\n', 'latin1'), /^content\/a.md:2: error: The file is not UTF-8/],
    [
      '---\nphotos:\n  - file: a.jpg\n  - file: b.jpg\n    captoin: B\n---\n',
      /^content\/a.md:5: error: `photos\[1\].captoin`/,
    ],
    [formatPost({ permalink: '/old/:title/' }), /^content\/a.md:3: error: `permalink` can only have the placeholders/],
    [formatPost({ type: 'photo' }), /^content\/a.md:3: error: A post of type photo needs `photo`/],
  ])('%j', async (text, message) => {
    expect(await expectBuildErrors(text)).toMatch(message);
  });

  test('every wrong value is named with its line', async () => {
    const front = {
      date: '2024-02-30',
      type: 'https://a.example/poem',
      title: ['a'],
      draft: 'perhaps',
      mentions: [{ entity: 'nobody' }],
      repost: '/relative',
      photos: [{ fiel: 'a.jpg' }],
      license: 'mine',
      location: { lat: 91, lon: 0 },
    };
    expect(await expectBuildErrors(formatPost(front))).toMatchInlineSnapshot(`
      "content/a.md:2: error: \`date\` must be a day that exists, written as 2024-03-01 or 2024-03-01 18:30 +01:00; it is "2024-02-30".
        Correct the value, or remove the key.
      content/a.md:3: error: \`type\` must be one of status, essay, photo, album, repost, or a custom type's URI that ends in its version, such as /v0.1.0; it is "https://a.example/poem".
        Correct the value, or remove the key.
      content/a.md:4: error: \`title\` must be text or a number; it is a list.
        Correct the value, or remove the key.
      content/a.md:5: error: \`draft\` must be true or false; it is "perhaps".
        Correct the value, or remove the key.
      content/a.md:6: error: \`mentions[0].entity\` must be a URL such as "https://example.org", or an address such as "@name@example.org"; it is "nobody".
        Correct the value, or remove the key.
      content/a.md:7: error: \`repost\` must be a full URL, such as "https://example.org/"; it is "/relative".
        Correct the value, or remove the key.
      content/a.md:8: error: \`photos[0].fiel\` is not a known key.
        Correct its spelling or remove it.
      content/a.md:8: error: \`photos[0].file\` is missing.
        Correct the value, or remove the key.
      content/a.md:9: error: \`license\` must be a URL, or a Creative Commons name such as "CC BY-SA 4.0" or "CC0"; it is "mine".
        Correct the value, or remove the key.
      content/a.md:10: error: \`location.lat\` must be at most 90; it is 91.
        Correct the value, or remove the key."
    `);
  });
});
