import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { build } from '../../../src/build/build.ts';
import { isPlatformExport } from '../../../src/import/hosted/detect.ts';
import { Problems } from '../../../src/model/problem.ts';
import { createTempFolder, readFiles } from '../../support/folders.js';
import { createJpeg } from '../../support/pictures.js';
import { dataDir, describeWithData } from '../../support/switches.js';
import { prepareImportedSite } from '../helpers.js';
import { createTar, createZip, formatItem, formatWxr, runExportImport } from './support.js';

test('Ghost: cards, tags and pages come along, and nothing for members', async () => {
  const post = (id, fields) => ({
    id,
    slug: id,
    title: id,
    status: 'published',
    published_at: '2021-03-16 23:30:00',
    html: 'SECRET',
    ...fields,
  });
  const html = `<figure class="kg-card kg-bookmark-card"><a href="__GHOST_URL__/about/"><div class="kg-bookmark-title">Me</div></a></figure>
<div class="kg-card kg-toggle-card"><h4 class="kg-toggle-heading">Why</h4><div class="kg-toggle-content"><p>So</p></div></div>
<!--kg-gated-block:begin nonMember:false memberSegment:"status:-free" --><p>SECRET</p><!--kg-gated-block:end-->`;
  const data = {
    posts: [
      post('a', { html, feature_image: '__GHOST_URL__/content/images/size/w600/2021/a.jpg' }),
      post('about', { type: 'page', html: '<p>About</p>' }),
      post('draft', { status: 'draft', html: '<p>Soon</p>' }),
      post('paid', { visibility: 'paid' }),
      post('tiers', { visibility: 'tiers', status: 'draft' }),
      post('mail', { status: 'sent' }),
    ],
    posts_meta: [{ post_id: 'a', feature_image_alt: 'Lake' }],
    tags: [
      { id: 1, name: 'Rain', slug: 'rain' },
      { id: 2, name: '#SECRET', visibility: 'internal' },
    ],
    posts_tags: [1, 2].map((tag_id) => ({ post_id: 'a', tag_id })),
    users: [
      { id: 1, name: 'Ana', password: 'SECRET', email: 'SECRET', profile_image: '//www.gravatar.com/avatar/SECRET' },
    ],
    posts_authors: [{ post_id: 'a', author_id: 1 }],
    settings: [
      { key: 'timezone', value: 'Europe/Berlin' },
      { key: 'members_private_key', value: 'SECRET' },
    ],
  };
  const zip = createZip({
    'a.json': JSON.stringify({ db: [{ data }] }),
    'images/2021/a.jpg': await createJpeg(),
    'images/2021/SECRET.jpg': 'a',
  });
  const site = await runExportImport({ 'a.zip': zip }, { name: 'a.zip' });
  expect(site.everything).not.toContain('SECRET');
  expect(site.read('-a.md')).toMatch(
    /> \[Me\]\(\/about\/\)\n\n<details><summary>Why<\/summary>\n<p>So<\/p><\/details>/,
  );
  const { posts, pages, paths } = await prepareImportedSite(site);
  expect(posts).toMatchObject([
    {
      path: '/a/',
      guid: 'a',
      published: { day: '2021-03-17' },
      tags: [{ name: 'Rain' }],
      cover: { alt: 'Lake', image: {} },
    },
  ]);
  expect(pages).toMatchObject([{ path: '/about/' }]);
  expect(paths).toEqual(expect.arrayContaining(['/rss/index.html', '/tag/rain/rss/index.html']));
  expect(Object.keys(site.files)).toContain('public/content/images/2021/a.jpg');
});

