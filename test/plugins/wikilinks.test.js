import { beforeAll, describe, expect, test } from 'vitest';
import { convertNote } from '../../integrations/wikilinks/convert.ts';
import { adaptProperties } from '../../integrations/wikilinks/properties.ts';
import { VaultIndex } from '../../integrations/wikilinks/vault-index.ts';
import { buildSite, formatPost } from '../support/sites.js';

const NOTES = {
  'here/Self.md': '## Own part',
  'Lake.md': '# A\n\n## Wind & rain?\n\nWet. ^wet\n\n%%\n## Hush\n%%\n# B\n## Wind & rain?\n```\n# Code\n```',
  'here/Twin.md': '',
  'a/Twin.md': '![](pic.png) %%hush%% [[Lake]]',
  'Café (1).md': '',
  'Loop.md': '![[Loop]]',
  'Cited.md':
    '# A {.wide}\nOne[^1]<!--more-->\n{::comment}\nhush\n# B\n{:/}\n# C {.wide #d}\n\n[^1]: Mine\n[^2]: Other',
};
const vault = new VaultIndex(
  Object.entries(NOTES).map(([path, markdown]) => ({
    path,
    markdown,
    isQuotable: true,
    extra: path === 'Lake.md' ? { aliasNames: ['Pond'] } : {},
  })),
  ['a/pic.png', 'a/song.mp3'],
);

test.each([
  ['[[lake]] [[Lake.md|*it*]] [[Pond]]', '[lake](../Lake.md) [\\*it\\*](../Lake.md) [Pond](../Lake.md)'],
  ['[[Twin]] [[a/Twin]] [[../a/Twin|x]]', '[Twin](Twin.md) [a/Twin](../a/Twin.md) [x](../a/Twin.md)'],
  ['[[Cafe\u0301 (1)\\|x]]', '[x](../Caf%C3%A9%20%281%29.md)'],
  ['[[Lake#Wind rain|x]] [[Lake#B#Wind rain|x]]', '[x](../Lake.md#wind--rain) [x](../Lake.md#wind--rain-1)'],
  ['[[#Own part]] [[Lake#^wet]]', '[Own part](#own-part) [Lake](../Lake.md#%5Ewet)'],
  ['[[Lake#Hush|x]] [[Lake#Code|x]] [[Nope|y]]', '[x](../Lake.md) [x](../Lake.md) y', 3],
  ['![[pic.png|A view]]', '![A view](../a/pic.png)'],
  ['![[pic.png|A view|300]]', '<span><img src="../a/pic.png" alt="A view" width="300"></span>'],
  ['![[song.mp3]]', '<audio controls src="../a/song.mp3"></audio>'],
  ['![](pic.png) [a](Lake#A)', '![](<../a/pic.png>) [a](../Lake.md#a)'],
  ['- ![[a/Twin]]', '- > ![](<../a/pic.png>)  [Lake](../Lake.md)\n  > \n  > [a/Twin](../a/Twin.md)\n  '],
  ['![[Lake#^wet]]', '> Wet.\n> \n> [Lake](../Lake.md#%5Ewet)\n'],
  ['![[Loop]]', '> [Loop](../Loop.md)\n> \n> [Loop](../Loop.md)\n'],
  ['[[Cited#A|x]] [[Cited#C|x]]', '[x](../Cited.md#a) [x](../Cited.md#d)'],
  [
    '[^1]\n\n![[Cited#A|x]]',
    '[^1]\n\n> # A {.wide}\n> One[^1-embed-1]\n> \n> \n> \n> [^1-embed-1]: Mine\n> \n> [x](../Cited.md#a)\n',
  ],
  ['==a== b == c ^id', '<mark>a</mark> b == c <span id="^id"></span>'],
  ['a %%` b%% c %%\n\n```\n%% d `', 'a  c  d `'],
  ['$a %%b%% c$ <i %%d%%> https://a.example%%e%%', '$a  c$ <i > https://a.example'],
  ['> ```\n> a\n\n%%b%%', '> ```\n> a\n\n'],
  ['a %% b\n\nc', 'a ', 1],
  ...[
    '`[[Lake]] %%`',
    '~~~\n[[Lake]] %%\n~~~',
    'a\n\n    [[Lake]]',
    '\\[[Lake]]',
    '[[1]](https://a.example)',
    '$[[a]]==b==c$',
    '{{< a "[[Lake]] %%" >}}',
  ].map((text) => [text, text]),
])('%j', (markdown, expected, warningCount = 0) => {
  const warnings = [];
  expect(convertNote({ path: 'here/Self.md', markdown }, vault, (line) => warnings.push(line))).toBe(expected);
  expect(warnings).toHaveLength(warningCount);
});

