import { describe, expect, test } from 'vitest';
import { ATTACHMENTS, createAlbum, createImage, createPost, createPostDate, LICENSE, renderEntries } from './models.js';

const photo = { image: createImage('heron'), alt: 'A "grey" heron' };

function renderSharedHtml(post) {
  const { htmls } = renderEntries(post);
  expect(new Set(htmls).size).toBe(1);
  return htmls[0];
}

describe('an essay', () => {
  const fields = { title: 'Tents', summary: '1 < 2', author: 'Bo', lang: 'de', license: LICENSE, tags: ['C++', 'R&D'] };
  const post = createPost('a', { type: 'essay', updated: createPostDate('2024-04-02T08:00:00Z'), ...fields });
  const { atom, rss, json } = renderEntries(post);
  const url = 'https://blog.example/posts/a/';

  test('in Atom', () => {
    expect(Object.fromEntries(atom.children.map(({ name, text }) => [name, text]))).toMatchObject({
      id: post.guid,
      title: 'Tents',
      summary: '1 < 2',
      published: '2024-03-01T10:00:00Z',
      updated: '2024-04-02T08:00:00Z',
      rights: 'CC BY 4.0',
      content: '<p>Text of a</p>',
    });
    expect(atom.attributes['xml:lang']).toBe('de');
    expect(atom.one('author').textOf('name')).toBe('Bo');
    expect(atom.links('alternate')[0].href).toBe(url);
    expect(atom.links('license')[0].href).toBe(LICENSE.url);
    expect(atom.all('category').map(({ attributes }) => attributes.term)).toEqual(['C++', 'R&D']);
  });

  test('in RSS', () => {
    expect(Object.fromEntries(rss.children.map(({ name, text }) => [name, text]))).toMatchObject({
      guid: post.guid,
      title: 'Tents',
      link: url,
      pubDate: 'Fri, 01 Mar 2024 10:00:00 GMT',
      description: '1 &lt; 2',
      'content:encoded': '<p>Text of a</p>',
      'dc:creator': 'Bo',
      'dc:language': 'de',
      'dc:rights': 'CC BY 4.0',
    });
    expect(rss.links('license')[0].href).toBe(LICENSE.url);
    expect(rss.all('category').map(({ text }) => text)).toEqual(['C++', 'R&D']);
  });

  test('in JSON Feed', () => {
    expect(json).toEqual({
      id: post.guid,
      url,
      title: 'Tents',
      summary: '1 < 2',
      content_html: '<p>Text of a</p>',
      date_published: '2024-03-01T10:00:00Z',
      date_modified: '2024-04-02T08:00:00Z',
      authors: [{ name: 'Bo' }],
      tags: ['C++', 'R&D'],
      language: 'de',
      _license: LICENSE,
    });
  });

  test('is never updated before it is published', () => {
    const early = renderEntries(createPost('a', { updated: createPostDate('2020-01-01T00:00:00Z') }));
    expect([early.atom.textOf('updated'), early.json.date_modified]).toEqual(Array(2).fill('2024-03-01T10:00:00Z'));
  });
});

describe('an untitled post', () => {
  test.each([
    ['its text', { text: 'Off to the hills' }, 'Off to the hills'],
    ['whole words', { text: 'mountain '.repeat(20) }, `${'mountain '.repeat(8).trim()}…`],
    ['whole letters', { text: '👩‍👩‍👧'.repeat(100) }, `${'👩‍👩‍👧'.repeat(79)}…`],
    ['its picture', { text: '', type: 'photo', photo }, 'A "grey" heron'],
    ['what it shares', { text: '', repost: { url: 'https://x.example/1' } }, 'Reposted https://x.example/1'],
    ['its type and day', { text: '' }, 'Status, 2024-03-01'],
  ])('has a title in Atom alone, from %s', (_source, fields, title) => {
    const { atom, rss, json } = renderEntries(createPost('a', fields));
    expect(atom.textOf('title')).toBe(title);
    expect([rss.one('title'), json.title]).toEqual([undefined, undefined]);
    expect(rss.textOf('description')).not.toBe('');
  });
});

