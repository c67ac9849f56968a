// biome-ignore-all lint/suspicious/noTemplateCurlyInString: The old sites' texts look like JavaScript on purpose.
import { expect, test } from 'vitest';
import { readOutput } from '../../src/compare/new-site.ts';
import { createTempFolder } from '../support/folders.js';
import { formatPost, runTestGit } from '../support/sites.js';
import { importWhole } from './helpers.js';

// In these sites, HIDDEN marks words that the old site did not show, which may come along but must not be published.
// PRIVATE marks keys and addresses, which must be in no file of the new site and in no message.

const page = (keys, body) => formatPost({ date: undefined, ...keys }, body);
const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
const AWKWARD_TEXT = 'A "b" \'c\' `d` ${process.exit(1)} \\ */\u2028e';

async function importPrivately(folderOrFiles) {
  const site = await importWhole(folderOrFiles);
  const published = await Promise.all([...site.byPath].map(async ([path, file]) => path + (await readOutput(file))));
  expect(published.join('\n').match(/.{0,40}HIDDEN.{0,20}/g)).toBeNull();
  expect([site.messages, ...Object.entries(site.files)].join('\n').match(/.*PRIVATE.*/g)).toBeNull();
  return site;
}

test("what Jekyll's conditions hid and git ignored is not published", async () => {
  const source = createTempFolder({
    '_config.yml': `url: https://old.example
title: ${JSON.stringify(`${AWKWARD_TEXT}\nf`)}
email: PRIVATE@old.example
algolia: { api_key: PRIVATE }
author: { name: Ana, email: PRIVATE@old.example }
defaults: [{ scope: { path: "" }, values: { author: { name: Ana, email: PRIVATE@old.example } } }]`,
    '.env': 'TOKEN=PRIVATE',
    '.gitignore': 'keys.json\nnotes.md\n',
    'keys.json': '"PRIVATE"',
    'notes.md': 'PRIVATE',
    '_data/keys.yml': 'token: PRIVATE',
    '_includes/box.html': '<p title="{{ include.a }}">`${process.exit(1)}` \\</p>',
    '_includes/nav.html': '<a href="/all.html">All</a>{% if site.no %}<a href="https://a.example/HIDDEN">B</a>',
    '_posts/2024-03-01-a.md': formatPost({ title: 'A' }, 'Shown.{% if site.no %} HIDDEN{% endif %}'),
    '_posts/2024-03-01-b.md': formatPost({ title: 'B' }, '{% if site.no %}HIDDEN{% endunless %}'),
    '_posts/2024-03-01-c.md': formatPost(
      { title: 'C' },
      '{% private %}\nHIDDEN\n{% endprivate %}\n\n{% include box.html a="b" %}',
    ),
    '_posts/2024-03-01-d.md': formatPost(
      {},
      '{% find site.algolia.api_key %} {% include me.html who=site.author a="{{ site.email }}" %}',
    ),
    'all.md': page({}, `${'Many words. '.repeat(30)}\n\n{{ site.posts.last.content }}`),
    'index.md': page(
      {},
      'Welcome to my pages about long walks, and all the things that I carry on them. {% if site.no %}HIDDEN',
    ),
    'humans.txt': page({}, '{% if site.no %}HIDDEN'),
  });
  runTestGit(source, ['init', '--quiet']);
  const { config, files, messages, findHtml } = await importPrivately(source);
  expect(config.title).toBe(`${AWKWARD_TEXT}\nf`);
  expect(findHtml('C')).toContain('`${process.exit(1)}` \\');
  expect(files['content/pages/all.md']).toContain('Shown.');
  for (const path of ['content/posts/2024-03-01-b.md', 'content/pages/home.md']) {
    expect(files[path]).toMatch(/draft: true[\s\S]*HIDDEN/);
  }
  expect(messages).toMatch(/b\.md: warning: Its conditions and loops cannot be followed .* so it is a draft/);
  expect(messages).toContain("keys.json: warning: The old site's git ignores this file");
  expect(messages).toContain('humans.txt: warning: Jekyll made a file from this template, which is left out');
  expect(messages).toContain('`private`, used once, may have hidden its text');
});

const HUGO_HTML = {
  'content/posts/a.md': formatPost(
    { title: 'A' },
    'One<br><!-- HIDDEN --> <a href="/HIDDEN/">two</a> `<p>`\n\n<!--more-->\n\n> <div>\n> HIDDEN\n> </div>\n\n<!--\nHIDDEN\n\n{:/}HIDDEN\n-->\n\nEnd.',
  ),
};

