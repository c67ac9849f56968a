// Each difference that `check --against` lets pass is tested beside the nearest real loss, which it must still report.

import { beforeAll, describe, expect, test } from 'vitest';
import { compareSites } from '../../src/compare/compare-sites.ts';
import { renderRedirectPage } from '../../src/model/redirect-page.ts';
import { createTempFolder } from '../support/folders.js';
import { createTestSite, formatPost } from '../support/sites.js';

const drawSvg = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="9"></svg>`;
const formatItem = (path) =>
  `<item><link>https://blog.example${path}</link><pubDate>Sat, 02 Mar 2024 00:00:00 GMT</pubDate></item>`;
const formatRss = (...paths) => `<rss><channel>${paths.map(formatItem).join('')}</channel></rss>`;
/** A formula as the math plugin renders it. */
const formatMath = (tex, symbols) => `<math alttext="${tex}"><mi>${symbols}</mi></math>`;
const formatKatex = (mathml, html) => `<span class=katex>${mathml}<span class=katex-html>${html}</span></span>`;
const HALF = formatMath('\\frac{x}{2}', 'x2');

/** Each post's new text, old HTML and further front matter, by its slug. Both texts follow a sentence of their own. */
const POSTS = {
  'cover-shown': ['', '<img src=/shown_hu0123456789.svg>', { cover: 'shown.svg' }],
  'cover-hidden': ['', '<img src=/hidden_hu0123456789.svg>', { cover: { image: 'hidden.svg', hidden: true } }],
  'cover-other': ['', '<img src=/other_hu0123456789.svg>', { cover: 'shown.svg' }],
  'quotes-typeset': [
    'He said “wait…” and ran <code>echo "a"</code>',
    'He said "wait..." and ran <code>echo "a"</code>',
  ],
  'quotes-straightened': ['He said "wait" twice', 'He said “wait” twice'],
  'quotes-in-code': ['Run echo “hello” twice', 'Run <code>echo "hello"</code> twice'],
  'quotes-four-dots': ['He waited....', 'He waited…'],
  'quotes-and-word': ['He said “go” twice', 'He said "stop" twice'],
  'srcset-kept': ['<img src="shown.svg">', '<img data-srcset="/shown.svg 2x" src=/wrong/shown.svg alt="">'],
  'srcset-dropped': ['', '<img data-srcset="/shown.svg 2x" src=/wrong/dropped.svg alt="">'],
  'year-date': ['', '2010年3月1日'],
  'year-sentence': ['', '2010年の論文を読んだ．'],
  'contents-dropped': ['</p><h2>Gear</h2><p>', '<a href=#gear>Gear</a><h2>Gear</h2>'],
  'contents-heading-dropped': ['<a href="#gear">Gear</a>', '<a href=#gear>Gear</a><h2>Gear</h2>'],
  'tex-brackets': [`${HALF} or ${HALF}`, '\\(\\frac{x}{2}\\) or \\[ \\frac{x}{2} \\]'],
  'tex-dollars': [`$5 for ${HALF} or ${HALF}`, '$5 for $\\frac{x}{2}$ or $$\\frac{x}{2}$$'],
  'tex-script': [HALF, '<script type="math/tex">\\frac{x}{2}</script>'],
  'tex-changed': [HALF, '\\(\\frac{x}{3}\\)'],
  'tex-unrendered': ['x^2', '\\(x^2\\)'],
  'tex-in-code': ['<code>s/a/b/</code>', '<code>s/\\(a\\)/b/</code>'],
  'tex-and-price': [`${HALF} costs 5`, '\\(\\frac{x}{2}\\) costs $5'],
  'mathml-same': [
    `${formatMath('a \\le \\mathbf{R}', 'a≤𝐑')} and ${formatMath('a \\leq \\bf R', 'a≤𝐑')}`,
    '<math><mi>a</mi><mo>≤</mo><mi>R</mi></math> and <math>a&#x2061;≤R</math>',
  ],
  'mathml-accent': [formatMath('\\hat f', 'fˆ'), '<math>f^</math>'],
  'mathml-accent-dropped': [formatMath('f', 'f'), '<math>f^</math>'],
  'mathml-katex-html': [HALF, formatKatex('', '<span>2</span><span>x</span>')],
  'mathml-katex-tex': [
    formatMath('a&lt;b', 'a&lt;b'),
    formatKatex('<math><mi>a&lt;b</mi><annotation>a&lt;b</annotation></math>', 'a&lt;b'),
  ],
  'mathml-changed': [formatMath('a-b', 'a−b'), '<math>b−a</math>'],
  'mathml-katex-changed': [HALF, formatKatex('', '<span>3</span><span>x</span>')],
  'mathml-dropped': [`${HALF} and`, '<math>x2</math> and <math>y</math>'],
  'mathml-unrendered': ['$y^2$', '<math>y2</math>'],
};

