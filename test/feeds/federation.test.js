import { statSync } from 'node:fs';
import { join } from 'node:path';
import { Object as AsObject, Link } from '@fedify/vocab';
import { preloadedContexts } from '@fedify/vocab-runtime';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkFeeds } from '../support/feed-checks.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { describeWithData } from '../support/switches.js';
import { parseXml } from '../support/xml.js';

const HOME = 'https://blog.example/';
const RECIPE = 'https://types.example/recipe/v1.2.0';
const tentType = (name) => `https://tent.io/types/post/${name}/v0.1.0`;

const POSTS = {
  status: [
    { location: { lat: 1, lon: 2 }, content_warning: 'a < b' },
    'Hi @ana@social.example #Tents [here](https://a.example/)',
  ],
  long: [{}, '😀'.repeat(257)],
  fits: [{ type: tentType('status').replace('0.1.0', '0.1.1') }, '😀'.repeat(256)],
  essay: [
    { title: 'Q & A', summary: 'Short', tags: ['two words'], attachments: ['talk.mp3'] },
    '![A wall](a.jpg) Long',
  ],
  reply: [{ reply_to: { entity: 'https://b.example', post: 'p1' } }, 'Yes'],
  photo: [{ photo: 'a.jpg', alt: 'A wall', license: 'CC0' }, 'A caption'],
  album: [{ title: 'Trip', photos: [{ file: 'a.jpg', alt: 'One' }, 'b.jpg'], cover: 'b.jpg' }, 'Two days'],
  repost: [{ repost: 'https://c.example/1' }, 'Look'],
  tentrepost: [{ repost: { entity: 'https://b.example', post: 'p2' } }, ''],
  custom: [{ type: RECIPE, content: { serves: 4, steps: ['<boil>'] } }, ''],
};

let site;
beforeAll(async () => {
  const files = Object.entries(POSTS).map(([id, [front, body]]) => [
    `content/${id}.md`,
    formatPost({ id, ...front }, body),
  ]);
  const profile = (name) =>
    `---\nname: ${name}\nusername: me\navatar: a.jpg\napp_data: { x: { n: 1 } }\n---\nOn #tents`;
  site = createTestSite(
    {
      ...Object.fromEntries(files),
      'content/gone.md': formatPost(),
      'content/profile.md': profile('Before'),
      'content/a.jpg': await createJpeg({ width: 1000, height: 500 }),
      'content/b.jpg': await createJpeg({ color: 'red' }),
      'content/talk.mp3': 'Sound',
    },
    { timezone: 'Europe/Lisbon', lang: 'en-GB' },
  );
  site.commit('2025-01-01T10:00:00Z');
  site.write({
    'content/gone.md': formatPost({ draft: true }),
    'content/profile.md': profile('Me'),
    'content/talk.mp3': 'Louder',
  });
  site.commit('2025-02-01T10:00:00Z');
  await site.build();
});

