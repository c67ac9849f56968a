import { expect, test } from 'vitest';
import { convertToMarkdown } from '../../src/authoring/markdown.ts';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

test.each([
  ['a\n\n{::comment}\nhush #hush\n\n## Hush\n{:/comment}\n\nb', 'a\n\nb'],
  ['a {::comment}hush `x`{:/}b {::comment}hush\nhush{:/comment}c', 'a b c'],
  ['> a\n> {::comment}\n> hush\n> {:/}\n> b', 'a\n\nb'],
  ['`<code>` {::comment}hush{:/}`</code>`', '<code> </code>'],
  ['`{::comment}a{:/}`', '{::comment}a{:/}'],
  ['```\n{::comment}a{:/}\n```', '{::comment}a{:/}'],
  ['<code>{::comment}a{:/}</code>', '{::comment}a{:/}'],
  ['\\{::comment}a{:/}', '{::comment}a{:/}'],
  ['{::comment} a', '{::comment} a'],
  [convertToMarkdown({ plain: '{::comment}a{:/}' }), '{::comment}a{:/}'],
])('%j reads %j', (source, expected) => {
  const { text, html } = renderTfm(source, { form: 'essay' });
  expect(text).toBe(expected);
  expect(html).not.toMatch(/hush/i);
});

test('a warning below a comment names its own line', () => {
  const { warnings } = compileMarkup('{::comment}\na\nb\n{:/}\n\n[x](javascript:x)', { form: 'essay' });
  expect(warnings).toMatchObject([{ line: 6 }]);
});
