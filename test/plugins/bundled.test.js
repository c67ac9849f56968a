import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { buildSearchRecords } from '../../integrations/search/records.ts';
import { SEARCH_STRINGS } from '../../integrations/search/strings.ts';
import { BUNDLED_PLUGINS } from '../../src/config/schema.ts';
import { LANGUAGES } from '../../src/language/strings.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { createTempFolder, listFiles, readFiles } from '../support/folders.js';
import { buildSite, createTestSite, formatPost, runTentpost } from '../support/sites.js';

const PAGE = 'posts/a/index.html';
const buildWithPlugin = (plugin, body, front, config) =>
  buildSite({ 'content/a.md': formatPost({ title: 'A', ...front }, body) }, { plugins: [plugin], ...config });

test.each(BUNDLED_PLUGINS)('%s imports nothing of Tentpost but its public entry', (name) => {
  const folder = packageFile(`integrations/${name}`);
  const imported = readdirSync(folder).flatMap((file) =>
    [...readFileSync(join(folder, file), 'utf8').matchAll(/(?:from |import\(?\s*)'(\.[^']+)'/g)].map(([, path]) =>
      resolve(folder, path),
    ),
  );
  expect(new Set(imported.filter((file) => dirname(file) !== folder))).toEqual(new Set([packageFile('src/index.ts')]));
});

test('a library is loaded only when a named plugin has work for it', async () => {
  const spy = createTempFolder({
    'spy.mjs': `import { registerHooks } from 'node:module';
      registerHooks({ load(url, context, next) { console.error(url); return next(url, context); } });`,
  });
  const site = createTestSite({ 'content/a.md': formatPost({}, 'So $x$.') });
  const buildAndListLoaded = async () => {
    const env = { NODE_OPTIONS: `--import ${spy}/spy.mjs` };
    const { status, stderr } = await runTentpost(['build', '--root', site.root], { env });
    expect(status).toBe(0);
    return [...new Set(stderr.match(/(?<=\/)(integrations|pagefind|temml|fontkit)(?=\/)/g))].sort();
  };
  expect(await buildAndListLoaded()).toEqual([]);
  site.configure({ plugins: BUNDLED_PLUGINS });
  expect(await buildAndListLoaded()).toEqual(['fontkit', 'integrations', 'pagefind', 'temml']);
  expect(await buildAndListLoaded()).toEqual(['integrations']);
  site.write({ 'content/a.md': formatPost({}, 'No formula.') });
  expect(await buildAndListLoaded()).toEqual(['fontkit', 'integrations', 'pagefind']);
});

test('a page with no use for a plugin links to nothing of it', async () => {
  const site = await buildSite({ 'content/a.md': formatPost() }, { plugins: BUNDLED_PLUGINS });
  for (const page of [PAGE, 'index.html']) expect(site.read(page)).not.toMatch(/media\/\w+\/\w+\.(css|js)/);
});

test.each(Object.keys(LANGUAGES).filter((lang) => lang !== 'en'))(
  'the bundled plugins are translated into %s, as the theme is',
  async (lang) => {
    const site = await buildWithPlugin(
      'toc',
      '## B\n> [!TIP]\n> C',
      { toc: true },
      { lang, plugins: ['toc', 'alerts'] },
    );
    expect(site.read(PAGE)).toMatch(/class="toc".*class="alert-title"/s);
    expect(site.read(PAGE)).not.toMatch(/>(Contents|Tip)</);
    expect(SEARCH_STRINGS).toHaveProperty(lang);
  },
);

