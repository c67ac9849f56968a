import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertHtmlToMarkdown } from '../../../src/import/hosted/html/to-markdown.ts';
import { parseHtml, readPlainText } from '../../../src/import/hosted/html/tree.ts';
import { escapeHtml } from '../../../src/model/escape.ts';
import { renderTfm } from '../../../src/tfm/render.ts';

const convert = (html, flavor = 'gfm') => convertHtmlToMarkdown(parseHtml(html), flavor).trim();

test.each([
  ['<h2 class="wp-block-heading" id="a-b">A b</h2><h3 id="x">C</h3>', '## A b\n\n### C {#x}'],
  ['<div><p><b>bold </b><i>it</i> <a href="/a" target="_blank">link</a></p></div>', '**bold** _it_ [link](/a)'],
  ['<ul><li>a<ol start="3"><li>b</li></ol></li></ul>', '- a\n  3. b'],
  ['<pre class="brush: js"><code>a &lt; b<br><br>c</code></pre>', '```js\na < b\n\nc\n```'],
  ['<table><tr><th>a</th></tr><tr><td>b | c</td></tr></table>', '| a |\n| - |\n| b \\| c |'],
  ['<figure class="kg-card"><img src="/a.jpg" alt="A" srcset="/b.jpg 2x"></figure>', '![A](/a.jpg)'],
  ['<p>See https://a.example/x_y_.</p>', 'See <https://a.example/x_y_>.'],
  ['a<!--more-->b<!-- a note -->', 'a\n\n<!--more-->\n\nb'],
  ['<p>$5 and $6 {{&lt; x &gt;}} [[y]]</p>', '\\$5 and \\$6 \\{\\{< x >}} \\[\\[y]]'],
])('%s becomes Markdown', (html, markdown) => {
  expect(convert(html).replace(/\n\n(?= +\d)/, '\n')).toBe(markdown);
});

test.each([
  '<p style="color:red">a</p>',
  '<table><tr><td colspan="2">a</td></tr></table>',
  '<figure><img src="/a.jpg"><figcaption>&#123;{&lt; x &gt;}}</figcaption></figure>',
  '<pre>a\n\n<b>b</b></pre>',
  '<p>H<sub>2</sub>O</p>',
])('%s keeps its HTML', (html) => {
  const compact = (text) => text.replace(/^<p>|<\/p>$|(?<=>)\n/g, '').replaceAll('strong>', 'b>');
  expect(compact(convert(html))).toBe(compact(html));
});

test('a block whose Markdown would render differently falls back alone', () => {
  expect(convert('<p><em>fine</em></p><p><a href="javascript:go()">go</a></p>')).toBe(
    '_fine_\n\n<p><a href="javascript:go()">go</a></p>',
  );
});

test('no text turns into markup, in either flavor', () => {
  const piece = fc.constantFrom(
    ...'#1 #tag @x @a@b.example * ** _ ~ $ ` [ ] ( ) < > & &amp; \\ | ^ {#id} {: .a} {{< : - + 1. = ! word 東京 ＃a'.split(
      ' ',
    ),
    ' ',
    ' ',
  );
  const text = fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(''));
  const tag = fc.constantFrom('em', 'strong', 'code', 'del', 'span', 'sup');
  fc.assert(
    fc.property(text, tag, text, text, fc.constantFrom('gfm', 'tfm'), (before, name, inside, after, flavor) => {
      const html = `<p>${escapeHtml(before)}<${name}>${escapeHtml(inside)}</${name}>${escapeHtml(after)}</p>`;
      const rendered = renderTfm(convert(html, flavor), { flavor });
      expect(readPlainText(rendered.html)).toBe(readPlainText(html));
      expect([...rendered.entities.hashtags, ...rendered.entities.mentions]).toEqual([]);
    }),
    { seed: 1, numRuns: Number(process.env.TENTPOST_FUZZ_RUNS ?? 60) },
  );
});