describe('the HTML', () => {
  test('of a photo is the picture, then its caption', () => {
    const post = createPost('a', { type: 'photo', photo, text: 'By the weir' });
    const media = 'https://blog.example/media/heron';
    expect(renderSharedHtml(post)).toBe(
      `<p><img src="${media}/960.jpeg" srcset="${media}/480.jpeg 480w, ${media}/960.jpeg 960w" width="960" ` +
        'height="480" alt="A &quot;grey&quot; heron"></p>\n<p>By the weir</p>',
    );
    expect(renderEntries(post).json.image).toBe(`${media}/960.jpeg`);
  });

  test('of an album has each photo once, in order, with its caption', () => {
    const listShownParts = (album) =>
      renderSharedHtml(album).match(/Text of a|alt="\w+|<figcaption>.*?<\/figcaption>/g);
    const figures = ['dune', 'reef'].flatMap((name) => [
      `alt="${name}`,
      `<figcaption><p>At the ${name}</p></figcaption>`,
    ]);
    expect(listShownParts(createAlbum('a'))).toEqual(['Text of a', ...figures]);
    expect(listShownParts(createAlbum('a', { photo }))).toEqual(['alt="A', 'Text of a', ...figures]);
  });

  test.each([
    ['replyTo', 'In reply to', undefined],
    ['repost', 'Reposted', 'https://x.example/?a=1&b=2'],
    ['likeOf', 'Liked', 'https://x.example/?a=1&b=2'],
    ['bookmarkOf', 'Bookmarked', 'https://x.example/?a=1&b=2'],
  ])('starts with a link for %s', (field, label, externalUrl) => {
    const post = createPost('a', { [field]: { url: 'https://x.example/?a=1&b=2' } });
    const url = 'https://x.example/?a=1&amp;b=2';
    expect(renderSharedHtml(post)).toBe(`<p>${label} <a href="${url}">${url}</a></p>\n<p>Text of a</p>`);
    expect(renderEntries(post).json.external_url).toBe(externalUrl);
  });
});

test('a content warning comes first, and no field outside the HTML reveals the content', () => {
  const secret = { image: createImage('butler'), alt: 'The butler' };
  const fields = { text: 'The butler did it', summary: 'The butler', photo: secret, contentWarning: '<spoilers>' };
  const post = createPost('a', { type: 'photo', ...fields });
  const { atom, rss, json } = renderEntries(post);
  expect(renderSharedHtml(post)).toMatch(
    /^<details><summary>Content warning: &lt;spoilers&gt;<\/summary>.*butler did it/s,
  );
  expect([atom.textOf('title'), atom.textOf('summary'), json.summary]).toEqual(
    Array(3).fill('Content warning: <spoilers>'),
  );

  const outside = [...atom.children, ...rss.children].filter(({ name }) => !name.startsWith('content'));
  expect(JSON.stringify([outside, { ...json, content_html: '' }])).not.toContain('butler');
});

test('attachments are enclosures and links, and RSS encloses only the first', () => {
  const post = createPost('a', { attachments: ATTACHMENTS });
  const { atom, rss, json } = renderEntries(post);
  const [talk, slides] = ['https://blog.example/media/abc/talk%20one.mp3', 'https://x.example/a.png?w=1&h=2'];
  expect(atom.links('enclosure')).toEqual([
    { rel: 'enclosure', href: talk, type: 'audio/mpeg', length: '1234', title: 'The talk' },
    { rel: 'enclosure', href: slides, type: 'image/png', title: 'Slides' },
  ]);
  expect(rss.all('enclosure').map(({ attributes }) => attributes)).toEqual([
    { url: talk, type: 'audio/mpeg', length: '1234' },
  ]);
  expect(json.attachments).toEqual([
    { url: talk, mime_type: 'audio/mpeg', title: 'The talk', size_in_bytes: 1234 },
    { url: slides, mime_type: 'image/png', title: 'Slides' },
  ]);
  expect(renderSharedHtml(post)).toContain(`<a href="${talk}">The talk</a>`);
  expect(renderSharedHtml(post)).toContain('<a href="https://x.example/a.png?w=1&amp;h=2">Slides</a>');
});

test.each([
  ['https://x.example/旅 行', 'https://x.example/%E6%97%85%20%E8%A1%8C'],
  ['https://x.example/?a[]=1|2&b=100%&c=%20#d#e', 'https://x.example/?a%5B%5D=1%7C2&b=100%25&c=%20#d%23e'],
  ['http://[2001:db8::1]/a', 'http://[2001:db8::1]/a'],
])('the URL %s goes out as a strict URI', (url, encoded) => {
  const { atom, rss, json } = renderEntries(
    createPost('a', { attachments: [{ title: 'A', file: { url, type: 'a/b' } }] }),
  );
  const urls = [atom.links('enclosure')[0].href, rss.one('enclosure').attributes.url, json.attachments[0].url];
  expect(urls).toEqual(Array(3).fill(encoded));
});

describe('a guid', () => {
  test.each([
    'https://old.example/?p=12&x=1',
    'HTTPS://Old.Example:443/a/../b',
    'https://old.example',
    'https://old.example/旅行#a',
    'http://user@[2001:db8::1]:80/%7Ea',
    'tag:old.example,2004:post-12',
  ])('%s is the id in all three feeds', (guid) => {
    const { atom, rss, json } = renderEntries(createPost('a', { guid }));
    expect([atom.textOf('id'), rss.textOf('guid'), json.id]).toEqual([guid, guid, guid]);
    expect(rss.one('guid').attributes.isPermaLink).toBe('false');
  });

  test.each([
    'abc-123',
    '1234',
    '/a',
    '12:30',
    'a &amp; b',
    'https://old.example/a b',
    'https://old.example/100%',
    'https://old.example/#a#b',
    'https://old.example:port/',
    'https://old.example/?a[]=1',
  ])('%s is not an IRI, so Atom gets a substitute that survives a change of domain', (guid) => {
    const { atom, rss, json } = renderEntries(createPost('a', { guid }));
    const moved = renderEntries(createPost('b', { guid }), { url: 'http://new.example/blog/', id: 'new.example' });
    expect([rss.textOf('guid'), json.id]).toEqual([guid, guid]);
    expect(atom.textOf('id')).toMatch(/^urn:uuid:[\da-f-]{36}$/);
    expect(moved.atom.textOf('id')).toBe(atom.textOf('id'));
  });

  test('gets the same substitute IRI in every release', () => {
    // Python: uuid.uuid5(uuid.NAMESPACE_URL, 'tentpost:/guid/1234')
    expect(renderEntries(createPost('a', { guid: '1234' })).atom.textOf('id')).toBe(
      'urn:uuid:e4958676-44ed-544c-9c4a-2494d6da4525',
    );
  });

  test('is a permalink when it is the URL of the page', () => {
    const { rss } = renderEntries(createPost('a', { guid: 'https://blog.example/posts/a/' }));
    expect(rss.one('guid').attributes.isPermaLink).toBe('true');
  });
});
