import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { buildSampleContent, buildSetupFiles } from '../../../src/authoring/starter.ts';
import { build } from '../../../src/build/build.ts';
import { containsLocation } from '../../../src/media/location.ts';
import { Problems } from '../../../src/model/problem.ts';
import { createTempFolder, readFiles } from '../../support/folders.js';
import { createJpeg } from '../../support/pictures.js';
import { formatItem, formatWxr, runExportImport } from './support.js';

const PICTURE = 'https://old.example/wp-content/uploads/a.jpg';
const EXPORT = formatWxr([
  formatItem(
    1,
    `One\ntwo\f\n\n[caption align="alignleft"]<img src="${PICTURE}" alt="A"> The <i>lake</i>[/caption]\n\n[gallery]\n\nhttps://youtu.be/abcdefghijk\n\n<a href="https://old.example/?p=2#x">next</a> [[gallery]] [sic] [map to="SECRET@mail.example"]`,
    {
      link: 'https://old.example/2020/01/%ce%b1/',
      is_sticky: 1,
      meta: { _thumbnail_id: 9, _wp_old_slug: 'earlier', api_key: 'SECRET' },
      xml: '<category domain="category" nicename="trips-2">Trips</category><category domain="post_tag" nicename="rain">rain</category>',
      comments: [
        {
          id: 1,
          author: 'bo@SECRET.example',
          author_email: 'bo@SECRET.example',
          author_IP: '192.0.2.7',
          author_url: 'http://bo@SECRET.example',
          content: 'Hi<script>SECRET</script>\n\nbo@SECRET.example',
        },
        { id: 2, parent: 1, author: 'Ana', content: 'Thanks' },
        { id: 3, approved: 0, content: 'SECRET' },
        { id: 4, approved: 'spam', content: 'SECRET' },
        { id: 5, type: 'note', content: 'SECRET' },
      ],
    },
  ),
  formatItem(2, '<!-- wp:block {"ref":8} /--><!-- wp:jetpack/paywall /--><p>PAID</p>'),
  formatItem(3, 'Free [members_only]PAID[/members_only]', { post_type: 'page', link: '/archive/' }),
  formatItem(4, 'PAID', {
    post_password: 'SECRET',
    post_name: 'PAID',
    comments: [{ id: 6, content: 'PAID' }],
    xml: '<category domain="post_tag" nicename="PAID">PAID</category>',
  }),
  formatItem(5, 'PAID', { status: 'private' }),
  formatItem(6, 'PAID', { meta: { _jetpack_newsletter_access: 'paid_subscribers' } }),
  formatItem(7, 'Unfinished', { status: 'draft', post_name: '', link: '/?p=7', post_date_gmt: '0000-00-00 00:00:00' }),
  formatItem(8, '<p>Reused</p>', { post_type: 'wp_block' }),
  formatItem(9, '', {
    post_type: 'attachment',
    attachment_url: PICTURE,
    post_parent: 1,
    meta: { _wp_attachment_image_alt: 'Lake' },
  }),
  formatItem(10, 'SECRET', { post_type: 'feedback' }),
  formatItem(11, 'SECRET', { status: 'trash' }),
  formatItem(12, '', { post_type: 'nav_menu_item', meta: { _menu_item_type: 'post_type', _menu_item_object_id: 3 } }),
  formatItem(13, '', { post_type: 'nav_menu_item', meta: { _menu_item_type: 'post_type', _menu_item_object_id: 5 } }),
]);