describe('search', () => {
  const files = {
    'content/a.md': formatPost({ title: 'Open' }, 'Visible 帐篷'),
    'content/b.md': formatPost({ draft: true }, 'secret'),
    'content/c.md': formatPost({ unlisted: true }, 'secret'),
    'content/d.md': formatPost({ content_warning: 'Spoilers', summary: 'secret', tags: ['secret'] }, 'secret'),
    'content/pages/e.md': '---\nunlisted: true\n---\nsecret',
  };

  test('indexes only what is public, in the same bytes each time', async () => {
    const build = () => buildSite(files, { plugins: ['search'] }, { drafts: true });
    const [one, two] = [await build(), await build()].map((site) => readFiles(join(site.outDir, 'search')));
    expect(one).toEqual(two);
    const fragments = Object.entries(one).filter(([name]) => name.includes('fragment/'));
    const text = fragments.map(([, bytes]) => gunzipSync(Buffer.from(bytes, 'latin1'))).join();
    expect(text).toContain('Visible');
    expect(text).toContain('Spoilers');
    expect(text).not.toContain('secret');
  });

  test("dates a result in the page's calendar", async () => {
    const site = await buildSite({ 'content/a.md': formatPost({ date: '2024-05-01' }) }, { lang: 'th' });
    const [{ meta }] = buildSearchRecords(site.model);
    expect(meta.date).toContain('2024');
    expect(site.read(PAGE)).toContain(meta.date);
  });

  test('reports an error when Pagefind cannot start', async () => {
    const { root } = createTestSite(files, { plugins: ['search'] });
    const env = { PAGEFIND_EXTENDED_BINARY_PATH: join(root, 'absent') };
    const { status, stderr } = await runTentpost(['build', '--root', root], { env });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/"search" failed in routes: Pagefind could not run/)]);
  });

  test('has a page in an empty site, in its language', async () => {
    const site = await buildSite({}, { lang: 'zh-TW', plugins: [['search', { path: '/find/' }]] });
    expect(site.read('find/index.html')).toContain('<a href="/find/" aria-current="page">搜尋</a>');
  });
});

