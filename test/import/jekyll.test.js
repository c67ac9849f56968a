import { describe, expect, test } from 'vitest';
import { formatPost } from '../support/sites.js';
import { prepareImportedSite, runImport } from './helpers.js';

const formatPage = (frontMatter, body = '') => `---\n${frontMatter}\n---\n${body}`;
const formatLoop = (list) => `{% for post in ${list} %}<a href="{{ post.url }}">{{ post.title }}</a>{% endfor %}`;
const formatRss = (list, id) =>
  `<rss version="2.0"><channel>{% for p in ${list} limit:1 %}<item><title>{{ p.title | escape }}</title><guid>${id}</guid></item>{% endfor %}</channel></rss>`;
const POSTS = {
  '_posts/2024-03-01-rain.md': formatPost({ title: 'Rain', tags: ['Wet Days'], categories: ['trips'] }),
  'gear/_posts/2024-03-02-pegs.md': formatPost({ title: 'Pegs', tags: ['metal'] }),
};

async function importJekyll(files) {
  const site = await runImport({ ...POSTS, ...files });
  return { ...site, ...(await prepareImportedSite(site)) };
}

describe('a site with templates of its own', async () => {
  const id = 'tag:old.example,{{ p.date | date: "%Y" }}:{{ p.id }}';
  const site = await importJekyll({
    '_config.yml': 'url: https://old.example\npermalink: /:title\nauthor: Ana Silva\ngithub_username: ana\npaginate: 1',
    '_includes/header.html': `<link rel="alternate" href="/all.xml"><nav><a href="/">Home</a>
      <a href="{{ '/old' | relative_url }}">Past</a><a href="/talks">Talks</a><a href="https://x.example/">X</a></nav>`,
    '_layouts/cv.html': '<h1>{{ page.title }}</h1>{% for job in page.jobs %}<p>{{ job }}</p>{% endfor %}',
    '_data/talks.yml': '- title: On knots',
    'all.xml': formatPage('', formatRss('site.posts', id)),
    'metal.xml': formatPage('', formatRss('site.tags.metal', id)),
    'other.xml': formatPage('', formatRss('site.posts', '{{ p.url }}')),
    'index.html': formatPage('', `<p>I walk in the hills and write about it.</p>${formatLoop('paginator.posts')}`),
    'old.html': formatPage('title: Past', `<h1>Past</h1>${formatLoop('site.posts')}`),
    'tag/metal.html': formatPage('tag: metal', formatLoop('site.tags[page.tag]')),
    'trips.md': formatPage('title: Trips', `Where the tent has been so far.\n\n${formatLoop('site.categories.trips')}`),
    'talks.md': formatPage(
      'title: Talks',
      '<ul>\n\n    {% for t in site.data.talks %}\n\n    <li>{{ t.title }}</li>{% endfor %}\n</ul>',
    ),
    'cv.md': formatPage('layout: cv\ntitle: CV\njobs: [Guide]'),
    'jobs.md': formatPage('layout: cv\ntitle: Jobs\njobs: [Cook]', '*So far:*'),
    'robots.txt': formatPage('', 'Disallow: /x\nSitemap: {{ "sitemap.xml" | absolute_url }}'),
    'unused.js': formatPage('published: false', 'secret'),
    'demo.html': formatPage('', '<!doctype html><title>{{ site.author }}</title>'),
    '_posts/2024-03-03-twice.md': formatPage('title: One\nnote: "a\nb: c"\ntitle: Two', 'Te\0xt'),
  });

  test('keeps each feed live at its address, with the ids that the template gave', () => {
    expect(site.config.feeds).toMatchObject({
      rss: '/all.xml',
      extra: [{ path: '/other.xml' }, { path: '/metal.xml', format: 'rss', list: '/tags/metal/' }],
    });
    expect(site.paths).toEqual(expect.arrayContaining(['/all.xml', '/metal.xml', '/other.xml']));
    expect(Object.values(site.guids)).toContain('tag:old.example,2024:/rain');
    expect(site.messages.match(/\S+ had other ids/g)).toEqual(['/other.xml had other ids']);
  });

  test('brings the author, with the words of the home page, and the menu that the header printed', () => {
    expect(site.files['content/profile.md']).toMatch(/name: Ana Silva[\s\S]*github.com\/ana[\s\S]*I walk in the hills/);
    expect(site.config.menu).toEqual([
      { label: 'Past', href: '/archive/' },
      { label: 'Talks', href: '/talks' },
      { label: 'X', href: 'https://x.example/' },
    ]);
  });

  test("replaces lists of posts by Tentpost's, and keeps their words", () => {
    expect(site.files['public/old.html']).toContain('url=archive/');
    expect(site.files['public/page2/index.html']).toContain('url=../archive/');
    expect(site.files['public/tag/metal/index.html']).toContain('url=../../tags/metal/');
    expect(site.files['content/trips/_index.md']).toContain('Where the tent has been');
    expect(site.paths).toContain('/trips/feed.xml');
  });

  test('writes out pages that are made from data', () => {
    const findHtml = (name) => site.pages.find(({ title }) => title === name).body.html;
    expect(findHtml('Talks')).toMatch(/<ul>\s*<li>On knots<\/li>/);
    expect(findHtml('Jobs')).toMatch(/<em>So far:[\s\S]*<p>Cook/);
    expect(findHtml('CV').trim()).toMatch(/^(<div>\s*)?<p>Guide<\/p>/);
  });

  test('serves rendered files, and the .html of an address without an ending', () => {
    expect(site.files['public/robots.txt']).toBe('Disallow: /x\nSitemap: https://old.example/sitemap.xml');
    expect(site.files['public/demo.html']).toBe('<!doctype html><title>Ana Silva</title>');
    expect(site.files).not.toHaveProperty(['public/unused.js']);
    expect(site.paths).toContain('/rain.html');
  });

  test('reads what Jekyll forgave: a repeated key, a quoted value that is not indented, a zero byte', () => {
    expect(site.posts.find(({ title }) => title === 'Two')).toMatchObject({
      extra: { note: 'a b: c' },
      body: { text: 'Text' },
    });
  });
});

