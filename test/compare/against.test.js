import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { reportLosses } from '../../src/cli/check-against.ts';
import { compareSites } from '../../src/compare/compare-sites.ts';
import { formatComparison } from '../../src/compare/findings.ts';
import { Problems } from '../../src/model/problem.ts';
import { renderRedirectPage } from '../../src/model/redirect-page.ts';
import { createTempFolder } from '../support/folders.js';
import { createTestSite, formatPost } from '../support/sites.js';

const URL = 'https://blog.example/blog/';
const drawSvg = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="9"></svg>`;
const redirectTo = (href) => renderRedirectPage({ lang: 'en', href });
const formatRss = (...items) => `<?xml version="1.0"?><rss><channel>${items.join('')}</channel></rss>`;
const formatItem = (path, id) =>
  `<item><link>${URL}${path}</link><guid>${id}</guid><pubDate>Sat, 02 Mar 2024 00:00:00 GMT</pubDate></item>`;

/** A minified theme that has no element for the text alone. */
const wrapInTheme = (title, html) =>
  `<!doctype html><title>${title}</title><nav><a href=/blog/>Home</a></nav><main><img src=/blog/me.png><h1>${title}</h1>` +
  `<p class=when>Written on ${title.length} March 2024</p>${html}<p>Thanks for reading, and do subscribe.</p>` +
  `<ul><li><a href=/blog/same/>More like ${title}</a></ul></main><footer>© Ana</footer>`;

/** Each post's new Markdown and old HTML, by its address. */
const POSTS = {
  '/same/': [
    '## Packing\n\nWe packed the tent.[^1]\n\n```js\nlet a = 1;\nlet b;\n```\n\n![](lake.svg) ![](hill.svg)\n\n[^1]: The green one.',
    '<ul><li><a href=#packing>Packing</a></ul><h2 id=packing>Packing<a href=#packing>#</a></h2>' +
      '<p>We packed the tent.<sup><a href=#fn:1>1</a></sup></p><table><tr><td class=gutter><pre>1\n2</pre><td><pre>let a = 1;<br>let b;</pre></table>' +
      '<img src=/blog/wait.gif data-src=/blog/renamed.svg><img src=/blog/hill.svg><ol><li><p>The green one. <a href=#fnref:1>↩︎</a></ol>',
  ],
  '/café.html': ['Coffee was served at noon.', '<p>Coffee was <b>served</b>\nat noon.'],
  '/cut/': ['The first paragraph stays.', '<p>The first paragraph stays.<p>The last one is gone.'],
  '/empty/': ['', '<p>Every word of this is gone.'],
  '/tag/': [
    'Watch this closely. {{< clip 7 >}}',
    '<p>Watch this closely.<iframe src=https://video.example/7></iframe>',
  ],
  '/quotes/': ["It's late---go home now, all of you.", '<p>It’s late—go home now, all of you.'],
  '/旅行/': ['今天我们去了山上看日出。', '<p>今天我们去了山上看日落。'],
  '/photo/': ['Here is the mountain hut.', '<p>Here is the mountain hut.<p><img src=hut.png><img src=never-there.png>'],
};

let prepared;
let comparison;
const listLosses = (kind) =>
  Object.fromEntries(comparison.losses.filter((loss) => loss.kind === kind).map((loss) => [loss.path, loss.details]));

beforeAll(async () => {
  const newFiles = {
    'content/hill.svg': drawSvg(7),
    'public/hill.svg': drawSvg(7),
    'content/lake.svg': drawSvg(9),
    'content/pages/about.md': '---\ntitle: About\nunlisted: true\n---\nAna walks a lot.\n',
    'content/moved.md': formatPost({ permalink: '/moved/', aliases: ['/former/'] }),
    'public/renamed.svg': drawSvg(9),
    'public/frozen.xml': formatRss(),
    'public/rss/index.html': redirectTo('/blog/index.xml'),
    'public/dead/index.html': redirectTo('/blog/nowhere/'),
    'public/_redirects': '/blog/2024/* /blog/:splat 301\n/blog/all.xml /blog/index.xml\n/blog/loop /blog/loop\n',
  };
  const oldFiles = {
    'index.html': '<h1>Home</h1>',
    'about/index.html': wrapInTheme('About', '<p>Ana walks a lot.'),
    'index.xml': formatRss(formatItem('same/', 'id-0'), formatItem('cut/', 'old-id'), formatItem('about/', 'about')),
    'renamed.svg': drawSvg(9),
    'former/index.html': redirectTo('/blog/moved/'),
    '2024/same/index.html': redirectTo('/blog/same/'),
    'alias/index.html': redirectTo('/blog/same/'),
    'stale/index.html': redirectTo('/blog/deleted/'),
  };
  for (const file of ['gear/index.xml', 'frozen.xml', 'all.xml', 'rss/index.html']) oldFiles[file] = formatRss();
  const otherFiles =
    'dead/index.html loop/index.html cv.pdf photo/hut.png me.png wait.gif hill.svg a.css page/2/index.html a_hu0123456789.jpg';
  for (const file of otherFiles.split(' ')) oldFiles[file] = 'x';
  for (const [index, [permalink, [markdown, html]]] of Object.entries(POSTS).entries()) {
    const title = `Day ${'I'.repeat(index + 1)}`;
    newFiles[`content/${index}.md`] = formatPost({ title, permalink, guid: `id-${index}`, flavor: 'gfm' }, markdown);
    oldFiles[permalink.slice(1).replace(/\/$/, '/index.html').normalize('NFD')] = wrapInTheme(title, html);
  }
  prepared = await createTestSite(newFiles, { url: URL, feeds: { rss: '/index.xml' } }).build();
  comparison = await compareSites(prepared, createTempFolder(oldFiles));
});

describe('check --against', () => {
  test('reports the addresses that lead nowhere, and only counts the files that no reader misses', () => {
    expect(listLosses('address')).toEqual({
      '/alias/': ['It was a redirect to /blog/same/'],
      '/cv.pdf': [],
      '/dead/': ['It redirects to /nowhere/, which does not exist.'],
      '/loop/': ['It redirects in a loop.'],
      '/photo/hut.png': [],
    });
    expect(Object.fromEntries(comparison.harmless)).toEqual({
      'theme and host files': 3,
      'generated pictures': 1,
      'pagination pages': 1,
      'broken redirects': 1,
    });
  });

  test('reports the feeds that will not update, and what subscribers would see twice or not at all', () => {
    expect(listLosses('feed')).toEqual({
      '/frozen.xml': [expect.stringContaining('frozen copy')],
      '/gear/index.xml': [],
      '/rss/': [expect.stringContaining('redirect page')],
    });
    expect(listLosses('feedId')).toEqual({ '/cut/': ['old: old-id', 'new: id-2'] });
    expect(listLosses('feedEntry')).toEqual({ '/about/': ['It was in /index.xml.'] });
  });

  test('reports a page that became noindex', () => {
    expect(listLosses('noindex')).toEqual({ '/about/': [] });
  });

  test('shows the passages that differ, and nothing of the old theme', () => {
    expect(listLosses('words')).toEqual({
      '/cut/': ['old: The last one is gone.', 'new: (nothing)'],
      '/empty/': ['old: Every word of this is gone.', 'new: (nothing)'],
      '/tag/': ['old: Watch this closely.', 'new: Watch this closely. {{< clip 7 >}}'],
      '/旅行/': ['old: 山上看日落。', 'new: 山上看日出。'],
    });
    expect(listLosses('typography')).toEqual({
      '/quotes/': ['old: It’s late—go home now,', "new: It's late---go home now,"],
    });
  });

  test('reports lost pictures and players, but not one that was renamed or already broken', () => {
    expect(listLosses('pictures')).toEqual({ '/photo/': ['hut.png'], '/tag/': ['https://video.example/7'] });
  });

  test('ends with a count, and is an error only if something was lost', async () => {
    expect(formatComparison(comparison)).toMatch(/\nLost: addresses 5, feeds 3, feed ids 1, .*pictures 2\.$/);
    const problems = new Problems();
    const wholeHost = createTempFolder({ 'blog/index.html': 'Home' });
    expect(await reportLosses(prepared, wholeHost, problems)).toMatch(/Nothing was lost\.$/);
    expect(problems.hasErrors).toBe(false);
    await reportLosses(prepared, createTempFolder({ 'gone.html': 'Words' }), problems);
    expect(problems.hasErrors).toBe(true);
  });

  test('refuses a folder that is not a built site', async () => {
    const source = createTempFolder({ '_config.yml': '', 'index.html': '---\n---\n', 'notes/a.md': '' });
    await expect(compareSites(prepared, source)).rejects.toThrow("holds _config.yml, so it is a site's source");
    await expect(compareSites(prepared, join(source, 'notes'))).rejects.toThrow('holds no HTML page');
    await expect(compareSites(prepared, join(source, '_site'))).rejects.toThrow('is not a folder');
  });
});