let losses;
/** Returns the kind of each loss whose path matches, by that path. */
const listKinds = (pattern) =>
  Object.fromEntries(losses.filter(({ path }) => pattern.test(path)).map(({ path, kind }) => [path, kind]));

beforeAll(async () => {
  const newFiles = {
    'content/shown.svg': drawSvg(7),
    'content/hidden.svg': drawSvg(8),
    'content/tagged.md': formatPost({ tags: ['hills'] }),
    'public/entry-frozen/index.html': '<p>A copy of the old page.',
    'public/entry-deleted/index.html': renderRedirectPage({ lang: 'en', href: '/archive/' }),
  };
  const oldFiles = {
    'index.xml': formatRss('/tags/hills/', '/entry-frozen/', '/entry-deleted/', '/posts/12/'),
    'shown.svg': drawSvg(7),
    'tags/hills/index.xml': formatRss(),
  };
  const otherFiles = [
    ['fr/404.html', 'pt-br/404/index.html', 'go/404.html', 'posts/404/index.html'],
    ['readme.md', 'CONTRIBUTING.md', 'CHANGELOG.md', 'changelog/index.html', 'tool/changelog.md'],
    ['posts/2/index.html', 'posts/12/index.html'],
  ];
  for (const file of otherFiles.flat()) oldFiles[file] = 'x';
  for (const [slug, [newHtml, oldHtml, frontMatter]] of Object.entries(POSTS)) {
    const opening = `<p>This is the post called ${slug}.</p>`;
    const keys = { title: 'Notes', permalink: `/${slug}/`, flavor: 'gfm', ...frontMatter };
    newFiles[`content/${slug}.md`] = formatPost(keys, `${opening}<p>${newHtml}</p>`);
    oldFiles[`${slug}/index.html`] = `<nav><a href=/CHANGELOG.md>News</a></nav><main>${opening}<p>${oldHtml}</main>`;
    const picture = /src=\/(\S+)>/.exec(oldHtml)?.[1];
    if (picture) oldFiles[picture] = drawSvg(1);
  }
  const prepared = await createTestSite(newFiles, { feeds: { rss: '/index.xml' } }).build();
  ({ losses } = await compareSites(prepared, createTempFolder(oldFiles)));
});

describe('check --against', () => {
  test("lets a tag's page leave a feed, but not a post that became a copied file or a redirect to a list", () => {
    const paths = losses.filter(({ kind }) => kind === 'feedEntry').map(({ path }) => path);
    expect(paths).toEqual(['/entry-deleted/', '/entry-frozen/']);
  });

  test('finds an old picture in the cover, unless that is hidden or another picture', () => {
    expect(listKinds(/^\/cover/)).toEqual({ '/cover-hidden/': 'pictures', '/cover-other/': 'pictures' });
  });

  test("lets a language's 404 page go, but not a post named 404", () => {
    expect(listKinds(/404/)).toEqual({ '/go/404.html': 'address', '/posts/404/': 'address' });
  });

  test('lets a numbered list go, but not a numbered post that was in a feed', () => {
    expect(listKinds(/^\/posts\/\d\d?\//)).toEqual({ '/posts/12/': 'address' });
  });

  test("lets the repository's documents go, unless they were linked, rendered or in a folder", () => {
    expect(Object.keys(listKinds(/readme|contributing|changelog/i)).sort()).toEqual([
      '/CHANGELOG.md',
      '/changelog/',
      '/tool/changelog.md',
    ]);
  });

  test('lets straight quotes be typeset, but not those of code', () => {
    expect(listKinds(/^\/quotes/)).toEqual({
      '/quotes-and-word/': 'words',
      '/quotes-four-dots/': 'typography',
      '/quotes-in-code/': 'typography',
      '/quotes-straightened/': 'typography',
    });
  });

  test('reports a picture that only its srcset made visible', () => {
    expect(listKinds(/^\/srcset/)).toEqual({ '/srcset-dropped/': 'pictures' });
  });

  test('lets a closing date go, but not a closing sentence with a year', () => {
    expect(listKinds(/^\/year/)).toEqual({ '/year-sentence/': 'words' });
  });

  test('lets a table of contents go, but not a heading that it still lists', () => {
    expect(listKinds(/^\/contents/)).toEqual({ '/contents-heading-dropped/': 'words' });
  });

  test('ignores the delimiters around TeX only where the new page renders that formula', () => {
    expect(listKinds(/^\/tex/)).toEqual({
      '/tex-and-price/': 'words',
      '/tex-changed/': 'words',
      '/tex-in-code/': 'words',
      '/tex-unrendered/': 'words',
    });
  });

  test('compares MathML and KaTeX that have no TeX by their symbols', () => {
    expect(listKinds(/^\/mathml/)).toEqual({
      '/mathml-accent-dropped/': 'words',
      '/mathml-changed/': 'words',
      '/mathml-dropped/': 'words',
      '/mathml-katex-changed/': 'words',
      '/mathml-unrendered/': 'words',
    });
  });
});
