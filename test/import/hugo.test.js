import { beforeAll, describe, expect, test } from 'vitest';
import { readOutput } from '../../src/compare/new-site.ts';
import { formatPost } from '../support/sites.js';
import { importWhole } from './helpers.js';

// Whole Hugo and Zola sites: their lists, feeds, menus, authors, languages and shortcodes.

const page = (keys, body) => formatPost({ date: undefined, ...keys }, body);
const toml = (keys, body = 'Words.') => `+++\n${keys}\n+++\n${body}\n`;

describe('a Hugo site', () => {
  let hugo;
  beforeAll(async () => {
    hugo = await importWhole({
      'hugo.toml': `baseURL = "https://old.example/"
languageCode = "de"
theme = "t"
enableEmoji = true
[taxonomies]
tag = "tags"
category = "categories"
trip = "trips"
[params]
author = "Ana Silva <ana@old.example>"
avatar = "me.svg"
ShowToc = true
math = true
socialIcons = [{ name = "github", url = "https://code.example/ana" }, { name = "email", url = "mailto:ana@old.example" }]
[menu]
main = [
  { name = "Archive", url = "archives", weight = 3 },
  { name = "Search", url = "/search/", weight = 4 },
  { name = "<i></i> Gear", pageRef = "/gear", weight = 1 },
]`,
      'assets/me.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
      'assets/lake.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
      'assets/unused.svg': '',
      'themes/t/static/ads.txt': 'Ads.',
      'content/_index.md': page({}, 'I walk.'),
      'content/latest.md': formatPost(
        { title: 'Latest', tags: 'Field notes', aliases: ['/why?', '/tags/qa/'] },
        `It rained---"all" day, it's :smile: \\\\(a\\_1\\\\) [gear](gear/_index.md) ![Lake](lake.svg)`,
      ),
      'content/about.md': formatPost({ title: 'About' }),
      'content/kit.md': formatPost({ title: 'Kit', menu: { main: { weight: 2 } } }),
      'content/archives.md': page({ title: 'Archive', layout: 'archives' }, ''),
      'content/search.md': page({ title: 'Search', layout: 'search' }, ''),
      'content/gear/_index.md': page({ title: 'My gear', description: 'Light.' }, 'What I carry.'),
      'content/gear/tent.md': formatPost({ title: 'Tent', tags: ['C++'], categories: ['C++'], trips: ['Alps'] }),
      'content/gear/sizes.md': page({ title: 'Sizes' }),
      'content/trip-2017/a.md': formatPost({ title: 'A', toc: { enable: false } }),
      'content/trip-2017/b.md': formatPost({ title: 'B', tags: ['Q&A'] }),
      'content/trip-2017/c.md': formatPost({ title: 'C', draft: true, tags: ['Secret'], categories: ['Secret'] }),
      'content/tags/c++/_index.md': page({}, 'On a language.'),
      'content/docs/one.md': page({ title: 'One' }),
    });
  });

  test('builds without a warning', () => expect(hugo.warnings).toEqual([]));

  test('has its dated files as posts, also at the top, except for those that were meant as pages', async () => {
    expect(await hugo.listFeedTitles('/index.xml')).toEqual(['A', 'B', 'Latest', 'Tent']);
    expect(hugo.site.pages.map(({ path }) => path).sort()).toEqual([
      '/about/',
      '/docs/',
      '/docs/one/',
      '/gear/sizes/',
      '/kit/',
    ]);
  });

  test.for([
    ['/gear/index.xml', ['Tent']],
    ['/trip-2017/index.xml', ['A', 'B']],
    ['/tags/field-notes/index.xml', ['Latest']],
    ['/tags/c++/index.xml', ['Tent']],
    ['/categories/c++/index.xml', ['Tent']],
    ['/trips/alps/index.xml', ['Tent']],
    ['/docs/index.xml', ['A', 'B', 'Latest', 'Tent']],
    ['/tags/index.xml', ['A', 'B', 'Latest', 'Tent']],
  ])('has a live feed at %s', async ([path, titles]) => {
    expect(await hugo.listFeedTitles(path)).toEqual(titles);
  });

  test('shows the text of a section and of a tag above its list, and lists a section of pages', async () => {
    const gear = hugo.site.structure.groups.find(({ path }) => path === '/gear/');
    expect(gear).toMatchObject({ name: 'My gear', description: 'Light.', hasPage: true });
    expect(gear.text.body.html).toMatch(/What I carry[\s\S]*href="\/gear\/sizes\/"/);
    expect(await readOutput(hugo.byPath.get('/tags/c-plus-plus/'))).toContain('<p>On a language.</p>');
    expect(hugo.files['public/tags/c++/index.html']).toContain('url=../c-plus-plus/');
    expect(hugo.site.pages.find(({ path }) => path === '/docs/').unlisted).toBe(false);
    expect(hugo.findHtml('Latest')).toContain('href="/gear/"');
  });

  test("names nothing of a draft's in the config or in public/", () => {
    const others = Object.entries(hugo.files).filter(([path]) => path !== 'content/trip-2017/c.md');
    expect(others.join()).not.toMatch(/secret/i);
  });

  test('has its typography, emoji, formulas, contents and search', () => {
    expect(hugo.findHtml('Latest')).toMatch(/rained—“all” day, it’s 😄 .*<msub>/s);
    expect(hugo.config.plugins).toEqual(['search', 'math', 'toc']);
    expect(hugo.byPath.has('/search/')).toBe(true);
  });

  test('has its author and menu, and no e-mail address', () => {
    const { name, bio, links, avatar } = hugo.site.profile;
    expect([name, bio.text, links]).toEqual([
      'Ana Silva',
      'I walk.',
      [{ name: 'GitHub', url: 'https://code.example/ana' }],
    ]);
    expect(avatar).toBeDefined();
    expect(hugo.site.structure.menu.header).toEqual([
      { label: 'Gear', href: '/gear/' },
      { label: 'Kit', href: '/kit/' },
      { label: 'Archive', href: '/archive/' },
    ]);
    expect(hugo.files['public/archives/index.html']).toContain('url=../archive/');
  });

  test('gives new posts a neutral address', () => expect(hugo.config.permalink).toBe('/:slug/'));

  test('brings only the assets that are used', () => {
    const copied = Object.keys(hugo.files).filter((path) => /^public\/[^/]+$/.test(path));
    expect(copied.sort()).toEqual(['public/ads.txt', 'public/lake.svg', 'public/me.svg']);
  });
});

