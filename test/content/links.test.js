import { describe, expect, test } from 'vitest';
import { runCommand } from '../support/commands.js';
import { createJpeg, createPng } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';

const findBody = (site, file) => site.model.posts.find((one) => one.file === `content/${file}`).body;
const extractHrefs = (html) => [...html.matchAll(/ href="([^"]*)"/g)].map(([, href]) => href);

describe('links', () => {
  test.each([
    ['../b.md', '/blog/posts/other/'],
    ['../b.md?x=1&y#part', '/blog/posts/other/?x=1&amp;y#part'],
    ['/b.md', '/blog/posts/other/'],
    ['@/b.md', '/blog/posts/other/'],
    ['<../c d/index.md>', '/blog/posts/c-d/'],
    ['../c%20d/', '/blog/posts/c-d/'],
    ['../pages/about.md', '/blog/about/'],
    ['/about/', '/blog/about/'],
    ['/blog/about/', '/blog/about/'],
    ['/blog', '/blog/'],
    ['../other/', '/blog/posts/other/'],
    ['../../../../tags/', '/blog/tags/'],
    ['/files/cv.pdf', '/blog/files/cv.pdf'],
    ['../../public/files/cv.pdf', '/blog/files/cv.pdf'],
  ])('%s leads to %s', async (written, href) => {
    const files = {
      'content/notes/a.md': formatPost({}, `[go](${written})`),
      'content/b.md': formatPost({ slug: 'other' }),
      'content/c d/index.md': formatPost(),
      'content/pages/about.md': 'About',
      'public/files/cv.pdf': 'CV',
    };
    const { html, portableHtml, entities } = findBody(
      await buildSite(files, { url: 'https://x.example/blog/' }),
      'notes/a.md',
    );
    expect(extractHrefs(html)).toEqual([href]);
    expect(extractHrefs(portableHtml)).toEqual([`https://x.example${href}`]);
    expect(entities.links[0].url).toBe(`https://x.example${href.replace('&amp;', '&')}`);
  });

  test('a fragment link stays relative on its page, and is absolute in a feed', async () => {
    const { html, portableHtml } = findBody(await buildSite({ 'content/a.md': formatPost({}, '[up](#top)') }), 'a.md');
    expect([...extractHrefs(html), ...extractHrefs(portableHtml)]).toEqual([
      '#top',
      'https://blog.example/posts/a/#top',
    ]);
  });

  test('under a base path every link of every page has the base once, and leads somewhere', async () => {
    const site = await buildSite(
      {
        'content/a.md': formatPost(
          { title: 'A', tags: ['t'], aliases: ['/old/'] },
          '# H\n![x](a.jpg) [b](b.md) #tag [f](f.txt)',
        ),
        'content/b.md': formatPost({ photos: ['a.jpg'], attachments: ['f.txt'] }),
        'content/profile.md': '---\navatar: a.jpg\n---\n[home](/)',
        'content/a.jpg': await createJpeg(),
        'content/f.txt': 'text',
      },
      { url: 'https://x.example/blog/' },
    );
    const texts = site
      .files()
      .filter((file) => /\.(html|xml|json)$/.test(file))
      .map(site.read);
    const links = texts.flatMap((text) => [
      ...text.matchAll(/(?:https:\/\/x\.example|(?:href|src|srcset)="|, |url=)(\/[^\s"<&\\#]*)/g),
    ]);
    expect(links.length).toBeGreaterThan(100);
    for (const [, path] of links) {
      expect(path).toMatch(/^\/blog\/(?!blog)/);
      expect(site.has(path.slice('/blog'.length)), path).toBe(true);
    }
  });
});

describe('files', () => {
  test('those that a post links to or attaches are published, and no other', async () => {
    const site = await buildSite({
      'content/a/index.md': formatPost(
        { attachments: ['talk.mp3', { file: 'https://cdn.example/v.mp4', size: 9 }] },
        '[n](notes.txt)',
      ),
      'content/a/notes.txt': 'Notes',
      'content/a/talk.mp3': 'Sound',
      'content/a/private.txt': 'Private',
      'public/.well-known/security.txt': 'Contact',
    });
    const media = site.files().filter((file) => file.startsWith('media/'));
    expect(media.map(site.read).sort()).toEqual(['Notes', 'Sound']);
    expect(site.read('.well-known/security.txt')).toBe('Contact');
    expect(site.model.posts[0].attachments).toMatchObject([
      { title: 'talk.mp3', file: { type: 'audio/mpeg', size: 5 } },
      { title: 'v.mp4', file: { url: 'https://cdn.example/v.mp4', type: 'video/mp4', size: 9 } },
    ]);
  });

  test('a missing attachment is an error', async () => {
    const site = createTestSite({ 'content/a.md': formatPost({ attachments: ['talk.mp3'] }) });
    await site.tryBuild();
    expect(site.messages).toMatch(/^content\/a.md:3: error: The attachment talk.mp3 is not in the site/);
  });
});

describe('pictures', () => {
  test('Markdown and raw HTML both give a <picture>, lazy below the first', async () => {
    const site = await buildSite({
      'content/a.md': formatPost(
        { title: 'T' },
        '![one](a.jpg)\n\n<img src="/b.png" alt="two" class="wide">\n\n![far](https://far.example/c.png)',
      ),
      'content/a.jpg': await createJpeg({ width: 1000, height: 500 }),
      'public/b.png': await createPng({ width: 300, height: 200 }),
    });
    const { html, images } = findBody(site, 'a.md');
    expect(html.match(/<picture>/g)).toHaveLength(2);
    expect(html.match(/loading="\w+"/g)).toEqual(['loading="eager"', 'loading="lazy"', 'loading="lazy"']);
    expect(html).toContain('class="wide"');
    expect(images).toMatchObject([{ alt: 'one', image: { full: { width: 1000 } } }, { alt: 'two' }]);
  });

  test('a missing one is a warning with its line, and an unreadable one an error', async () => {
    const site = await buildSite({ 'content/a.md': formatPost({ photo: 'gone.jpg' }, 'Text\n\n![](lost.png)') });
    expect(site.messages).toMatchInlineSnapshot(`
      "content/a.md:3: warning: The image gone.jpg is not in the site.
        Put it under content/ and name it as seen from this file, or under public/ and start with a slash.
      content/a.md:7: warning: The image lost.png is not in the site.
        Put it under content/ and name it as seen from this file, or under public/ and start with a slash."
    `);
    site.write({ 'content/lost.png': 'not a picture' });
    expect(await site.tryBuild()).toBeUndefined();
    expect(site.messages).toMatch(/^content\/a.md:7: error: content\/lost.png: /m);
  });

  test("an album's photos get ids and pages, but only the album is listed", async () => {
    const photos = [{ file: '10.jpg', alt: 'Ten', caption: '<b>Ten</b>' }, '*.{jpg,png}'];
    const site = await buildSite({
      'content/trip/index.md': formatPost({ title: 'Trip', photos, cover: '9.jpg' }),
      'content/trip/10.jpg': await createJpeg({ color: 'red' }),
      'content/trip/11.jpg': await createJpeg({ color: 'green' }),
      'content/trip/11.png': await createPng({ color: 'green' }),
      'content/trip/9.jpg': await createJpeg({ color: 'blue' }),
      'content/elsewhere.jpg': await createJpeg({ color: 'black' }),
    });
    const [album] = site.model.posts;
    expect(album.photos.map(({ path }) => path.replace(/-\w{6}\//, '-ID/'))).toEqual(
      ['10', '9', '11-ID', '11-ID'].map((name) => `/posts/trip/${name}/`),
    );
    expect(album.photos[0]).toMatchObject({ photo: { alt: 'Ten' }, body: { html: '<p>&lt;b&gt;Ten&lt;/b&gt;</p>' } });
    expect(album.photo.image.digest).toBe(album.photos[1].photo.image.digest);
    for (const { id, path } of album.photos) {
      expect(site.json(`objects/${id}.json`).url).toBe(`https://blog.example${path}`);
      expect(site.read(`${path}index.html`)).toContain('<picture>');
    }
    expect(site.json('tentpost.json').posts).toHaveLength(1);
    expect(site.json('feed.json').items).toHaveLength(1);
  });
});

test.each([
  ['trip/index.md', ['*.jpg', '!b.jpg'], ['a']],
  ['trip/index.md', ['!b.jpg'], []],
  ['trip/index.md', ['Day (1)/*.JPG'], ['c']],
  ['trip/index.md', ['/gallery/*.jpg'], ['d']],
  ['trip/index.md', [{ file: 'a.jpg', alt: null, caption: null }], ['a']],
  ['all.md', ['**/*.jpg'], ['a', 'b', 'c']],
])('the album %s with %j has %j', async (file, photos, names) => {
  const pictures = [
    'content/trip/a',
    'content/trip/b',
    'content/trip/Day (1)/c',
    'public/gallery/d',
    'content/draft/secret',
  ];
  const picture = await createJpeg();
  const site = await buildSite({
    ...Object.fromEntries(pictures.map((name) => [`${name}.jpg`, picture])),
    'content/draft/index.md': formatPost({ draft: true, photo: 'secret.jpg' }),
    [`content/${file}`]: formatPost({ photos }),
  });
  expect(site.model.posts[0].photos.map(({ path }) => path.split('/').at(-2))).toEqual(names);
});

test.each([
  ['![](https://blog.example/gone.png)', /warning: The image \/gone.png is not in the site/],
  ['<iframe src="demo.html"></iframe>', /warning: content\/demo.html is published alone/],
])('%s gets a warning', async (body, message) => {
  expect((await buildSite({ 'content/a.md': formatPost({}, body), 'content/demo.html': '' })).messages).toMatch(
    message,
  );
});

test('check looks at scheduled posts too', async () => {
  const { root } = createTestSite({ 'content/a.md': formatPost({ date: '2999-01-01', attachments: ['gone.mp3'] }) });
  expect(await runCommand(['check', '--root', root])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('gone.mp3'),
  });
});

test('check names every broken link, and writes no site', async () => {
  const links = [
    'b.md#part',
    'b.md#gone',
    'draft.md',
    '/tags/',
    '/nowhere/',
    'https://blog.example/lost/',
    '/old/',
    'https://far.example/x',
  ];
  const site = createTestSite({
    'content/a.md': formatPost({ title: 'A' }, links.map((link) => `[x](${link})`).join('\n')),
    'content/b.md': formatPost({ aliases: ['/old/'] }, '## Part'),
    'content/draft.md': formatPost({ draft: true }),
  });
  const { status, stdout, stderr } = await runCommand(['check', '--root', site.root]);
  expect(status).toBe(1);
  expect(stderr + stdout).toMatchInlineSnapshot(`
    "content/a.md:6: error: The link b.md#gone is broken: /posts/b/ has nothing named #gone.
      Open that page and copy the link beside the heading.
    content/a.md:7: error: The link draft.md is broken: no such file is published.
      Correct the path, or publish that post.
    content/a.md:9: error: The link /nowhere/ is broken: the site has no /nowhere/.
      Correct it, or give the page that moved an alias.
    content/a.md:10: error: The link https://blog.example/lost/ is broken: the site has no /lost/.
      Correct it, or give the page that moved an alias.
    Checked 2 posts and 7 internal links: 4 errors, 0 warnings.
    "
  `);
  expect(site.has('.')).toBe(false);

  await site.build();
  expect(site.problems).toMatchObject([{ severity: 'warning', line: 7 }]);
});
