import { describe, expect, test } from 'vitest';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { compileMarkup, createCompiler } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const render = (source, options) =>
  renderTfm(source, { flavor: 'gfm', form: 'essay', ...options })
    .html.replaceAll(' tabindex="0"', '')
    .replace(/\n(?=<)|(?<=>)\n/g, '');
/** A remark plugin makes the reference parser read every text. */
const compileWithReferenceParser = createCompiler([
  { stage: 'remark', plugins: [() => {}], wrapError: (error) => error },
]);

const APPLIED = [
  ['## H {.wide}', '<h2 class="wide" id="h">H</h2>'],
  ['## H ## { #a.b .c .d lang=fr }', '<h2 id="a.b" lang="fr" class="c d">H</h2>'],
  ['H {:#a.b.c}\n===', '<h1 id="a" class="b c">H</h1>'],
  ['## `a`{#b}', '<h2 id="b"><code>a</code></h2>'],
  ['## [a](u){.b} {.c}', '<h2 class="c" id="a"><a href="u" class="b">a</a></h2>'],
  ['## H\n{: #a}\ntext', '<h2 id="a">H</h2><p>text</p>'],
  ['[a](u){:target="_blank"}', '<p><a href="u" target="_blank">a</a></p>'],
  ['_x [a](u){:target="_blank"} y_', '<p><em>x <a href="u" target="_blank">a</a> y</em></p>'],
  ['[a][u]{:.b}{: .c download}.\n\n[u]: v', '<p><a href="v" class="b c" download>a</a>.</p>'],
  ['*a*{: data-u="https://a.example/?a&amp;b"} c', '<p><em data-u="https://a.example/?a&amp;b">a</em> c</p>'],
  ['![a](p.png){: width="300"}', '<p><img src="p.png" alt="a" width="300"></p>'],
  [
    "[![a](p.png){width=50% title='b }'}](u)",
    '<p><a href="u"><img src="p.png" alt="a" width="50%" title="b }"></a></p>',
  ],
  ['![a](p.png)\n{.b}', '<p><img src="p.png" alt="a" class="b"></p>'],
  ['a\n{: .b}\n{: .c}', '<p class="b c">a</p>'],
  ['{: .b}\na', '<p class="b">a</p>'],
  ['a  \n{.b}\nc\n{:.d}', '<p class="b">a</p><p class="d">c</p>'],
  ['- a\n- b\n{: .c}\nd', '<ul class="c"><li>a</li><li>b</li></ul><p>d</p>'],
  ['- a\n  - b\n  {: .c}\n{: .d}', '<ul class="d"><li>a<ul class="c"><li>b</li></ul></li></ul>'],
  ['- a\n  {: .b}\n- {:.c} d', '<ul><li class="b">a</li><li class="c">d</li></ul>'],
  ['{:start="3" reversed}\n1. a', '<ol start="3" reversed><li>a</li></ol>'],
  ['> a\n> {: .b}\n{: .c}', '<blockquote class="c"><p class="b">a</p></blockquote>'],
  ['{: .b}\n> a', '<blockquote class="b"><p>a</p></blockquote>'],
  ['|a|b|\n|-|-|\n{: .c}', '<table class="c"><thead><tr><th>a</th><th>b</th></tr></thead></table>'],
  ['{: .c}\n|a|\n|-|', '<table class="c"><thead><tr><th>a</th></tr></thead></table>'],
  ['```\na\n```\n{: .b #c}', '<pre id="c" class="b"><code>a</code></pre>'],
  ['{: .b}\n```\na\n```', '<pre class="b"><code>a</code></pre>'],
  ['a\n: b\n{: .c}', '<dl class="c"><dt>a</dt><dd>b</dd></dl>'],
  ['{:out: rel="me"}\n\n[a](u){:out}', '<p><a href="u" rel="me">a</a></p>'],
  ['<div markdown="1">\n*a*\n</div>', '<div><p><em>a</em></p></div>'],
  ['<div markdown="block">- a</div>\n*b*', '<div><ul><li>a</li></ul></div>*b*'],
  ['<div markdown="span">*a* b</div>', '<div><em>a</em> b</div>'],
  ['<p markdown=1>\n    *a*\n</p>', '<p><em>a</em></p>'],
  ['<div><span markdown="1">*a*</span></div>', '<div><span><em>a</em></span></div>'],
  ['a <b markdown="1">*c*</b>', '<p>a <b><em>c</em></b></p>'],
  ['<div>\n    <div markdown="1">\n    *a*\n    </div>\n</div>', '<div>    <div><p><em>a</em></p></div></div>'],
  ['> <div markdown="1">\n> *a*\n> </div>', '<blockquote><div><p><em>a</em></p></div></blockquote>'],
  [
    '<details markdown="1">\n<summary markdown="span">*a*</summary>\n\n```\n</details> a\n\nb\n```\n</details>',
    '<details><summary><em>a</em></summary><pre><code>&lt;/details> a\n\nb</code></pre></details>',
  ],
  ['<div markdown="1">\n```\na\n\nb\n```\n</div>', '<div><pre><code>a\n\nb</code></pre></div>'],
  ['<div markdown="0">\n*a*\n</div>', '<div>*a*</div>'],
  ['```\n<p markdown="1">a</p>\n```', '<pre><code>&lt;p markdown="1">a&lt;/p></code></pre>'],
];