test.for([
  ['names', '', { 'content/posts/a.md': 'A', 'content/posts/a.fr.md': 'Le A', 'content/posts/b.fr.md': 'Le B' }],
  [
    'folders',
    'contentDir = "content/fr"\n[languages.en]\ncontentDir = "content/en"',
    { 'content/en/posts/a.md': 'A', 'content/fr/posts/a.md': 'Le A', 'content/fr/posts/b.md': 'Le B' },
  ],
])('a Hugo site with its languages in %s keeps a list and feeds for each', async ([, settings, titles]) => {
  const posts = Object.entries(titles).map(([path, title]) => [path, formatPost({ title }, '[x]({{< ref "a" >}})')]);
  const { site, listFeedTitles, findHtml, warnings } = await importWhole({
    'hugo.toml': `baseURL = "https://old.example/"\n[languages.fr]\n${settings || '[languages.en]'}`,
    ...Object.fromEntries(posts),
  });
  expect(warnings).toEqual([]);
  for (const list of ['/', '/posts/']) expect(await listFeedTitles(`${list}index.xml`)).toEqual(['A']);
  for (const list of ['/fr/', '/fr/posts/']) expect(await listFeedTitles(`${list}index.xml`)).toEqual(['Le A', 'Le B']);
  expect(site.structure.translations.get('/posts/a/').map(({ path }) => path)).toEqual(['/posts/a/', '/fr/posts/a/']);
  expect(findHtml('Le B')).toContain('href="/fr/posts/a/"');
});

