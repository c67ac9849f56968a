import { beforeAll, expect, test } from 'vitest';
import { prepareImportedSite, runImport } from './helpers.js';

const post = (keys, body = 'Text') => `---\ndate: 2024-03-05\n${keys}\n---\n${body}\n`;
const atomFeed = (head, collection) => `---\n${head}\n---
<feed xmlns="http://www.w3.org/2005/Atom"><id>{{ metadata.url }}</id>
{%- for post in collections.${collection} | reverse %}{% set link %}{{ post.url | absoluteUrl(metadata.url) }}{% endset %}
<entry><id>{{ link }}#entry</id></entry>{% endfor %}</feed>`;

const SITE = {
  'package.json':
    '{ "scripts": { "pages": "eleventy --pathprefix=/starter/" }, "devDependencies": { "markdown-it-katex": "1", "markdown-it-container": "1" } }',
  'eleventy.config.js': `import markdownIt from 'markdown-it';
    import addFilters from './config/filters.js';
    export default function (config) {
      config.addPlugin(addFilters);
      config.setLibrary('md', markdownIt({ typographer: true, breaks: true }).use(katex, { macros: { '\\\\R': 'R' } }));
      config.addPassthroughCopy({ 'site/assets': '/static' }).addPassthroughCopy('site/posts/**/*.pdf');
      config.addPassthroughCopy('site/clips', { filter: '*.cast', rename: (path) => '../' + path });
      // config.addPassthroughCopy('site/private');
      config.addCollection('notes', (api) => api.getFilteredByGlob('site/notes/*.md'));
      config.addPreprocessor('later', 'md', (data) => { if (data.later) return false; });
    }
    export const config = { markdownTemplateEngine: 'njk', dir: { input: 'site', data: '../data' } };`,
  'config/filters.js': `import { DateTime } from 'luxon';
    export default (config) => {
      config.addFilter('month', (date) => DateTime.fromJSDate(date).toFormat('yyyy/LL'));
      config.addPairedShortcode('aside', (text) => text);
    };`,
  'data/metadata.js': `const name = 'Ana Silva';
    export default { title: 'Walks', url: 'https://walks.example/', language: 'pt', author: { name } };`,
  'site/posts/posts.11tydata.js': `module.exports = { tags: ['posts'],
    permalink: '/{{ page.date | month }}/{% if slug %}{{ slug }}{% else %}{{ title | slugify }}{% endif %}/',
    eleventyComputed: { eleventyExcludeFromCollections: (data) => data.published === false } };`,
  'site/posts/a.md': post(
    'title: Über Alles\nid: 7\ntags: [Hill walks]',
    'One\ntwo {# unsaid #}[about](about.md)\n\n{% aside "Pegs" %}\nTake *two*.\n{% endaside %}\n\n::: tip Wind\nStay low.\n:::\n\n{% vimeo "https://vimeo.com/12" %}',
  ),
  'site/posts/b.md': `---js\nconst title = "Bee";\nconst slug = "b" + "ee";\nconst id = 7;\nconst date = "2024-04-01";\n---\n{{ metadata.author.name }} wrote this.\n`,
  'site/posts/c.md': `---js\n{ title: "Sea", date: "2024-04-02", draft: isDraft() }\n---\nUnsure\n`,
  'site/posts/quiet.md': post('title: Quiet\npublished: false'),
  'site/posts/later.md': post('title: Later\nlater: true'),
  'site/posts/map.pdf': 'pdf',
  'site/notes/n.md': post('title: Note'),
  'site/clips/a.cast': 'served',
  'site/clips/script.txt': 'not served',
  'site/assets/a.txt': 'served',
  'site/private/plan.pdf': 'not served',
  'site/about.md': post('title: About\neleventyNavigation: { key: About, order: 2 }'),
  'site/index.njk':
    '<p>I walk up hills on Sundays.</p>{% for post in collections.posts %}<p>{{ post.url }}</p>{% endfor %}',
  'site/blog.njk':
    '---\npagination: { data: collections.posts, size: 2 }\neleventyNavigation: { key: Blog, order: 1 }\n---\n',
  'site/tags.njk':
    '---js\n{ pagination: { data: "collections", size: 1, alias: "tag" }, eleventyComputed: { permalink(data) { return "/topic/" + this.slugify(data.tag) + "/"; } } }\n---\n',
  'site/find.njk': '<input type="search">',
  'site/feed.njk': atomFeed('permalink: /all.xml', 'posts'),
  'site/notes-feed.njk': atomFeed('permalink: /notes.xml', 'notes'),
  'site/tag-feed.njk': atomFeed(
    'pagination: { data: collections.tagList, size: 1, alias: tag }\npermalink: /feeds/{{ tag | slug }}.xml',
    'all',
  ),
};