describe('math', () => {
  test.each([
    ['$5 and $10', []],
    ['$5-$10', []],
    ['5$ and 6$', []],
    ['$5, or [less](/a$b)', []],
    ['$5 for `$x`, \\$y\\$', []],
    ['$5 and $10 buy $a_1 * b_2 * c$', ['a_1 * b_2 * c']],
    ['$$x$$\n\n$$\ny\n$$\n\n```math\nz\n```', ['x', 'y', 'z']],
  ])('%j has the formulas %j', async (body, formulas) => {
    const html = (await buildWithPlugin('math', body)).read(PAGE);
    expect([...html.matchAll(/<math alttext="([^"]*)"/g)].map(([, tex]) => tex)).toEqual(formulas);
    expect(html.includes('math.css')).toBe(formulas.length > 0);
  });

  test('works in a status and on the timeline, and is TeX in feeds', async () => {
    const site = await buildWithPlugin('math', 'So $a<b$, #yes\n\n$$\\frac12$$', { title: undefined, type: 'status' });
    expect(site.read('index.html')).toMatch(/math\.css.*<mfrac>/s);
    expect(site.json('feed.json').items[0].content_html).toMatch(/<code>a&lt;b<\/code>.*<pre><code>\\frac12</s);
  });

  test.each(['Fine.\n\nNot $\\nope$.', '<b>Fine</b>.\n\nNot $\\nope$.', 'Fine.\n\n$$\n\\nope\n$$'])(
    'warns of a bad formula, by its line: %j',
    async (body) => {
      expect((await buildWithPlugin('math', body)).messages).toMatch(
        /a.md:7: warning: The formula cannot be read: .*\\nope/,
      );
    },
  );
});

test('toc nests headings, and front matter decides', async () => {
  const renderToc = async (...args) =>
    /<nav class="toc".*?<\/nav>/.exec((await buildWithPlugin('toc', ...args)).read(PAGE))?.[0];
  const few = '## A & _b_\n### C {#own}\n#### Deep\n## D';
  expect(await renderToc(few)).toBeUndefined();
  expect(await renderToc(few, { toc: true })).toContain(
    '<ol><li><a href="#a--b">A &amp; b</a><ol><li><a href="#own">C</a></li></ol></li><li><a href="#d">D</a></li></ol>',
  );
  expect(await renderToc(`${few}\n## E`, {}, { lang: 'de' })).toContain('Inhalt');
  expect(await renderToc(`${few}\n## E`, { toc: false })).toBeUndefined();
});

test.each(['tfm', 'gfm'])('alerts are titled quotations, in %s', async (flavor) => {
  const marked = ['NOTE', 'tip', 'IMPORTANT', 'WARNING', 'CAUTION'].map((kind) => `> [!${kind}]\n> Text`);
  const obsidian = [
    '>[!abstract]Touching\n> a',
    '> [!my-kind|wide]+ Custom\n> a',
    '> [![Badge](https://a.example/b.svg)](https://a.example/)',
  ];
  const body = [...marked, ...obsidian, '> [!faq]- Why _so_?\n> Because', '> [!bug]', '> \\[!NOTE]', '> [!OTHER]'].join(
    '\n\n',
  );
  const site = await buildWithPlugin(['alerts', { words: { tip: 'Psst' } }], body, { flavor }, { lang: 'de' });
  const html = site.json('feed.json').items[0].content_html;
  const titles = html.match(/(?<=<strong>)\w+(?=<\/strong><\/p>\s*<p>Text)/g);
  expect(titles).toEqual(['Hinweis', 'Psst', 'Wichtig', 'Warnung', 'Vorsicht']);
  expect(html).toMatch(/alert-important.*<strong>Why <em>so<\/em>\?<\/strong><\/p>\s*<p>Because.*<strong>Bug</s);
  expect(html).toMatch(/<strong>Touching<.*<strong>Custom<.*<blockquote>\s*<p><a href/s);
  expect(html.match(/\[!/g)).toHaveLength(2);
});

test('share-images draws a card for each post without a picture, and keeps a warning', async () => {
  const site = await buildSite(
    {
      'content/long.md': formatPost({ title: 'Word '.repeat(90) + 'x'.repeat(90) }),
      'content/cjk.md': formatPost({ title: '湖边的 <一夜> & '.repeat(20) }),
      'content/warned.md': formatPost({ content_warning: 'Spoilers' }, 'One ending'),
      'content/twin.md': formatPost({ content_warning: 'Spoilers' }, 'Another ending'),
      'content/photo.md': formatPost({ photo: 'p.jpg', alt: 'P' }),
      'content/p.jpg': await sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
        .jpeg()
        .toBuffer(),
    },
    { plugins: ['share-images'], assetsUrl: 'https://cdn.example/' },
  );
  const findShareImage = (slug) =>
    /og:image" content="https:\/\/cdn.example([^"]+)/.exec(site.read(`posts/${slug}/index.html`))[1];
  for (const slug of ['long', 'cjk', 'warned']) {
    expect(await sharp(join(site.outDir, findShareImage(slug))).metadata()).toMatchObject({ width: 1200, height: 630 });
  }
  expect(findShareImage('warned')).toBe(findShareImage('twin'));
  expect(findShareImage('photo')).not.toContain('card');
  expect(site.read('_headers')).toContain('/media/:digest/:file');
});

test('the caches of search and share-images are rebuilt if one byte is wrong', async () => {
  const site = await buildSite({ 'content/a.md': formatPost() }, { plugins: ['search', 'share-images'] });
  const [whole, cache] = [readFiles(site.outDir), join(site.root, '.tentpost-cache/plugins')];
  expect(listFiles(cache)).toHaveLength(2);
  for (const name of listFiles(cache)) {
    const bytes = readFileSync(join(cache, name));
    bytes[bytes.length - 20] = bytes.at(-20) === 65 ? 66 : 65;
    writeFileSync(join(cache, name), bytes);
  }
  await site.build();
  expect(readFiles(site.outDir)).toEqual(whole);
});