test('outside a vault, a dated status gets no title', () => {
  expect(adaptProperties({ date: '2024-03-01' }, 'a.md', [], false).title).toBeUndefined();
  expect(adaptProperties({}, 'My note.md', [], false).title).toBe('My note');
});

describe('a vault', () => {
  let site;
  const readBacklinks = (slug) =>
    /<nav class="backlinks".*?<\/nav>/.exec(site.read(`posts/${slug}/index.html`))?.[0].match(/(?<=">)[^<]+(?=<\/a>)/g);
  beforeAll(async () => {
    site = await buildSite(
      {
        'content/.obsidian/templates.json': '{ "folder": "Templates" }',
        'content/Templates/Day.md': '---\ndate: {{date}}\n---\nhush',
        'content/Trips/_index.md': 'All trips. %%hush%%',
        'content/.trash/Old.md': 'hush [[Lake]]',
        'content/Lake.md': formatPost({ aliases: ['Why?', '/old/'], tags: '#a, [[B c]]' }, 'Cold %%hush #hush%%water.'),
        'content/Trips/Lake.md': formatPost({ permalink: '/' }),
        'content/Über Nacht.md': '😀 [[Why?|pond]] #tent\n\n![[Lake]]\n\n![[dot.svg|30]] [[Plan]] ![[Plan]] ![[Quiet]]',
        'content/files/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
        'content/Plan.md': formatPost({ publish: false, title: 'hush', slug: 'hush' }, 'hush [[Lake]]'),
        'content/Quiet.md': formatPost({ unlisted: true }, 'Unlisted words [[Lake]]'),
      },
      { url: 'https://blog.example/b/', plugins: ['wikilinks'], groups: [{ folder: 'Trips', path: '/trips/' }] },
    );
  });
  const findPost = (title) => site.model.posts.find((post) => post.title === title);

  test('builds as it is, and publishes nothing hidden', () => {
    expect(site.model.posts.map(({ path }) => path).sort()).toEqual([
      '/posts/Lake/',
      '/posts/Trips-Lake/',
      '/posts/Über-Nacht/',
    ]);
    const lake = site.model.posts.find(({ path }) => path === '/posts/Lake/');
    expect(lake).toMatchObject({ aliases: ['/old/'], excerpt: 'Cold water.', tags: [{ name: 'a' }, { name: 'B c' }] });
    expect(site.read('trips/index.html')).toContain('All trips.');
    expect(site.files().filter((file) => /hush/.test(file + site.read(file)))).toEqual([]);
    expect(site.messages).toContain('content/Über Nacht.md:5: warning: [[Plan]] names nothing');
  });

  test('links, embeds and entities are right', () => {
    const { body } = findPost('Über Nacht');
    expect(body.text).toBe('😀 pond #tent\n\nCold water.\n\nLake\n\nPlan Plan Quiet');
    expect(body.entities.links[0]).toMatchObject({ url: 'https://blog.example/b/posts/Lake/', pos: 2, len: 4 });
    expect(body.portableHtml).toMatch(/<img src="https:\/\/blog.example\/b\/media\/[^>]*width="30" height="30"/);
  });

  test('links back and embeds follow the other notes from build to build', async () => {
    expect(readBacklinks('Lake')).toEqual(['Über Nacht']);
    site.write({
      'content/Plan.md': formatPost({}, 'Now public, [[Trips/Lake]].'),
      'content/pages/Map.md': '[[Lake]]',
    });
    await site.build();
    expect(readBacklinks('Lake')).toEqual(['Über Nacht', 'Map']);
    expect(site.read('posts/Über-Nacht/index.html')).toContain('Now public');
    site.write({ 'content/Plan.md': formatPost({ draft: true }, '[[Trips/Lake]]') });
    await site.build();
    expect(readBacklinks('Trips-Lake')).toBeUndefined();
    expect(site.read('posts/Über-Nacht/index.html')).not.toContain('Now public');
  });
});