let site;
let built;
beforeAll(async () => {
  site = await runImport(SITE);
  built = await prepareImportedSite(site);
});

test('the settings, author and menu come from data in scripts', () => {
  expect(built.config).toMatchObject({ url: 'https://walks.example/', title: 'Walks', lang: 'pt', typography: true });
  expect(built.config.plugins).toEqual(
    expect.arrayContaining(['search', 'alerts', ['math', { macros: { '\\R': 'R' } }]]),
  );
  expect(built.config.menu).toEqual([
    { label: 'Blog', href: '/blog/' },
    { label: 'About', href: '/about/' },
  ]);
  expect(site.files['content/profile.md']).toMatch(/name: Ana Silva[\s\S]*I walk up hills on Sundays/);
});

test("posts keep the addresses of the site's own filters, and the ids of its feeds", () => {
  expect(built.guids).toEqual({
    '/2024/03/ueber-alles/': 'https://walks.example/2024/03/ueber-alles/#entry',
    '/2024/04/bee/': 'https://walks.example/2024/04/bee/#entry',
    '/notes/n/': 'https://walks.example/notes/n/#entry',
  });
  expect(built.pages.map(({ path }) => path)).toEqual(['/about/']);
});

test('every feed stays live, and every list stays or redirects', () => {
  expect(built.config.feeds.extra).toEqual(
    expect.arrayContaining([
      { path: '/all.xml', format: 'atom', list: '/blog/' },
      { path: '/notes.xml', format: 'atom', list: '/notes/' },
      { path: '/feeds/:slug.xml', format: 'atom', list: '/tags/:slug/' },
    ]),
  );
  expect(built.paths).toEqual(expect.arrayContaining(['/all.xml', '/notes.xml', '/feeds/hill-walks.xml']));
  expect(site.files['public/topic/hill-walks/index.html']).toContain('url=../../tags/hill-walks/');
  expect(site.files['public/blog/1/index.html']).toContain('url=../');
  expect(site.files['public/find/index.html']).toContain('url=../search/');
});

test('only what was copied is served, and what may have been hidden stays so', () => {
  const served = Object.keys(site.files).filter((path) => path.startsWith('public/') && !path.endsWith('.html'));
  expect(served.sort()).toEqual(['public/a.cast', 'public/posts/map.pdf', 'public/static/a.txt']);
  expect(built.unlisted.map(({ title }) => title)).toEqual(['Quiet']);
  expect(site.files['content/posts/later.md']).toContain('draft: true');
  expect(site.messages).toMatch(/c\.md: warning: Only running code would tell whether this was a draft/);
});

test("a body keeps its lines, links, data and alerts, and the site's shortcode gets a stub", () => {
  const { html } = built.posts.find(({ title }) => title === 'Über Alles').body;
  expect(html).toMatch(/One<br>\s*two <a href="\/about\/">/);
  expect(html).toContain('player.vimeo.com/video/12');
  expect(site.files['content/posts/a.md']).toMatch(/\{\{< aside "Pegs" >\}\}\nTake \*two\*\.\n\{\{< \/aside >\}\}/);
  expect(site.files['content/posts/a.md']).toMatch(/> \[!TIP\] Wind *\n> Stay low/);
  expect(site.files['shortcodes.mjs']).toMatch(/From config\/filters\.js[\s\S]*aside: \(\) => \{\}/);
  expect(site.files['content/posts/b.md']).toContain('Ana Silva wrote this.');
});

test('the feed plugin gives the feed and its ids, below the path prefix', async () => {
  const { files } = await runImport({
    '.eleventy.js': `module.exports = (config) => {
      config.addPlugin(feedPlugin, { type: 'rss', outputPath: '/feed/feed.xml', collection: { name: 'posts' }, metadata: { base: 'https://a.example/' } });
      return { pathPrefix: '/blog/' };
    };`,
    'a.md': post('title: A\ntags: posts'),
  });
  expect(files['tentpost.config.mjs']).toMatch(/url: 'https:\/\/a.example\/blog\/'[\s\S]*rss: '\/feed\/feed.xml'/);
  expect(files['content/a.md']).toContain('guid: https://a.example/blog/a/');
});

test('a tag of two words, a heading that is the title, and braces that no template language read', async () => {
  const imported = await runImport({
    '.eleventy.js': 'module.exports = { markdownTemplateEngine: false };',
    'posts/a.md': post('tags: hill walks', '# On pegs\n\nWrite {{ name }} there.'),
  });
  const [{ title, tags, body }] = (await prepareImportedSite(imported)).posts;
  expect([title, tags.map(({ name }) => name), body.html.trim()]).toEqual([
    'On pegs',
    ['hill walks'],
    '<p>Write {{ name }} there.</p>',
  ]);
});