const postUrl = (id) => `${HOME}posts/${id}/`;
const expectedImage = (width) => ({
  url: expect.stringMatching(/^https:\/\/blog.example\/media\//),
  width,
  height: width / 2,
});

describe('Activity Streams 1.0', () => {
  const findActivity = (id) =>
    site.json('activity/major.json').items.find((one) => (one.url ?? one.object.url) === postUrl(id));

  test.each([
    ['status', { objectType: 'note', location: { position: { latitude: 1, longitude: 2 } } }],
    ['essay', { objectType: 'article', displayName: 'Q & A', attachments: [{ objectType: 'audio' }] }],
    ['reply', { objectType: 'comment', inReplyTo: { id: 'https://b.example/#p1', objectType: 'note' } }],
    [
      'photo',
      {
        objectType: 'image',
        image: expectedImage(480),
        fullImage: expectedImage(1000),
        license: expect.stringContaining('zero'),
      },
    ],
    ['album', { objectType: 'collection', totalItems: 2, items: [{ objectType: 'image' }, { objectType: 'image' }] }],
  ])('%s', (id, object) => {
    expect(findActivity(id)).toMatchObject({ verb: 'post', actor: { id: 'acct:me@blog.example' }, object });
  });

  test('a repost is a share', () => {
    expect(findActivity('repost')).toMatchObject({ verb: 'share', object: { id: 'https://c.example/1' } });
  });
});

describe('Atom', () => {
  const findEntry = (id) =>
    parseXml(site.read('feed.xml'))
      .all('entry')
      .find((one) => one.links('alternate')[0].href === postUrl(id));

  test.each([
    ['status', 'post', 'note'],
    ['essay', 'post', 'article'],
    ['reply', 'post', 'comment'],
    ['photo', 'post', 'image'],
    ['album', 'post', 'collection'],
    ['repost', 'share', 'activity'],
  ])('%s is a %s of type %s', (id, ...marks) => {
    const found = ['activity:verb', 'activity:object-type'].map((name) => findEntry(id).textOf(name));
    expect(found).toEqual(marks.map((mark) => `http://activitystrea.ms/schema/1.0/${mark}`));
  });

  test('names what a post replies to, shares and mentions', () => {
    expect(findEntry('reply').one('thr:in-reply-to').attributes.ref).toBe('https://b.example/#p1');
    expect(findEntry('repost').one('activity:object').textOf('id')).toBe('https://c.example/1');
    expect(findEntry('status').links('mentioned')).toMatchObject([{ href: 'acct:ana@social.example' }]);
  });

  describeWithData('by its schema', () => {
    test('is valid with every post type and a tombstone', async () => {
      expect(site.read('feed.xml')).toContain('<at:deleted-entry');
      expect((await checkFeeds(site.outDir)).atom.length).toBeGreaterThan(5);
    });
  });
});

describe('Activity Streams 2.0', () => {
  const items = () => site.json('outbox/1.json').orderedItems;
  const findObject = (id) =>
    items()
      .flatMap((one) => [one, one.object])
      .find(({ url }) => url === postUrl(id));

  test.each([
    [
      'status',
      {
        type: 'Note',
        summary: 'a &lt; b',
        sensitive: true,
        to: ['https://www.w3.org/ns/activitystreams#Public'],
        cc: ['https://social.example/@ana'],
        tag: [
          { type: 'Hashtag', name: '#Tents', href: `${HOME}tags/tents/` },
          { type: 'Mention', name: '@ana@social.example', href: 'https://social.example/@ana' },
        ],
      },
    ],
    [
      'essay',
      { type: 'Article', name: 'Q & A', summary: 'Short', tag: [{ name: '#twowords' }], preview: { type: 'Note' } },
    ],
    [
      'photo',
      {
        type: 'Note',
        attachment: [{ type: 'Image', mediaType: 'image/jpeg', name: 'A wall', ...expectedImage(1000) }],
      },
    ],
    [
      'album',
      { type: 'Note', content: expect.stringContaining('Trip'), attachment: [{ name: 'One' }, { type: 'Image' }] },
    ],
    ['repost', { type: 'Announce', object: 'https://c.example/1', content: '<p>Look</p>' }],
  ])('%s', (id, object) => {
    expect(findObject(id)).toMatchObject(object);
  });

  test("Fedify's vocabulary reads it, and writes back every value", async () => {
    const load = async (url) => ({ documentUrl: url, contextUrl: null, document: preloadedContexts[url] });
    const options = { contextLoader: load, documentLoader: () => Promise.reject(new Error('Nothing is fetched')) };
    const page = site.json('outbox/1.json');
    expect(new Set(page.orderedItems.map(({ type }) => type))).toEqual(
      new Set(['Create', 'Announce', 'Update', 'Delete']),
    );

    // Fedify remembers the JSON it was given. A clone has only what it understood.
    async function roundTrip(json) {
      const parsed = await (json.href ? Link : AsObject).fromJsonLd({ ...json, '@context': page['@context'] }, options);
      return parsed.clone().toJsonLd({ ...options, format: 'compact', context: page['@context'] });
    }
    const simplify = (value) => {
      if (Array.isArray(value)) return value.length === 1 ? simplify(value[0]) : value.map(simplify);
      if (value?.['@value'] !== undefined) return Number(value['@value']);
      if (value === 'as:Public') return 'https://www.w3.org/ns/activitystreams#Public';
      return value?.id ?? value?.type ?? value;
    };
    let checked = 0;
    async function compare(json) {
      const again = await roundTrip(json);
      for (const [key, value] of Object.entries(json)) {
        if (key === 'contentMap') expect(again[key]).toEqual({ 'en-gb': value['en-GB'] });
        else if (key !== '@context') expect(simplify(again[key]), `${json.type}.${key}`).toEqual(simplify(value));
        for (const inner of [value].flat()) if (inner.type) await compare(inner);
        checked++;
      }
    }
    await compare(site.json('outbox.json'));
    await compare(page);
    expect(checked).toBeGreaterThan(200);
  });
});

describe('Tent', () => {
  const findTentPost = (id) => site.json('tent/posts').find((one) => one.id === id);

  test.each([
    [
      'status',
      'status',
      { text: 'Hi @ana@social.example #Tents here (https://a.example/)', location: { coordinates: [2, 1] } },
    ],
    ['fits', 'status', { text: '😀'.repeat(256) }],
    ['long', 'essay', { body: `<p>${'😀'.repeat(257)}</p>` }],
    ['essay', 'essay', { title: 'Q & A', excerpt: 'Short', tags: ['two words'] }],
    ['photo', 'photo', { caption: 'A caption' }],
    ['album', 'album', { title: 'Trip', description: 'Two days' }],
    ['repost', 'repost', { entity: 'https://c.example', id: 'https://c.example/1', text: 'Look' }],
    ['tentrepost', 'repost', { entity: 'https://b.example', id: 'p2' }],
  ])('%s goes out as a %s', (id, type, content) => {
    const envelope = { entity: 'https://blog.example', published_at: 1709251200, permissions: { public: true } };
    expect(findTentPost(id)).toMatchObject({ ...envelope, type: tentType(type), content });
  });

  test('replies and reposts mention the original', () => {
    expect(findTentPost('reply').mentions).toEqual([{ entity: 'https://b.example', post: 'p1' }]);
    expect(findTentPost('tentrepost').mentions).toEqual([{ entity: 'https://b.example', post: 'p2' }]);
  });

  test("an album's photos have objects, and its attachments exist with the stated sizes", () => {
    const { content, attachments } = findTentPost('album');
    expect(content.cover).toBe(content.photos[1]);
    for (const id of content.photos) expect(site.json(`objects/${id}.json`).type).toBe('photo');
    expect(attachments).toHaveLength(2);
    for (const { url, size } of attachments) expect(statSync(join(site.outDir, new URL(url).pathname)).size).toBe(size);
  });

  test('the profile has its core and basic sections', () => {
    expect(site.json('tent/profile')).toMatchObject({
      'https://tent.io/types/info/core/v0.1.0': {
        entity: 'https://blog.example',
        servers: [`${HOME}tent`],
        licenses: [expect.any(String)],
      },
      'https://tent.io/types/info/basic/v0.1.0': {
        name: 'Me',
        bio: 'On #tents',
        avatar_url: expectedImage(0).url,
        version: 2,
      },
    });
  });

  test('a custom type passes through, and gets a plain page', () => {
    expect(findTentPost('custom')).toMatchObject({ type: RECIPE });
    expect(findTentPost('custom').content).toEqual({ serves: 4, steps: ['<boil>'] });
    expect(site.json('objects/custom.json').type).toBe(RECIPE);
    expect(site.read('posts/custom/index.html')).toMatch(/<dt>steps<\/dt>\s*<dd>\[&quot;&lt;boil&gt;/);
  });

  test.each([
    { type: 'https://types.example/recipe' },
    { type: tentType('delete') },
    { type: RECIPE, content: 'text' },
    { type: [RECIPE, 'status'] },
  ])('%j is refused', async (front) => {
    const bad = createTestSite({ 'content/a.md': formatPost(front) });
    await bad.tryBuild();
    expect(bad.messages).toMatch(/^content\/a.md:\d: error: `(type|content)` must be/);
  });
});

test("App.net's user has counts and sizes, and a post's user has no counts", () => {
  const { counts, tentpost: _, ...user } = site.json('profile.json');
  expect(counts).toEqual({ follows: 0, followed_by: 0, posts: 10 });
  expect(user).toMatchObject({
    id: HOME,
    username: 'me',
    timezone: 'Europe/Lisbon',
    locale: 'en_GB',
    type: 'human',
    app_data: { x: { n: 1 } },
    description: { entities: { hashtags: [{ name: 'tents', pos: 3, len: 6 }] } },
    avatar_image: {
      ...expectedImage(1000),
      sizes: expect.arrayContaining([{ ...expectedImage(480), type: 'image/webp' }]),
    },
  });
  expect(site.json('objects/reply.json')).toMatchObject({ reply_to: 'p1', created_at: '2024-03-01T00:00:00Z' });
  expect(site.json('objects/reply.json').user).toEqual(user);
});

describe('a filter', () => {
  const files = {
    'content/tag.md': formatPost({}, '#SF'),
    'content/link.md': formatPost({}, 'https://blog.app.example/x'),
    'content/lookalike.md': formatPost({}, 'https://notapp.example/'),
    'content/mention.md': formatPost({}, '@ana and @bo@social.example'),
    'content/guest.md': formatPost({ author: 'Guest' }),
    'content/hidden.md': formatPost({ unlisted: true }, '#sf'),
  };

  test.each([
    [{ type: 'show', hashtags: ['sf'], link_domains: ['App.example'] }, ['link', 'tag']],
    [{ type: 'block', hashtags: ['sf'], link_domains: ['app.example'] }, ['guest', 'lookalike', 'mention']],
    [{ type: 'show', mention_user_ids: ['https://ana.example/'] }, ['mention']],
    [{ type: 'show', mention_user_ids: ['@bo@social.example'] }, ['mention']],
    [{ type: 'show', user_ids: ['guest'] }, ['guest']],
    [{ type: 'block', user_ids: ['https://blog.example'] }, ['guest']],
    [{ type: 'show' }, []],
  ])('%j has a page and feeds with %j', async (filter, names) => {
    const built = await buildSite(files, {
      people: { ana: 'https://ana.example' },
      filters: [{ name: 'On the go', ...filter }],
    });
    for (const file of ['index.html', 'feed.xml', 'rss.xml', 'feed.json']) {
      const found = built.read(`filters/on-the-go/${file}`).matchAll(/\/posts\/(\w+)\//g);
      expect([...new Set(found.map(([, name]) => name))].sort(), file).toEqual(names);
    }
  });
});