describe("Hugo's shortcodes", () => {
  const CASES = [
    ['{{< gist ana 12ab "a.js" >}}', 'https://gist.github.com/ana/12ab.js?file=a.js'],
    ['{{< vimeo 123 >}}', 'src="https://player.vimeo.com/video/123?dnt=1"'],
    ['{{< instagram Ab1 >}}', 'href="https://www.instagram.com/p/Ab1/"'],
    ['{{< x user="ana" id="12" >}} {{< tweet 34 >}}', /x\.com\/ana\/status\/12[\s\S]*x\.com\/i\/status\/34/],
    [
      '{{< details summary="*S*" open=true >}}\n*a*\n{{< /details >}}',
      /<details open><summary><em>S[\s\S]*<em>a<\/em>/,
    ],
    ['{{< param title >}}, {{% param "place.name" %}}', /<p>\d+, Porto</],
    ['a{{< comment >}}\nNo.\n{{< /comment >}}b', '<p>ab</p>'],
    ['{{< qr >}}https://a.example/{{< /qr >}}', /<svg role="img" aria-label="https:\/\/a.example\/"[\s\S]*<path/],
    ['a {{< highlight go "hl_inline=true" >}}b(){{< /highlight >}} c', 'a <code>b()</code> c'],
    [
      '- a\n    {{< highlight text >}}\nb\n\n```\n{{< /highlight >}}\n- c {{< param title >}}',
      /<li>a[\s\S]*b\n\n```\n<\/code>[\s\S]*<li>c \d/,
    ],
    ['{{</* box */>}} {{< box >}}x{{< /box >}}', /\{\{&lt; box (>|&gt;)\}\}[\s\S]*class="info"/],
    ['{{< box kind="warn" title="A <b>" >}}\n*x*\n{{< /box >}}', /class="warn"><b>A &lt;b(>|&gt;)<\/b>[\s\S]*<em>x/],
    ['{{< link "a b" >}}', '<a href="https://a.example/?q=a b" class="plain"'],
    ['{{< rawhtml >}}<i>*a*</i>{{< /rawhtml >}}', '<i>*a*</i>'],
    ['{{< admonition tip "Pegs" >}}\n*a*\n{{< /admonition >}}', /<blockquote><p><strong>Pegs[\s\S]*<em>a/],
    ['{{< tricky >}}', `\`\${1}\` \\n`],
  ];
  let hugo;
  beforeAll(async () => {
    hugo = await importWhole({
      'hugo.toml': 'baseURL = "https://old.example/"\ntheme = "t"\n[params.place]\nname = "Porto"',
      'layouts/shortcodes/box.html':
        '{{- $kind := .Get "kind" | default "info" -}}<div class="{{ $kind }}">{{ with .Get "title" }}<b>{{ . }}</b>{{ end }}{{ .Inner | markdownify }}</div>',
      'layouts/shortcodes/tricky.html': `<p>\`\${1}\` \\n</p>`,
      'layouts/shortcodes/rawhtml.html': '{{.Inner}}',
      'layouts/shortcodes/map.html': '<script>\u2028show({{ .Get 0 }})</script>',
      'themes/t/layouts/_shortcodes/link.html':
        '{{ if not (.Get 0) }}{{ errorf "No" }}{{ end }}{{ $c := "plain" }}{{ if eq (.Get 1) "big" }}{{ $c = "big" }}{{ end }}<a href="{{ printf "https://a.example/?q=%s" (.Get 0) }}" class="{{ $c }}">x</a>',
      'content/posts/map-1.md': formatPost({ title: 'Map' }, '{{< map 1 >}} {{< map 2 >}}'),
      'content/posts/map-2.md': formatPost({}, '{{< map 3 >}} {{< img src="https://a.example/a.png" credit="Bo" >}}'),
      ...Object.fromEntries(
        CASES.map(([body], index) => [`content/${index}.md`, formatPost({ title: `${index}` }, body)]),
      ),
    });
  });

  test.for(CASES.map((row, index) => [...row, index]))('%j is converted', ([, expected, index]) => {
    expect(hugo.findHtml(`${index}`)).toMatch(expected);
  });

  test('that cannot be translated get one stub and one warning each', () => {
    expect(hugo.messages.match(/The shortcode .*/g)).toEqual([
      'The shortcode `map`, used 3 times, shows as typed.',
      'The shortcode `img`, used once, shows as typed.',
    ]);
    expect(hugo.files['shortcodes.mjs']).toMatch(/From layouts\/shortcodes\/map.html[^`]*\n {2}map: \(\) => \{\},/);
    expect(hugo.config.shortcodes.map()).toBeUndefined();
  });
});

test('a Zola site keeps its lists, feeds, menu, author, features and shortcodes', async () => {
  const zola = await importWhole({
    'config.toml': `base_url = "https://old.example"
build_search_index = true
taxonomies = [{ name = "tags", feed = true }, { name = "trips", feed = true }]
[markdown]
smart_punctuation = true
[extra]
author = "Ana"
katex_enable = true
even_menu = [{ url = "$BASE_URL/blog", name = "Blog" }, { url = "@/about.md", name = "Me" }]`,
    'templates/shortcodes/note.html':
      '<aside{% if wide %} class="wide"{% endif %}>{{ title | safe }} {{ body | markdown | safe }}</aside>',
    'content/about.md': toml('title = "About"'),
    'content/old/_index.md': toml('redirect_to = "blog"', ''),
    'content/blog/_index.md': toml('title = "Blog"\ngenerate_feeds = true'),
    'content/blog/a.md': toml(
      'title = "A"\ndate = 2024-03-01\n[taxonomies]\ntags = ["I/O"]\ntrips = ["Alps"]',
      `{% note(title="<i>T</i>", wide=false) %}\nIt's {{ chart(of="a b=false, c", size=2) }}\n{% end %}\nSo\n{% katex(block=true) %}\na\n=\nb\n{% end %}`,
    ),
  });
  for (const list of ['/', '/blog/', '/tags/i-o/', '/trips/alps/']) {
    expect(await zola.listFeedTitles(`${list}atom.xml`)).toEqual(['A']);
  }
  expect(zola.site.structure.menu.header.map(({ href }) => href)).toEqual(['/blog/', '/about/']);
  expect([zola.site.profile.name, zola.config.plugins]).toEqual(['Ana', ['search', 'math']]);
  expect(zola.findHtml('A')).toMatch(/<aside><i>T<\/i>[\s\S]*It’s[\s\S]*<\/aside>[\s\S]*<mi>a<\/mi><mo>=<\/mo>/);
  expect(zola.files['content/blog/a.md']).toContain('{{< chart of="a b=false, c" size="2" >}}');
  expect(zola.files['public/old/index.html']).toContain('url=../blog/');
});
