import { expect, test } from 'vitest';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

test.for([
  ['Term\n:   Meaning.\n\n    More.', '<dl><dt>Term</dt><dd><p>Meaning.</p><p>More.</p></dd></dl>'],
  [
    'A\n_B_\n: c\n: d\n\nE\n:\tf\n\ng',
    '<dl><dt>A</dt><dt><em>B</em></dt><dd>c</dd><dd>d</dd><dt>E</dt><dd>f</dd></dl><p>g</p>',
  ],
  ['A\n\n: b\nc', '<dl><dt>A</dt><dd><p>bc</p></dd></dl>'],
  ['A\n  : b\n\n    - c\n\n- d', '<dl><dt>A</dt><dd><p>b</p><ul><li>c</li></ul></dd></dl><ul><li>d</li></ul>'],
  ['A\n: b\n\n  C\n  : d', '<dl><dt>A</dt><dd><p>b</p><dl><dt>C</dt><dd>d</dd></dl></dd></dl>'],
  ['> A\n> : b', '<blockquote><dl><dt>A</dt><dd>b</dd></dl></blockquote>'],
  ['- A\n  : b\n- c', '<ul><li><dl><dt>A</dt><dd>b</dd></dl></li><li>c</li></ul>'],
  [': no term', '<p>: no term</p>'],
  ['a\n:) b\n\\: c\n:', '<p>a<br>:) b<br>: c<br>:</p>'],
  ['```\na\n: b\n```', '<pre tabindex="0"><code>a: b</code></pre>'],
])('%j gives %j', ([source, html]) => {
  for (const flavor of ['tfm', 'gfm']) expect(renderTfm(source, { flavor }).html.replaceAll('\n', '')).toBe(html);
});

test('terms and descriptions are lines of the text, and have entities', () => {
  expect(compileMarkup('\\#a\n#b\n: #c')).toMatchObject({
    form: 'essay',
    text: '#a\n#b\n#c',
    opening: '#a #b #c',
    hashtags: ['b', 'c'],
  });
});

test("a declared status and an app's paragraph keep their colons", () => {
  expect(compileMarkup('a\n: b', { form: 'status' }).text).toBe('a\n: b');
  expect(compileMarkup(convertToMarkdown({ html: '<p>a</p><p>: b</p>' })).text).toBe('a\n\n: b');
});

test('descriptions count towards the limit on nesting', () => {
  expect(() => compileMarkup(`a\n${': '.repeat(1000)}b`)).toThrow(/limit of 100 levels/);
  const nested = Array.from({ length: 101 }, (_, depth) => `${'  '.repeat(depth)}: a`);
  expect(() => compileMarkup(`a\n${nested.join('\n')}`)).toThrow(/limit of 100 levels/);
});
