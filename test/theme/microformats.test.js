import { beforeAll, expect, test } from 'vitest';
import { createDemoSite, parsePage } from './pages.js';

const HOME = 'https://tentpost.example/blog/';
const site = createDemoSite({ url: HOME, images: { widths: [64] } });
beforeAll(() => site.build());

function parseEntry(path) {
  const { items } = parsePage(site, path).microformats();
  expect(items.map((item) => item.type)).toEqual([['h-entry']]);
  return items[0].properties;
}

test('the front page has a representative h-card', () => {
  const { items, rels } = parsePage(site, '/').microformats();
  const card = items.find((item) => item.type.includes('h-card')).properties;
  expect(card.name).toEqual(['The Tentpost project']);
  expect(card.uid).toEqual([HOME]);
  expect(card.url[0]).toBe(HOME);
  expect(card.note[0]).toMatch(/^Notes, essays and pictures/);
  expect(card.photo).toHaveLength(1);
  expect(rels.me).toEqual(
    expect.arrayContaining(['https://social.example/@tentpost', 'mailto:hello@tentpost.example']),
  );
});

test('the front page has an h-feed of every listed post, each with its date, tags and author', () => {
  const feed = parsePage(site, '/')
    .microformats()
    .items.find((item) => item.type.includes('h-feed'));
  expect(feed.properties.name).toEqual(['Tentpost']);
  const read = feed.children.map(({ properties }) => ({
    url: properties.url.map(decodeURI),
    name: properties.name,
    published: properties.published,
    category: properties.category ?? [],
    author: properties.author.map((author) => author.properties.name[0]),
  }));
  expect(read).toEqual(
    site.model.posts.map((post) => ({
      url: [HOME + post.path.slice(1)],
      name: post.title && [post.title],
      published: [post.published.utc],
      category: post.tags.map((tag) => tag.name),
      author: [post.author ?? 'The Tentpost project'],
    })),
  );
});

test('an essay has a name, a summary, content, both dates and a licence', () => {
  const entry = parseEntry('/posts/pitching-a-blog/');
  expect(entry).toMatchObject({
    name: ['Pitching a blog'],
    uid: [`${HOME}posts/pitching-a-blog/`],
    published: ['2025-06-18T08:00:00Z'],
    updated: ['2025-06-20T17:15:00Z'],
    category: ['guides', 'writing'],
    author: [{ type: ['h-card'], properties: { name: ['The Tentpost project'], url: [HOME] } }],
  });
  expect(entry.summary[0]).toMatch(/^A folder, a few text files/);
  expect(entry.content[0].value).toMatch(/^A good tent goes up/);
  expect(parsePage(site, '/posts/pitching-a-blog/').related('license')).toEqual([
    'https://creativecommons.org/licenses/by/4.0/',
  ]);
});

test('a status has no name, which is how readers tell a note from an article', () => {
  const entry = parseEntry('/posts/hello/');
  expect(entry.name).toBeUndefined();
  expect(entry.category).toEqual(['hello']);
  expect(entry.content[0].value).toMatch(/^The tent is up/);
});

test.each([
  ['a-reply', 'in-reply-to', 'https://example.net/questions/can-a-blog-talk-back'],
  ['passing-it-on', 'repost-of', 'https://example.org/notes/a-site-of-your-own'],
  ['a-like', 'like-of', 'https://example.com/photos/first-light'],
  ['a-bookmark', 'bookmark-of', 'https://example.org/guides/knots-worth-knowing'],
])('%s has %s', (slug, property, url) => {
  const entry = parseEntry(`/posts/${slug}/`);
  expect(entry[property]).toEqual([url]);
  expect(entry.name).toBeUndefined();
});

test('a photo has its picture and its place, and its page tells how it was shot', () => {
  const entry = parseEntry('/posts/still-water/');
  expect(entry.photo).toEqual([
    { alt: expect.stringMatching(/^Lilac/), value: expect.stringContaining(`${HOME}media/`) },
  ]);
  expect(entry.location[0].properties).toMatchObject({ latitude: ['0'], longitude: ['0'] });
  expect(parsePage(site, '/posts/still-water/').texts('dd').slice(0, 3)).toEqual([
    'draw-demo-pictures.js',
    'Midpoint displacement',
    '35 mm · ƒ/8 · 1/125 s · ISO 100',
  ]);
});

test('an album has all its photos, and a sound post its audio', () => {
  expect(parseEntry('/posts/one-day/').photo).toHaveLength(6);
  expect(parseEntry('/posts/chime/').audio).toEqual([expect.stringMatching(/chime\.wav$/)]);
});

test('the demo builds without a warning and has every type of post', () => {
  expect(site.messages).toBe('');
  expect(new Set(site.model.posts.map((post) => post.type)).size).toBe(5);
});
