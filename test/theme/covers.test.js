import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { command as checkCommand } from '../../src/cli/check.ts';
import { digestOf } from '../../src/model/digest.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { estimateReadingMinutes } from '../../src/theme/reading-time.ts';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { parsePage } from './pages.js';

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"/>';
const REMOTE = 'http://127.0.0.1:9/far.jpg';
const HOSTILE_TITLE = '</script><!--<script> & "x"';
const lake = await createJpeg({ width: 90, gps: true });
const other = await createJpeg({ width: 70 });

/** Each of these names the lake, which is 90 pixels wide. */
const SHAPES = {
  string: { image: 'lake.jpg' },
  capital: { Image: './lake.jpg' },
  papermod: { cover: { image: 'lake.jpg', alt: 'A lake', caption: 'At <dawn>', hidden: false } },
  jekyll: { image: { path: '/img/lake.jpg', alt: 'A lake' } },
  hugo: { cover: { image: 'img/lake.jpg' } },
  absolute: { image: 'https://blog.example/img/lake.jpg' },
  obsidian: { cover: '[[far away.jpg|300]]' },
  unquoted: { image: [['far away.jpg']] },
};
const UNUSABLE = {
  missing: { image: 'nowhere.jpg' },
  damaged: { cover: 'damaged.jpg' },
  odd: { image: { feature: 1 } },
  number: { image: 12 },
};
const OTHERS = {
  hidden: [{ cover: { image: 'lake.jpg', hidden: true } }],
  twice: [{ image: '[[far away.jpg]]' }, '![Other](other.jpg) ![Lake](lake.jpg)'],
  remote: [{ image: REMOTE }],
  vector: [{ image: 'drawing.svg' }, '![](drawing.svg) ![Other](other.jpg)'],
  'only-vector': [{}, '![](drawing.svg)'],
  warned: [{ image: 'lake.jpg', content_warning: 'Spoilers', tags: ['butler'], summary: 'The butler' }, 'The butler.'],
  unlisted: [{ unlisted: true }],
  blank: [{ image: false, cover: { image: '', hidden: true } }],
  long: [
    { title: HOSTILE_TITLE, lang: 'de', author: 'Ana', tags: ['alps'], updated: '2024-04-01' },
    'Wörter und so. '.repeat(700),
  ],
};
const POSTS = { ...SHAPES, ...UNUSABLE, ...OTHERS };
const PICTURES = {
  'content/posts/lake.jpg': lake,
  'content/posts/other.jpg': other,
  'content/posts/damaged.jpg': lake.subarray(0, 100),
  'content/posts/drawing.svg': SVG,
  'content/attachments/far away.jpg': lake,
  'public/img/lake.jpg': await createJpeg({ width: 90 }),
};
const postFiles = Object.entries(POSTS).map(([name, post]) => {
  const [keys, body] = [post].flat();
  return [`content/posts/${name}.md`, formatPost({ title: name, ...keys }, body)];
});
const site = await buildSite(
  {
    ...PICTURES,
    ...Object.fromEntries(postFiles),
    'content/pages/about.md': '---\nimage: /img/lake.jpg\n---\nMe.\n',
    'content/profile.md': '---\nname: Bo\navatar: posts/drawing.svg\ncover: posts/drawing.svg\n---\n',
  },
  { feeds: { limit: 50 } },
);
const openPost = (name, from = site) => parsePage(from, `/posts/${name}/`);
const findPost = (name) => site.model.posts.find(({ file }) => file.endsWith(`/${name}.md`));
const listCovers = (page) => page.propertiesOf('img').filter(({ className }) => className?.includes('u-featured'));
const readJsonLd = (page) => page.texts('script').map((text) => JSON.parse(text));

describe('a cover', () => {
  test.each(Object.keys(SHAPES))('written as %s is on the page, in previews and in JSON Feed', (name) => {
    const page = openPost(name);
    const [{ src }] = listCovers(page);
    expect(src).toMatch(/^\/media\/\w+\/90\.jpg$/);
    expect(page.meta('og:image')).toBe(`https://blog.example${src}`);
    expect(site.json('feed.json').items.find(({ title }) => title === name).image).toBe(page.meta('og:image'));
  });

  test('has its alt text and caption, and no location', async () => {
    const page = openPost('papermod');
    expect([listCovers(page)[0].alt, page.meta('og:image:alt'), ...page.texts('figcaption')]).toEqual([
      'A lake',
      'A lake',
      'At <dawn>',
    ]);
    expect((await sharp(join(site.outDir, listCovers(page)[0].src)).metadata()).exif).toBeUndefined();
    expect(listCovers(parsePage(site, '/about/'))).toHaveLength(1);
  });

  test.each(['hidden', 'twice'])('that is %s is only in previews', (name) => {
    expect(listCovers(openPost(name))).toEqual([]);
    expect(openPost(name).meta('og:image')).toMatch(/90\.jpg$/);
  });

  test('that is hosted elsewhere keeps its URL', () => {
    expect([listCovers(openPost('remote'))[0].src, openPost('remote').meta('og:image')]).toEqual([REMOTE, REMOTE]);
  });

  test('that cannot be used is one warning, and a blank one is none', () => {
    expect(site.problems.map(({ severity, file, line }) => `${severity} ${file}:${line}`)).toEqual(
      Object.keys(UNUSABLE)
        .sort()
        .map((name) => `warning content/posts/${name}.md:4`),
    );
  });

  test("is no part of the post's digest or object, so an upgrade announces nothing", () => {
    const post = findPost('string');
    expect(post.digest).toBe(digestOf(`posts/string.md,${digestOf(readFileSync(join(site.root, post.file)))}`));
    expect(site.read(`objects/${post.id}.json`)).not.toContain('90.jpg');
    expect(post.extra).toEqual({ image: 'lake.jpg' });
  });
});

