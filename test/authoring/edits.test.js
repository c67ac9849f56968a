import { expect, test } from 'vitest';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { assertBodyIsReplaceable } from '../../src/authoring/unseen-source.ts';
import { createJpeg } from '../support/pictures.js';
import { formatPost } from '../support/sites.js';
import { createAuthoringSite, createUpload } from './support.js';

const [RED, BLUE] = await Promise.all(['red', 'blue'].map((color) => createJpeg({ color })));

test("edited HTML from an app is saved with the post's original file references", async () => {
  const shared = '![lake](p.jpg) [notes](<n 1.pdf#page=2>) [large](p.jpg) ![logo](/blog/logo.jpg)';
  const { author, read } = createAuthoringSite(
    {
      'content/t/index.md': formatPost(
        { id: 't' },
        `Teh ${shared} [again][n] <img src="p.jpg" alt="raw">\n\n[n]: n%201.pdf`,
      ),
      'content/t/p.jpg': RED,
      'content/t/n 1.pdf': '%PDF-1.4',
      'content/profile.md': 'Teh ![me](t/p.jpg)',
      'public/logo.jpg': BLUE,
    },
    { url: 'https://blog.example/blog/', assetsUrl: 'https://cdn.example/' },
  );
  const fixTypo = ({ portableHtml }) => ({ html: portableHtml.replace('Teh', 'The') });
  const text = fixTypo((await author.findPost('t')).body);
  await author.update('t', { text }, 'App');
  expect(read('content/t/index.md')).toContain(`The ${shared} [again](n%201.pdf) ![raw](p.jpg)`);
  await author.updateProfile({ bio: fixTypo((await author.getSite()).profile.bio) }, 'App');
  expect(read('content/profile.md')).toContain('The ![me](t/p.jpg)');

  const stale = text.html.replace(/media\/\w+/g, 'media/0123456789abcdef');
  await expect(author.update('t', { text: { html: stale } }, 'App')).rejects.toMatchObject({ status: 409 });
});

test('a text with parts that an app never saw is not replaced, and its title can be edited', async () => {
  const body = 'Cold %%my note%% water.';
  const { author, read } = createAuthoringSite(
    { 'content/a.md': formatPost({ id: 'a' }, body) },
    { plugins: ['wikilinks'] },
  );
  await expect(author.update('a', { text: { plain: 'Warm water.' } }, 'App')).rejects.toMatchObject({ status: 409 });
  await author.update('a', { title: 'Lake' }, 'App');
  expect(read('content/a.md')).toMatch(new RegExp(`title: Lake.*${body}`, 's'));
});

test.each([
  ['{{< key Esc >}}', [], 'a shortcode'],
  ['{::comment}a{:/}', [], 'a comment'],
  ['![[Note]]', [['wikilinks', {}]], 'an embed'],
  ['100%% ![[Note]]', [], undefined],
  ['[[Note]] `%% {{< key >}}`', ['wikilinks'], undefined],
  [convertToMarkdown({ plain: '{{< a >}} {{% b %}} %%c%% ![[d]] {::comment}' }), ['wikilinks'], undefined],
])('%j with the plugins %j is refused for %s', (body, plugins, name) => {
  const replace = () => assertBodyIsReplaceable(formatPost({}, body), { plugins });
  if (name) expect(replace).toThrow(name);
  else expect(replace).not.toThrow();
});

test('errors in a draft are tolerated only while it stays a draft', async () => {
  const broken = { attachments: ['missing.mp3'] };
  const { author } = createAuthoringSite({
    'content/draft.md': formatPost({ id: 'draft', draft: true, ...broken }),
    'content/later.md': formatPost({ id: 'later', date: '2999-01-01', ...broken }),
    'content/a-rival.md': formatPost({ id: 'rival', draft: true, slug: 'mine' }),
    'content/sound.md': formatPost({ id: 'sound', draft: true }),
  });
  for (const [id, input] of [
    ['draft', { draft: false }],
    ['draft', { draft: false, date: new Date('2999-01-01') }],
    ['later', { date: new Date('2024-01-01') }],
    ['rival', { draft: false }],
  ]) {
    await expect(author.update(id, input, 'App'), id).rejects.toThrow('The site would not build');
  }
  expect(await author.update('draft', { title: 'Still' }, 'App')).toMatchObject({ draft: true });
  expect(await author.update('sound', { draft: false }, 'App')).toMatchObject({ draft: false });
});

