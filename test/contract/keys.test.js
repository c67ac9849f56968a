import { expect, test } from 'vitest';
import { z } from 'zod';
import { postObjectSchema } from '../../src/contract/post.ts';
import { siteDataSchema } from '../../src/contract/site.ts';
import { SCHEMA_VERSION } from '../../src/contract/version.ts';
import { createJpeg } from '../support/pictures.js';
import { createTestSite, formatPost } from '../support/sites.js';

// A companion of an earlier release reads these keys, so none may be removed. A new key needs a new version.
const KEYS_BY_VERSION = {
  1: {
    post: `id guid digest type custom path published updated arrived relistings edits version returns unlisted title
      summary contentWarning replyTo repost likeOf bookmarkOf author location license excerpt tags lang mentions photo
      albumId attachments annotations images photos`,
    site: 'url assetsUrl companionUrl id title lang timezone profile feeds theme',
  },
  2: { post: 'schemaVersion', site: 'schemaVersion' },
};

test.each([
  ['post', postObjectSchema.shape.tentpost],
  ['site', siteDataSchema],
])("the keys of a %s are those of the contract's versions", (document, schema) => {
  const pinned = Object.values(KEYS_BY_VERSION).flatMap((keys) => keys[document].match(/\w+/g) ?? []);
  expect(Object.keys(schema.shape).sort()).toEqual(pinned.sort());
  expect(SCHEMA_VERSION).toBe(Number(Object.keys(KEYS_BY_VERSION).at(-1)));
});

/** Builds a site with one plugin, whose `post:transform` hook has the given source. */
async function buildWithHook(hook, files, moreConfig = '') {
  const site = createTestSite(files);
  const plugin = `{ name: 'mine', hooks: { 'post:transform': ${hook} } }`;
  site.write({
    'tentpost.config.mjs': `export default { url: 'https://blog.example/', plugins: [${plugin}], ${moreConfig} };`,
  });
  await site.build();
  return site;
}

test("a plugin's own keys are not published, at any depth", async () => {
  const markEveryObject = `(post) => {
    const mark = (value, key) => {
      if (typeof value !== 'object' || value === null || key === 'annotations') return value;
      if (Array.isArray(value)) return value.map((item) => mark(item));
      const entries = Object.entries(value).map(([name, inner]) => [name, mark(inner, name)]);
      return { ...Object.fromEntries(entries), privateNote: 'zebra' };
    };
    return mark(post);
  }`;
  const front = {
    id: 'a',
    photos: '*.jpg',
    tags: ['tents'],
    license: 'CC0',
    location: { lat: 1, lon: 2 },
    reply_to: { entity: 'https://ann.example', post: '7' },
    attachments: ['notes.txt', 'https://files.example/talk.mp3'],
  };
  const site = await buildWithHook(markEveryObject, {
    'content/a/index.md': formatPost(front, '![A tent](1.jpg) #camping [link](https://ann.example/)'),
    'content/a/1.jpg': await createJpeg(),
    'content/a/notes.txt': 'Notes',
  });
  expect(site.model.posts[0].photos[0].photo.image.full.privateNote).toBe('zebra');
  expect(site.files().filter((file) => site.read(file).includes('zebra'))).toEqual([]);
  expect(site.json('objects/a.json').tentpost).toMatchObject({
    schemaVersion: SCHEMA_VERSION,
    license: { name: 'CC0 1.0' },
    attachments: [{ file: { size: 5 } }, { file: { url: 'https://files.example/talk.mp3' } }],
  });
  z.parse(postObjectSchema, site.json('objects/a.json'));
});

test('a plugin that makes a post invalid gets a warning that names the file and the key, and the site builds', async () => {
  const site = await buildWithHook(
    '(post) => ({ ...post, title: null, mentions: [{ entity: "ann" }], attachments: [{ file: { url: "https://a.example/", type: "audio/mpeg", size: "big" } }] })',
    {
      'content/a.md': formatPost({ id: 'a', title: 'Tents' }),
    },
    'companion: {}',
  );
  expect(site.messages).toMatch(/^content\/a\.md: warning: .*`tentpost.mentions\[0\].entity` must be a full URL/);
  expect(site.json('objects/a.json').tentpost.attachments).toEqual([
    { file: { url: 'https://a.example/', type: 'audio/mpeg', size: 'big' } },
  ]);
});
