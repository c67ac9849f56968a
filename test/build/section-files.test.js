import { beforeAll, expect, test } from 'vitest';
import { buildSite, formatPost } from '../support/sites.js';

// Tests what a folder's `_index.md` does to the files below it and to its list, on a site with typography.

let site;
const section = (keys, body) => formatPost({ date: undefined, ...keys }, body);
const hidden = formatPost({ title: 'hush' }, 'hush');

beforeAll(async () => {
  site = await buildSite(
    {
      'content/diary/_index.md': section({ cascade: { draft: true } }),
      'content/diary/2024/a.md': hidden,
      'content/diary/released.md': formatPost({ draft: false }),
      'content/diary-of-a-tent.md': formatPost(),
      'content/_index.md':
        '+++\n[[cascade]]\n[cascade.build]\nrender = "never"\n[cascade._target]\npath = "/pages/family/**"\n+++\n',
      'content/pages/family/b.md': hidden,
      'content/soon/_index.md': section({ cascade: { publishDate: '2099-01-01', params: { color: 'red' } } }),
      'content/soon/c.md': hidden,
      'content/quiet/_index.md': section({ cascade: { _build: { list: 'never' } } }),
      'content/quiet/d.md': formatPost(),
      'content/trip.md': formatPost(
        {
          title: 'Trip',
          series: ["Ana's", 'Yaml', 'Lang', 'Picture'],
          cover: { image: 'https://a.example/a.jpg', caption: 'The "lake"...' },
        },
        'Some words.',
      ),
      'content/series/yaml/_index.md': '---\ntitle: [a\n---\nhush',
      'content/series/lang/_index.md': section({ lang: 'not a language' }, 'hush'),
      'content/series/picture/_index.md': 'hush ![](empty.png)',
      'content/series/picture/empty.png': '',
    },
    { typography: true, groups: [{ key: 'series', title: "Ana's trips", description: 'On foot -- mostly' }] },
  );
});

test('a cascade hides the files below it, and says so', () => {
  const listFiles = (posts) => posts.map(({ file }) => file).sort();
  expect(listFiles(site.model.posts)).toEqual([
    'content/diary-of-a-tent.md',
    'content/diary/released.md',
    'content/trip.md',
  ]);
  expect(listFiles(site.model.unlisted)).toEqual(['content/quiet/d.md']);
  expect(site.files().filter((file) => site.read(file).includes('hush'))).toEqual([]);
  expect(site.messages).toContain('2024/a.md: warning: From the `cascade` of content/diary/_index.md: `draft` hides');
});

test('a fault in the text of a series is a warning, and the series keeps its page', () => {
  for (const name of ['yaml', 'lang', 'picture']) {
    expect(site.messages).toContain(`The list at /series/${name}/ is shown without this text.`);
    expect(site.read(`series/${name}/index.html`)).toContain('Trip');
  }
});

test('the names of lists and the captions of covers are typeset, and addresses are not', () => {
  expect(site.read('series/index.html')).toMatch(
    /Ana’s trips.*On foot – mostly.*href="\/series\/ana~27s\/"[^>]*>.*Ana’s</s,
  );
  expect(site.read('posts/trip/index.html')).toContain('The “lake”…');
});

test('a cascade that comes or goes takes effect in the next build', async () => {
  site.write({
    'content/diary/_index.md': section(),
    'content/quiet/_index.md': section({ cascade: { password: 'x' } }),
  });
  const { content } = await site.build();
  expect([site.has('posts/a/index.html'), site.has('posts/d/index.html')]).toEqual([true, false]);
  expect(content.nextDue).toBe('2099-01-01T00:00:00Z');
});