test.for(APPLIED)('%j gives %j with either parser', async ([source, html]) => {
  expect(render(source)).toBe(html);
  const options = { form: 'essay' };
  expect(await compileWithReferenceParser(source, options)).toEqual(compileMarkup(source, options));
});

test.for([
  ...['{a, b}', '{"a": 1}', '{x | x > 0}', '{i=1}', '{.5}', '{...}', '{:?}', '{:x}', '{}', '{#if a}', '{#a #b}'],
  ...['{{ a }}', '{{.Title}}', '{{< x >}}', '{% a %}', '{:id => 1}', '{.a b}', '{controller="a", action="b"}'],
])('%s stays as typed', (braces) => {
  for (const before of ['## a ', '[a](u)', 'a\n']) {
    expect(renderTfm(before + braces, { flavor: 'gfm' }).text.replace(/^a\s?/, '')).toBe(braces);
  }
});

test.for([
  ['a {.b} c {.d}', 'a {.b} c {.d}'],
  ['a\n\n{: .b}\n\nc', 'a\n\n{: .b}\n\nc'],
  ['[a](u)\\{.b} [c](u)&#123;.d} [e](u){.f}', 'a{.b} c{.d} e'],
  ['`[a](u){.b}`', '[a](u){.b}'],
])('%j has the text %j', ([source, text]) => expect(renderTfm(source, { form: 'essay' }).text).toBe(text));

test('an id is an anchor and no hashtag, and the entities around it keep their places', () => {
  const markup = compileMarkup('{:#a}\n\\#x [l](https://a.example/){#b} \\#y #z\n{:#c}\n\\#v #w', { form: 'essay' });
  expect(markup).toMatchObject({ text: '#x l #y #z\n\n#v #w', hashtags: ['z', 'w'], anchors: ['c', 'b'] });
  expect(markup.entities.hashtags.map(({ pos }) => pos)).toEqual([8, 15]);
});

test('a warning inside an element with Markdown has its line in the source', () => {
  const { warnings } = compileMarkup('<div markdown="1">\n[a](javascript:b)\n</div>\n\n[c](javascript:d)');
  expect(warnings.map(({ line }) => line)).toEqual([2, 5]);
});

test('`{:toc}` lists the headings in its place, and is not in the text', () => {
  const source = 'x\n\n* TOC\n{:toc}\n\n## A\n### B {#c}\n## D\n{:.no_toc}\n## E';
  expect(render(source)).toContain(
    '<p>x</p><ul id="markdown-toc" data-toc=""><li><a href="#a">A</a><ul><li><a href="#c">B</a></li></ul></li>' +
      '<li><a href="#e">E</a></li></ul><h2',
  );
  expect(compileMarkup(source)).toMatchObject({ opening: 'x', text: 'x\n\nA\n\nB\n\nD\n\nE' });
  expect(render('1. a\n2. b\n{:toc}\n# C')).toMatch(/^<ol><li>a<\/li><li>b<\/li><\/ol><ol id="markdown-toc"/);
  expect(render('{:toc}\n\na')).toBe('<p>a</p>');
});

describe('safety', () => {
  test.for(['{onclick="a()"}', '{: .b OnFocus=c}', '{: href="java&#115;cript:a"}'])('%s is refused', (list) => {
    const { parts, warnings } = compileMarkup(`[a](https://a.example/)${list}`);
    expect(parts.join('')).toContain('<a href="https://a.example/">a</a>{');
    expect(warnings).toMatchObject([{ cause: expect.stringContaining('could run a script') }]);
  });

  test.for([
    { plain: 'a\n{: style="color:red" #b}' },
    { plain: 'a\n{style=b}\n{.c}\n{:toc}' },
    { html: '<p><a href="https://a.example/">a</a>{: style="b"} <em>c</em>{#d}</p><h2>e {.f}</h2>' },
    { html: '<p>a<br>{: .b}</p><table><tr><th>a</th></tr><tr><td><code>b</code>{.c}</td></tr></table>' },
  ])("an app's %j gains no attribute", (input) => {
    const { html, text } = renderTfm(convertToMarkdown(input), { flavor: 'gfm' });
    expect(html).not.toMatch(/<[^>]* (?:style|class|id="[bd]")/);
    expect(text.match(/\{.*?\}/g)).toEqual((input.plain ?? input.html).match(/\{.*?\}/g));
  });
});