describe('a WordPress export', () => {
  let site;
  beforeAll(async () => {
    site = await runExportImport({ 'export.xml': EXPORT });
  });

  test('a post comes with its paragraphs, shortcodes, links and metadata', () => {
    const text = site.read('post-1.md');
    for (const part of [
      'permalink: /2020/01/α/\naliases:\n  - /2020/01/earlier/',
      `cover:\n  image: ${PICTURE}\n  alt: Lake`,
      'date: 2020-01-01T00:30:00+01:00\nguid: https://old.example/?p=1',
      'pinned: true',
      'One\\\ntwo\n',
      '<figcaption>The <em>lake</em></figcaption>',
      `<figure class="gallery"><a href="${PICTURE}"><img src="${PICTURE}" alt="Lake"></a></figure>`,
      '<iframe src="https://www.youtube-nocookie.com/embed/abcdefghijk"',
      '[next](/post-2/#x) \\[gallery] \\[sic]',
    ]) {
      expect(text).toContain(part);
    }
    expect(site.read('post-2.md')).toMatch(/---\n\nReused\n$/);
    expect(site.read('post-7.md')).toContain('draft: true');
    expect(site.messages.match(/shortcode \[\w+/g)).toEqual(['shortcode [map']);
  });

  test('nothing private is written or said', () => {
    expect(site.everything).not.toMatch(/SECRET|PAID|192\.0\.2|Post 5/i);
    expect(Object.fromEntries(site.withheld)).toEqual({
      'password-protected': 1,
      private: 1,
      'for members or paying readers': 1,
    });
    expect(JSON.parse(site.read('post-1.comments.json'))).toEqual([
      { id: '1', author: 'bo', html: '<p>Hi</p><p>…</p>' },
      { id: '2', parent: '1', author: 'Ana', html: '<p>Thanks</p>' },
    ]);
  });

  test('on request, private posts are drafts, and the built site has the old addresses and none of them', async () => {
    const { root, everything, read } = await runExportImport({ 'export.xml': EXPORT }, { includesPrivate: true });
    for (const name of ['post-2', 'post-3', 'paid', 'post-5', 'post-6'])
      expect(read(`${name}.md`)).toMatch(/draft: true.*PAID/s);
    expect(everything).not.toMatch(/SECRET/i);
    const outDir = join(root, 'dist');
    const { content } = await build({ root, outDir }, new Problems());
    expect(content.site.posts).toHaveLength(1);
    const readOutput = (path) => readFileSync(join(outDir, path), 'utf8');
    for (const feed of ['feed', 'category/trips-2/feed', 'tag/rain/feed']) {
      expect(readOutput(`${feed}/index.html`)).toMatch(/<rss.*<guid[^>]*>https:\/\/old\.example\/\?p=1</s);
    }
    expect(readOutput('_headers')).toContain('/feed/\n  Content-Type: application/rss+xml');
    expect(readOutput('category/trips-2/index.html')).toContain('url=../../tags/trips/');
    expect(readOutput('2020/01/α/index.html')).toContain('id="comment-2"');
  });

  test('a second run changes nothing, even after a file was edited and moved', async () => {
    const { root, read } = await runExportImport({ 'export.xml': EXPORT });
    writeFileSync(join(root, 'content/moved.md'), `${read('post-2.md')}More.`);
    rmSync(join(root, 'content/posts/2020-01-01-post-2.md'));
    const before = readFiles(root);
    const again = await runExportImport({ 'export.xml': EXPORT }, { root });
    expect(again.files).toEqual(before);
    expect(again.missingConfigLines).toEqual([]);
  });

  test('a hidden or paid part is left out inside another block, a synced pattern or code', async () => {
    const hide = (inner) => `<!-- wp:group {"metadata":{"blockVisibility":false}} -->${inner}<!-- /wp:group -->`;
    const nested = '<!-- wp:group --><p>SECRET</p><!-- /wp:group --><!-- wp:spacer /--><p>SECRET</p>';
    const exported = formatWxr([
      formatItem(1, `<p>Before</p>${hide(nested)}<p>After</p>`),
      formatItem(2, '<!-- wp:block {"ref":4} /-->'),
      formatItem(3, '<pre>Open [members]PAID[/members] code</pre>'),
      formatItem(4, `${hide('SECRET')}<p>Reused</p><!-- wp:jetpack/paywall /--><p>PAID</p>`, { post_type: 'wp_block' }),
    ]);
    const { everything } = await runExportImport({ 'a.xml': exported });
    expect(everything).not.toMatch(/SECRET|PAID/);
    for (const text of [/Before\s+After/, 'Reused', /Open +code/]) expect(everything).toMatch(text);

    const withPrivate = await runExportImport({ 'a.xml': exported }, { includesPrivate: true });
    expect(withPrivate.read('post-2.md')).toMatch(/draft: true.*PAID/s);
  });

  test("what collides with the site's own files is written beside them", async () => {
    const own = {
      'content/pages/about.md': 'Mine',
      'content/profile.md': 'Me',
      'tentpost.config.mjs': "export default { plugins: ['search'] };",
    };
    const page = formatItem(1, 'Theirs', { post_type: 'page', post_name: 'about', link: '/about/' });
    const { files, missingConfigLines } = await runExportImport(
      { 'a.xml': formatWxr([page, formatItem(2, 'Find', { post_type: 'page', link: '/search/' })]) },
      { root: createTempFolder(own) },
    );
    expect(files).toMatchObject({
      ...own,
      'content/pages/post-2.md': expect.stringContaining('permalink: /post-2/'),
      'content/pages/about-2.md': expect.stringMatching(/draft: true.*Theirs/s),
      'content/profile.md.imported': expect.stringContaining('name: Ana'),
    });
    expect(missingConfigLines.join()).toContain('/feed/index.html');
  });

  test('the unchanged config and samples from `init` give way, and the site keeps its id', async () => {
    const starter = { ...buildSetupFiles('UTC'), ...buildSampleContent('UTC', new Date()) };
    const page = formatItem(1, 'Theirs', { post_type: 'page', post_name: 'about', link: '/about/' });
    const { files, missingConfigLines } = await runExportImport(
      { 'a.xml': formatWxr([page]) },
      { root: createTempFolder(starter) },
    );
    expect(missingConfigLines).toEqual([]);
    expect(files['content/pages/about.md']).toContain('Theirs');
    expect(Object.keys(files).join()).not.toContain('hello.md');
    const [idLine] = starter['tentpost.config.mjs'].match(/id: '.*'/);
    for (const text of [idLine, '/feed/index.html', "'search'"]) expect(files['tentpost.config.mjs']).toContain(text);
  });
});

test("--download fetches the site's own media only, a few at a time, and a later run fetches the rest", async () => {
  const picture = await createJpeg({ gps: true });
  const requests = [];
  let [active, mostActive, isFlaky] = [0, 0, true];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    mostActive = Math.max(mostActive, ++active);
    setTimeout(() => {
      active--;
      if (url === '/up/huge.mp4') response.writeHead(200, { 'content-length': 6e8 }).flushHeaders();
      else if (url === '/up/cut.jpg' && isFlaky)
        response.writeHead(200, { 'content-length': 9999 }).write('a', () => response.destroy());
      else if (url === '/up/moved.jpg') response.writeHead(302, { location: '/up/elsewhere.jpg' }).end();
      else response.end(url === '/up/text.jpg' ? 'Not found' : picture);
    }, 10);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}`;
  const show = (...names) => names.map((name) => `<img src="${url}/up/${name}">`).join('');
  const files = {
    'export.xml': formatWxr(
      [
        formatItem(
          1,
          `${show('1.jpg?w=9&amp;h=9', '2 (b).jpg', '3.jpg', 'moved.jpg', 'cut.jpg', 'text.jpg')}<img src="http://localhost:${port}/theirs.jpg"><a href="${url}/up/huge.mp4">film</a>`,
        ),
        formatItem(2, show('draft.jpg'), { status: 'draft' }),
        formatItem(3, show('private.jpg'), { status: 'private' }),
        formatItem(4, show('3.jpg')),
      ],
      url,
    ),
  };

  const { root, counts } = await runExportImport(files);
  expect(counts.remote).toBe(8);
  expect((await runExportImport(files, { root, downloads: true })).messages).toContain('private network');
  expect(requests).toEqual([]);

  const editedFile = join(root, 'content/posts/2020-01-01-post-4.md');
  const edited = `${readFileSync(editedFile, 'utf8')}Edited.`;
  writeFileSync(editedFile, edited);
  const options = { root, downloads: true, allowsPrivateNetwork: true };
  const first = await runExportImport(files, options);
  expect(mostActive).toBeLessThanOrEqual(4);
  expect(requests.join()).not.toMatch(/theirs|private/);
  expect(
    Object.keys(first.files)
      .filter((path) => path.includes('up/'))
      .sort(),
  ).toEqual(['content/up/draft.jpg', ...['1', '2 (b)', '3', 'moved'].map((name) => `public/up/${name}.jpg`)]);
  expect(await containsLocation(join(createTempFolder({ 'a.jpg': picture }), 'a.jpg'))).toBe(true);
  expect(await containsLocation(join(root, 'public/up/1.jpg'))).toBe(false);
  expect(first.read('post-1.md')).toContain(
    `![](/up/1.jpg)![](/up/2%20%28b%29.jpg)![](/up/3.jpg)![](/up/moved.jpg)![](${url}/up/cut.jpg)`,
  );
  expect(first.read('post-4.md')).toBe(edited);
  for (const cause of ['larger than 500 MB', 'broke off', 'should be a picture'])
    expect(first.messages).toContain(cause);

  isFlaky = false;
  requests.length = 0;
  expect((await runExportImport(files, options)).read('post-1.md')).toContain('![](/up/cut.jpg)');
  expect(requests.sort()).toEqual(['/up/cut.jpg', '/up/huge.mp4', '/up/text.jpg']);
});