test("jekyll-archives' pages and jekyll-feed's further feeds keep their addresses", async () => {
  const { files, paths, guids } = await importJekyll({
    '_config.yml': `url: https://old.example
plugins: [jekyll-feed]
jekyll-archives: { enabled: all }
collections: { notes: { output: true } }
feed: { categories: [trips], collections: [notes], tags: true }`,
    '_notes/knot.md': formatPost({ title: 'Knot' }),
  });
  const feeds = ['/feed/trips.xml', '/feed/notes.xml', '/feed/by_tag/metal.xml'];
  expect(paths).toEqual(expect.arrayContaining([...feeds, '/category/gear/', '/category/trips/']));
  expect(files['public/tag/wet-days/index.html']).toContain('url=../../tags/wet-days/');
  expect(files['public/2024/03/index.html']).toContain('url=../../archive/');
  expect(guids['/notes/knot.html']).toBe('https://old.example/notes/knot');
});

test('a timestamp without a zone is in UTC, a title is HTML, and a change log may be a page', async () => {
  const { posts, pages } = await importJekyll({
    '_config.yml': 'timezone: America/Los_Angeles',
    '_posts/2013-06-19-a.md': formatPage('title: A <em>&amp;</em> B\ndate: 2013-06-19 03:00:00', 'Text'),
    '_posts/2013-06-19-b.md': formatPage('title: C\ndate: 2013-06-19 03:00', 'Text'),
    'changelog.md': formatPage('title: Changes', 'None'),
    'two.md': formatPage('title: Two', formatLoop('site.tags.metal') + formatLoop('site.categories.trips')),
  });
  expect(posts.slice(-2).map(({ title, path }) => [title, path])).toEqual([
    ['C', '/2013/06/19/b.html'],
    ['A & B', '/2013/06/18/a.html'],
  ]);
  expect(pages.map(({ title }) => title)).toEqual(['Changes', 'Two']);
  expect(pages[1].body.html).toMatch(/Pegs.*Rain/);
});

const ABOUT = formatPage('title: Me\npermalink: /me/\nnav: true', 'Hello');
test.for([
  ['minima', { '_config.yml': 'author: { name: Ana }\nheader_pages: [me.md]', 'me.md': ABOUT.replace('nav', 'x') }, []],
  [
    'Minimal Mistakes',
    {
      '_config.yml': 'theme: minimal-mistakes-jekyll\nname: Ana\nsearch: true\ndefaults: [{ values: { toc: true } }]',
      '_data/navigation.yml': 'main: [{ title: Me, url: /me/ }, { title: Hidden, url: /hidden/ }]',
      'me.md': ABOUT,
      'hidden.md': formatPage('published: false\npermalink: /hidden/'),
    },
    ['search', ['toc', { from: false }]],
  ],
  [
    'Chirpy',
    { '_config.yml': 'social: { name: Ana }\ncollections: { tabs: { output: true } }', '_tabs/me.md': ABOUT },
    ['search'],
  ],
  ['beautiful-jekyll', { '_config.yml': 'author: Ana\nnavbar-links: { More: [{ Me: me }] }', 'me.md': ABOUT }, []],
  [
    'al-folio',
    { 'site/me.md': `${ABOUT} $x$`, '_config.yml': 'source: site\nfirst_name: Ana\nenable_math: true' },
    ['math'],
  ],
])("%s's author, menu and features come along", async ([, source, plugins]) => {
  const { config, files } = await importJekyll(source);
  expect(files['content/profile.md']).toContain('name: Ana\n');
  expect(config).toMatchObject({ menu: [{ label: 'Me', href: '/me/' }], plugins, typography: true });
});