test('Mastodon: audiences, warnings, pictures and threads', async () => {
  const PUBLIC = 'https://www.w3.org/ns/activitystreams#Public';
  const ACTOR = 'https://social.example/users/ana';
  const note = (id, fields) => ({
    type: 'Create',
    object: {
      id: `${ACTOR}/statuses/${id}`,
      url: `https://social.example/@ana/${id}`,
      published: `2023-01-0${id}T10:00:00Z`,
      to: [PUBLIC],
      content: '<p>SECRET</p>',
      ...fields,
    },
  });
  const content =
    '<p>Up we go <a href="https://social.example/tags/alps">#<span>Alps</span></a> #no <a href="https://b.example/@bo">@bo</a><br>*x*<script>SECRET</script></p>';
  const orderedItems = [
    note(1, {
      content,
      attachment: [
        { url: '/bucket/media_attachments/1/a.jpg', name: 'A peak' },
        { url: '../outside.jpg' },
        { url: 'media_attachments/link.jpg' },
      ],
    }),
    note(2, { content: '<p>And down</p>', summary: 'Heights', inReplyTo: `${ACTOR}/statuses/1` }),
    note(3, { content: '<p>Quiet</p>', to: [`${ACTOR}/followers`], cc: [PUBLIC] }),
    note(4, { to: [`${ACTOR}/followers`], attachment: [{ url: 'media_attachments/4/SECRET.jpg' }] }),
    note(5, { to: ['https://b.example/users/SECRET'], inReplyTo: `${ACTOR}/statuses/2` }),
    {
      type: 'Announce',
      id: `${ACTOR}/statuses/6/activity`,
      published: '2023-01-06T10:00:00Z',
      to: [PUBLIC],
      object: 'https://b.example/1',
    },
    {
      type: 'Announce',
      id: `${ACTOR}/statuses/7/activity`,
      to: [`${ACTOR}/followers`],
      object: 'https://b.example/SECRET',
    },
    { type: 'Announce', to: [PUBLIC], object: 'tag:b.example,2017:objectId=1' },
  ];
  const outside = join(createTempFolder({ 'outside.jpg': 'SECRET' }), 'outside.jpg');
  const archive = createTar({
    'outbox.json': JSON.stringify({ orderedItems }),
    'actor.json': JSON.stringify({
      id: ACTOR,
      name: 'Ana',
      url: 'https://social.example/@ana',
      publicKey: { publicKeyPem: 'SECRET' },
    }),
    'media_attachments/1/a.jpg': await createJpeg(),
    'media_attachments/4/SECRET.jpg': 'SECRET',
    'media_attachments/link.jpg': { linkTo: outside },
  });
  const site = await runExportImport({ 'a.tar.gz': gzipSync(archive) }, { name: 'a.tar.gz' });
  expect(site.everything).not.toContain('SECRET');
  expect(site.messages).toMatch(/not in the export.*A boost names/s);
  const { posts, unlisted, paths } = await prepareImportedSite(site);
  expect(posts).toMatchObject([
    { type: 'repost', repost: { url: 'https://b.example/1' } },
    {
      type: 'status',
      contentWarning: 'Heights',
      replyTo: { url: `${ACTOR}/statuses/1` },
      extra: { series: 'Up we go Alps no x' },
    },
    {
      type: 'photo',
      path: '/@ana/1/',
      guid: 'https://social.example/@ana/1',
      photo: { alt: 'A peak' },
      tags: [{ name: 'Alps' }],
      mentions: [],
      body: { text: 'Up we go #Alps #no @bo\n*x*' },
    },
  ]);
  expect(unlisted).toMatchObject([{ path: '/@ana/3/' }]);
  expect(paths).toContain('/@ana.rss');
});