test('editing a list keeps the keys that the edit does not mention', async () => {
  const episode = { file: 'http://127.0.0.1:9/ep1', type: 'audio/mpeg', size: 123456 };
  const [theme, friend] = [{ image: 'hero.jpg' }, { entity: 'http://127.0.0.1:9/', name: 'Ana' }];
  const album = { photos: ['a.jpg', 'b.jpg'], alt: 'Both' };
  const { author } = createAuthoringSite({
    'content/a.jpg': RED,
    'content/b.jpg': BLUE,
    'content/photo.md': formatPost({ id: 'photo', type: 'photo', photo: 'a.jpg', cover: theme }),
    'content/apart.md': formatPost({ id: 'apart', ...album, cover: 'hero.jpg' }),
    'content/among.md': formatPost({ id: 'among', ...album, cover: 'b.jpg' }),
    'content/episode.md': formatPost({ id: 'episode', attachments: [episode], mentions: [friend] }),
  });
  const updateAndReadFrontMatter = async (id, input) => {
    await author.update(id, input, 'App');
    return (await author.readSource(id)).data;
  };
  const [a, b] = [{ existingFile: 'a.jpg' }, { existingFile: 'b.jpg' }];
  expect(await updateAndReadFrontMatter('photo', { photos: [{ ...a, alt: 'Red' }] })).toMatchObject({
    type: 'photo',
    cover: theme,
  });
  expect(await updateAndReadFrontMatter('apart', { photos: [b, a] })).toMatchObject({ cover: 'hero.jpg', alt: 'Both' });
  expect(await updateAndReadFrontMatter('among', { photos: [b, a] })).toMatchObject({ cover: 'b.jpg' });
  expect(await updateAndReadFrontMatter('among', { photos: [a] })).not.toHaveProperty('cover');

  const [video, other] = ['http://127.0.0.1:9/ep1.mp4', { entity: 'http://127.0.0.1:9/bo' }];
  const input = {
    attachments: [{ existingFile: episode.file }, { url: video }],
    mentions: [{ entity: friend.entity }, other],
  };
  expect(await updateAndReadFrontMatter('episode', input)).toMatchObject({
    attachments: [{ ...episode, size: '123456' }, { file: video }],
    mentions: [friend, other],
  });
});

test("no write puts a picture into another post's album", async () => {
  const { author } = createAuthoringSite({
    'content/posts/album.md': formatPost({ id: 'album', photos: ['*.jpg'] }),
    'content/posts/one.jpg': RED,
    'content/posts/draft.md': formatPost({ id: 'draft', draft: true }),
    'content/trip/all.md': formatPost({ id: 'all', photos: ['**/*.jpg'] }),
    'content/trip/one.jpg': RED,
    'content/trip/secret.md': formatPost({ id: 'secret', draft: true }),
    'content/trip/day/index.md': formatPost({ id: 'day', draft: true }, '![](p.jpg)'),
    'content/trip/day/p.jpg': BLUE,
  });
  const photos = [createUpload('new.jpg', BLUE)];
  expect((await author.update('draft', { photos }, 'App')).photo).toBeDefined();
  expect((await author.findPost('album')).photos).toHaveLength(1);

  const results = await Promise.allSettled([
    author.update('all', { title: 'All' }, 'App'),
    author.update('secret', { photos }, 'App'),
    author.remove('day', 'App'),
    author.update('album', { photos: [{ existingFile: '*.jpg' }, ...photos] }, 'App'),
  ]);
  expect(results.map(({ value, reason }) => value?.photos.length ?? reason.status)).toEqual([1, 409, 409, 2]);
});

test("a deleted post's file stays while another post may show it", async () => {
  const createBundle = (id, photo) => ({
    [`content/${id}/index.md`]: formatPost({ id, photo }),
    [`content/${id}/${photo}`]: RED,
  });
  const { site, author } = createAuthoringSite({
    ...createBundle('beside', 'p.jpg'),
    'content/beside/more.md': formatPost({}, '![x](p.jpg)'),
    ...createBundle('below', 'p.jpg'),
    'content/below/sub/album.md': formatPost({ photos: ['../*.jpg'] }),
    ...createBundle('afar', 'my p.jpg'),
    'content/far.md': formatPost({}, '![x](Afar/my%20p.jpg)'),
    ...createBundle('alone', 'p.jpg'),
  });
  await Promise.all(['beside', 'below', 'afar', 'alone'].map((id) => author.remove(id, 'App')));
  expect(site.git('ls-files', '*.jpg')).toBe('content/afar/my p.jpg\ncontent/below/p.jpg\ncontent/beside/p.jpg\n');
});