test('what Hugo left out is not published', async () => {
  const { files, messages, findHtml, site } = await importPrivately({
    ...HUGO_HTML,
    'hugo.toml': `baseURL = "https://old.example/"
[params]
mapsKey = "PRIVATE"
author = { name = ${JSON.stringify(AWKWARD_TEXT)}, email = "PRIVATE@old.example" }
[[menu.main]]
name = ${JSON.stringify(AWKWARD_TEXT)}
url = "/posts/"`,
    'assets/HIDDEN.svg': PICTURE,
    'layouts/shortcodes/weather.html': '{{ (getJSON "https://a.example/?key=PRIVATE").temp }}',
    'layouts/shortcodes/local.html': '{{ if hugo.IsServer }}PRIVATE {{ .Inner }}{{ end }}',
    'layouts/shortcodes/raw.html': '{{ .Inner }}',
    'layouts/shortcodes/box.html': '{{/* {{ .Get 0 }} PRIVATE */}}<!-- PRIVATE --><p>{{ .Inner | markdownify }}</p>',
    'content/posts/b.md': formatPost(
      { title: 'B' },
      `{{< weather >}} {{< local >}}HIDDEN{{< /local >}} {{< box >}}In <!-- HIDDEN -->{{< /box >}}

{{% hugo-encryptor "HIDDEN" %}}\nHIDDEN\n{{% /hugo-encryptor %}}\n\n{{<raw>}}<div id="shown"></div>{{< / raw >}}`,
    ),
    'content/posts/long.md': formatPost({ title: 'Long' }, `<div>${'HIDDEN [a *b '.repeat(1500)}</div>\n\nEnd.`),
    'content/posts/c.md': formatPost({ title: 'HIDDEN', draft: true }, '![A](HIDDEN.svg)'),
  });
  expect(findHtml('A')).toMatch(/One<br>\s+two <code>[\s\S]*End\./);
  expect(findHtml('Long')).toBe('<p>End.</p>');
  expect(findHtml('B')).toContain('<div id="shown">');
  expect(files['content/posts/a.md']).toContain('{::comment}<!-- HIDDEN -->{:/comment}');
  expect(files['content/posts/c.md']).toContain('(../HIDDEN.svg)');
  expect(messages).toContain('a.md: warning: Hugo 0.60 and later left the HTML in this text out');
  expect(site.structure.menu.header[0].label).toBe(AWKWARD_TEXT);
});

test.for([
  { 'hugo.toml': '[markup.goldmark.renderer]\nunsafe = true' },
  { 'hugo.toml': '', 'netlify.toml': '[build.environment]\nHUGO_VERSION = "0.55.6"' },
])('the HTML that Hugo showed with %j stays', async (settings) => {
  const { files } = await importWhole({ ...HUGO_HTML, ...settings });
  expect(files['content/posts/a.md']).not.toContain('{::comment}');
});

test("what Eleventy's conditions may have hidden is not published", async () => {
  const { site, messages } = await importPrivately({
    'eleventy.config.js': `const token = "PRIVATE";
export default (config) => { config.addShortcode("map", (place) => find(place, token)); };`,
    '_data/site.js': `export default { url: "https://old.example/", title: "Old", isLive: check(), apiKey: "PRIVATE",
      author: { name: "Ana", email: "PRIVATE@old.example" } };`,
    'index.njk': `<p>I write about my walks.</p>{# <p>HIDDEN is what this is.</p> #}
{% if site.no %}<p>HIDDEN is this one too.</p>{% endif %}{% for post in collections.all %}{{ post.url }}{% endfor %}`,
    'posts/a.md': formatPost({ title: 'A' }, '{% map "x" %}{% if eleventy.env.runMode != "build" %}HIDDEN{% endif %}'),
    'posts/b.md': formatPost({}, '{% unless site.isLive %}HIDDEN{% endunless %}'),
    'posts/c.md': formatPost({ templateEngineOverride: 'njk,md' }, '{% if "x" in tags %}HIDDEN{% endif %}'),
  });
  expect(site.posts.map(({ title }) => title)).toEqual(['A']);
  expect(site.profile.bio.text).toBe('I write about my walks.');
  expect(messages).toContain("only the old site's code would give `site.isLive`");
});

test("what Astro's expressions and comments hid is not published", async () => {
  const { site } = await importPrivately({
    'astro.config.mjs': 'export default { site: "https://old.example", vite: { define: { KEY: "PRIVATE" } } };',
    'src/content/blog/a.mdx': formatPost({ title: 'A' }, 'Shown {/* HIDDEN */}{import.meta.env.DEV && "HIDDEN"}'),
    'src/content/blog/b.mdx': formatPost({}, '{isLocal() && <p>HIDDEN</p>}'),
    'src/pages/index.astro': `---\nconst posts = await getCollection('blog');\n---
<p>I write about my walks.</p>{import.meta.env.DEV && (<p>HIDDEN is what this is.</p>)}`,
  });
  expect(site.posts.map(({ body }) => body.text)).toEqual(['Shown']);
  expect(site.profile.bio.text).toBe('I write about my walks.');
});

test("a draft by Eleventy's computed data, and a file in public/ that nothing copied, are not published", async () => {
  const site = await importPrivately({
    'eleventy.config.js': "export default (config) => { config.addPassthroughCopy('public/a.txt'); };",
    'public/a.txt': 'Served',
    'public/notes.txt': 'HIDDEN',
    'posts/posts.11tydata.js': "export default { eleventyComputed: { draft: (data) => data.stage === 'idea' } };",
    'posts/a.md': formatPost({ title: 'A' }),
    'posts/b.md': formatPost({ title: 'B', stage: 'idea' }, 'HIDDEN'),
  });
  expect(site.site.posts.map(({ title }) => title)).toEqual(['A']);
  expect(site.messages).toContain('No passthrough copy names');
});

test("a Jekyll collection's document that `defaults` unpublish is in no page that loops over it", async () => {
  const site = await importPrivately({
    '_config.yml': 'collections: [notes]\ndefaults: [{ scope: { path: _notes/old }, values: { published: false } }]',
    '_posts/2024-01-01-a.md': page({ title: 'A' }),
    '_notes/a.md': page({ title: 'Shown' }),
    '_notes/old/b.md': page({ title: 'HIDDEN' }),
    'notes.md': page(
      { title: 'N' },
      'These are all the notes that I keep. {% for n in site.notes %}{{ n.title }}{% endfor %}',
    ),
  });
  expect(site.files['content/pages/notes.md']).toContain('Shown');
});