test('Substack: widgets become plain HTML, and paid posts and subscribers stay behind', async () => {
  const widget = (name, data, inner = '') => `<div class="${name}" data-attrs='${JSON.stringify(data)}'>${inner}</div>`;
  const site = await runExportImport({
    'posts.csv': `post_id,post_date,is_published,type,audience,title,subtitle
1.free,2022-01-01T10:00:00.230Z,TRUE,newsletter,everyone,"a <b, c",It&#x2019;s
2.paid,2022-01-02T10:00:00Z,true,newsletter,only_paid,SECRET,
3.members,2022-01-03T10:00:00Z,true,newsletter,only_free,SECRET,`,
    'email_list.ana.csv': 'SECRET',
    'posts/2.paid.html': 'SECRET',
    'posts/1.free.html': [
      '<p>Text<a class="footnote-anchor" id="footnote-anchor-1" href="#footnote-1">1</a></p>',
      widget('subscription-widget-wrap', {}, 'Subscribe'),
      widget('image-gallery-embed', { gallery: { images: [{ src: 'https://a.example/1.jpg' }], caption: 'Two' } }),
      widget('embedded-post-wrap', { url: 'https://a.example/p/x', title: 'Read' }),
      '<div class="footnote"><a id="footnote-1" href="#footnote-anchor-1">1</a><div class="footnote-content"><p>Note</p></div></div>',
      '<div class="paywall-jump"></div><p>SECRET</p>',
    ].join(''),
  });
  expect(site.everything).not.toMatch(/SECRET|Subscribe/);
  expect(site.read('free.md')).toMatch(
    /title: a <b, c\nsummary: It’s\npermalink: \/p\/free\/.*guid: https:\/\/ana\.substack\.com\/p\/free\n/s,
  );
  expect(site.read('free.md')).toMatch(
    /Text<sup>\[1\]\(#footnote-1\)<\/sup>.*"gallery".*1\.jpg.*Two.*> \[Read\].*<li id="footnote-1">\n<p>Note/s,
  );
});

test('Medium: the title is not repeated, a response is unlisted, and the account stays behind', async () => {
  const story = (
    id,
    title,
    body,
  ) => `<article><h1 class="p-name">${title}</h1><section data-field="body" class="e-content">${body}</section>
<footer><a href="https://medium.com/p/${id}"><time class="dt-published" datetime="2020-01-01T10:00:00.000Z"></time></a>
<a class="p-canonical" href="https://medium.com/@ana/story-${id}"></a></footer></article>`;
  const site = await runExportImport({
    'posts/2020-01-01_A.html': story(
      'aaaaaaaaaaaa',
      'A',
      '<h3 class="graf graf--title">A</h3><h3 id="1" class="graf">Part</h3><pre class="graf">a</pre><pre class="graf">b</pre>',
    ),
    'posts/2020-01-01_B.html': story('bbbbbbbbbbbb', 'Well said.', '<p class="graf">Well said.</p>'),
    'posts/draft_C.html': story('cccccccccccc', 'C', '<p class="graf">Soon</p>'),
    'profile/profile.html':
      '<h3 class="p-name">Ana</h3><a class="u-url" href="https://medium.com/@ana"></a><li>Email address: SECRET</li>',
    'sessions/sessions-1.html': 'SECRET',
  });
  expect(site.everything).not.toContain('SECRET');
  expect(site.read('story.md')).toMatch(/---\n\n## Part\n\n```\na\n\nb\n```\n$/);
  expect(site.messages).toContain('which stories were for members only');
  const { guids, unlisted } = await prepareImportedSite(site);
  expect(guids).toEqual({ '/@ana/story-aaaaaaaaaaaa/': 'https://medium.com/p/aaaaaaaaaaaa' });
  expect(unlisted).toHaveLength(1);
});

const WXR = formatWxr([formatItem(1, 'One'), formatItem(2, 'Two')]);
const flipByte = (bytes, index) => bytes.map((byte, position) => (position === index ? byte ^ 1 : byte));

test.each([
  ['a zip with a path that leaves it', () => createZip({ 'a.xml': WXR, '../b': 'b' }), 'path that leaves it: "../b"'],
  ['a zip with a path of Windows', () => createZip({ 'a.xml': WXR, '..\\b': 'b' }), 'path that leaves it'],
  ['a tar with an absolute path', () => createTar({ 'a.xml': WXR, '/b': 'b' }), 'path that leaves it'],
  ['a zip that declares a huge size', () => createZip({ 'a.xml': WXR }, 4e9), 'decompression bomb'],
  ['a zip that is larger than it declares', () => createZip({ 'a.xml': WXR }, 10), 'cut off or damaged'],
  ['a gzip bomb', () => Buffer.concat(Array(51).fill(gzipSync(Buffer.alloc(1e6)))), 'decompression bomb'],
  ['a zip that is cut off', () => createZip({ 'a.xml': WXR }).subarray(0, 200), 'cut off or damaged'],
  [
    'a zip with a wrong checksum',
    () => {
      const zip = createZip({ 'a.xml': WXR });
      return flipByte(zip, zip.lastIndexOf('PK\x01\x02') + 16);
    },
    'cut off or damaged',
  ],
  ['a tar that is cut off', () => createTar({ 'a.xml': WXR }).subarray(0, 1024), 'cut off or damaged'],
  ['a gzip that is cut off', () => gzipSync(WXR).subarray(0, 200), 'cut off or damaged'],
  ['XML that is cut off after a whole post', () => WXR.slice(0, WXR.lastIndexOf('<item>')), 'ends before `</rss>`'],
  [
    'XML with entities',
    () => WXR.replace('<rss', '<!DOCTYPE rss [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><rss'),
    'defines XML entities',
  ],
  ['XML with a stray tag', () => WXR.replace('</item>', '</b></item>'), 'not valid XML'],
  ['JSON that is cut off', () => '{"db":[{"data":{"posts":[{"html":"SECRET', 'not valid JSON'],
  ['an empty file', () => '', 'is empty'],
  ['any other file', () => 'Hello', 'is not an export of'],
])('%s is refused, and nothing is written', async (_name, createFile, cause) => {
  const { messages, files } = await runExportImport({ export: createFile() }, { name: 'export' });
  expect(messages).toContain(cause);
  expect(messages).not.toContain('SECRET');
  expect(files).toEqual({});
});

test.each([
  ['in UTF-16', Buffer.from(`\ufeff${WXR}`, 'utf16le')],
  ['after a warning of PHP', `\nWarning: something\n${WXR}\n<!-- cached --> text`],
  ['with a bare ampersand', WXR.replace('Old blog', 'Tents & pegs&nbsp;')],
  ['with another prefix', WXR.replaceAll('wp:', 'w:').replace('xmlns:wp', 'xmlns:w')],
  ['in two files of a zip', createZip({ 'a/1.xml': formatWxr([formatItem(1, 'One')]), 'a/2.xml': WXR })],
])('a WordPress export %s is read', async (_name, content) => {
  const { counts, messages } = await runExportImport({ export: content }, { name: 'export' });
  expect([messages, counts?.post]).toEqual(['', 2]);
});

test('a static site is not taken for an export that lies in it', () => {
  expect(isPlatformExport(createTempFolder({ 'old.xml': WXR }))).toBe(true);
  expect(isPlatformExport(createTempFolder({ 'old.xml': WXR, '_posts/2020-01-01-a.md': 'A' }))).toBe(false);
});

describeWithData('real exports', () => {
  test.each([
    [
      'wordpress/theme-unit-test-data.xml',
      55,
      /should not be visible until the password|post-password|\w@example\.(com|org)|this is test comment|chinese eggrolls/i,
    ],
    ['ghost/0.11.x.json', 1, /MUST-NOT-LEAK|test@example\.com/],
    ['ghost/4.x.json', 7, /MUST-NOT-LEAK|test@example\.com|ghost-author@/],
    ['mastodon/mastodon-export.zip', 18, /BEGIN PUBLIC KEY|MIIBIjAN/],
    ['substack', 3, /subscribe\?/],
    ['medium', 7, /name@email\.com|123456789123456789123|14099477/],
  ])('%s builds, without its private matter', async (path, postCount, privateMatter) => {
    const { root, messages } = await runExportImport(join(dataDir, 'exports', path));
    const { content } = await build({ root, outDir: join(root, 'dist') }, new Problems());
    expect(content.site.posts).toHaveLength(postCount);
    expect(
      Object.entries({ messages, ...readFiles(root) })
        .filter((pair) => privateMatter.test(pair.join()))
        .map(([name]) => name),
    ).toEqual([]);
  });
});