test('a link preview is never an SVG, nor a picture behind a content warning', () => {
  expect(openPost('vector').meta('og:image')).toMatch(/70\.jpg$/);
  for (const page of [openPost('only-vector'), openPost('warned'), parsePage(site, '/')])
    expect(page.meta('og:image')).toBeUndefined();
  expect(site.json('feed.json').items.find(({ title }) => title === 'warned')).not.toHaveProperty('image');
});

describe('JSON-LD', () => {
  test('describes an essay, and no title can end its script', () => {
    expect(readJsonLd(openPost('long'))).toMatchObject([
      {
        '@type': 'BlogPosting',
        headline: HOSTILE_TITLE,
        url: 'https://blog.example/posts/long/',
        inLanguage: 'de',
        datePublished: '2024-03-01T00:00:00Z',
        dateModified: '2024-04-01T00:00:00Z',
        author: { name: 'Ana' },
        keywords: ['alps'],
      },
    ]);
    expect(readJsonLd(openPost('string'))[0]).toMatchObject({
      image: openPost('string').meta('og:image'),
      author: { name: 'Bo' },
    });
    expect(readJsonLd(parsePage(site, '/'))).toMatchObject([{ '@type': 'WebSite', url: 'https://blog.example/' }]);
  });

  test('holds nothing that is hidden', () => {
    expect(openPost('warned').texts('script')).toEqual([expect.not.stringMatching(/butler|media/)]);
    expect(readJsonLd(openPost('unlisted'))).toEqual([]);
  });
});

test('an essay of 2,100 words shows its reading time, and loads under 30 KB with gzip, fonts aside', () => {
  const page = openPost('long');
  expect(page.texts('span')).toContain('10 min read');
  const assets = page.html.match(/(?<=(?:href|src)="\/)[^"]+\.(?:css|js)(?=")/g).map((file) => site.read(file));
  expect([page.html, ...assets].reduce((sum, text) => sum + gzipSync(text).length, 0)).toBeLessThan(30_000);
});

test.each([
  ['Short.', 1],
  ['山'.repeat(1350), 3],
  [`${'これは、テスト。'.repeat(150)} ${'word '.repeat(440)}`, 4],
  ['ภาษาไทย'.repeat(260), 2],
])('reading time counts scripts without spaces by their characters (%#)', (text, minutes) => {
  expect(estimateReadingMinutes(text)).toBe(minutes);
});

test('check encodes nothing and reports bad pictures, and the next builds are right', async () => {
  const blog = createTestSite(
    {
      ...PICTURES,
      'content/posts/covered.md': formatPost({ title: 'A', image: 'lake.jpg' }),
      'content/posts/drawn.md': formatPost({ title: 'B', image: 'drawing.svg' }),
      'content/posts/bad.md': formatPost({}, '![](damaged.jpg) [Gone](gone.jpg)'),
    },
    { plugins: ['share-images'] },
  );
  const problems = new Problems();
  await checkCommand.run({ root: blog.root, values: {}, problems });
  expect(problems.list().map(formatProblem)).toEqual([
    expect.stringContaining('The link gone.jpg is broken'),
    expect.stringContaining('damaged.jpg: The picture cannot be decoded'),
  ]);
  const cached = readdirSync(join(blog.root, '.tentpost-cache'), { recursive: true });
  expect(cached.filter((name) => /\.(jpg|webp|svg)$|entry$|^plugins(\/\w+){3}$/.test(name))).toEqual([]);

  blog.write({ 'content/posts/bad.md': formatPost({ draft: true }) });
  expect((await blog.build()).encoded).toBe(1);
  expect(openPost('covered', blog).meta('og:image')).toMatch(/90\.jpg$/);
  expect(openPost('drawn', blog).meta('og:image')).toMatch(/card\.png$/);
  blog.write({ 'content/posts/lake.jpg': other });
  await blog.build();
  expect(openPost('covered', blog).meta('og:image')).toMatch(/70\.jpg$/);
  expect(blog.json('feed.json').items.find(({ title }) => title === 'A').image).toMatch(/70\.jpg$/);
});

test("robots.txt names the sitemap, gives way to the site's own, and is absent under a base path", async () => {
  expect(site.read('robots.txt')).toBe('User-agent: *\nAllow: /\n\nSitemap: https://blog.example/sitemap.xml\n');
  const blog = await buildSite({}, { url: 'https://blog.example/blog/' });
  expect(blog.has('robots.txt')).toBe(false);
  blog.configure({});
  blog.write({ 'dist/robots.txt': 'Put here' });
  await blog.build();
  expect(blog.read('robots.txt')).toBe('Put here');
  blog.write({ 'public/robots.txt': 'Mine' });
  await blog.build({ outDir: join(blog.root, 'other') });
  expect(readFileSync(join(blog.root, 'other/robots.txt'), 'utf8')).toBe('Mine');
});
