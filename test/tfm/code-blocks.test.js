import { expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const CODE = 'a1\na2\na3\na4\na5';
const fence = (info, code = CODE) => `\`\`\`${info}\n${code}\n\`\`\``;

test.for([
  ['js title="a b.js" {1,3-5}', 'a b.js', '1345'],
  ['js:src/a.js', 'src/a.js', ''],
  ['js:a.js {2}', 'a.js', '2'],
  ['js{1, 3} [a.js]', 'a.js', '13'],
  ['js {hl_lines=[2,"4-5"]}', undefined, '245'],
  ['js {filename=a.js,linenos=table,hl_lines="1 3",linenostart=9}', 'a.js', '13'],
  ['js,hl_lines=1 3-5,name=a.js', 'a.js', '1345'],
  ['js,linenos,name=1.js', '1.js', ''],
  ['js mark={2-3} ins={5}', undefined, '23'],
  ['js/0,3', undefined, '14'],
  ['{.js #a title="<b>.js"}', '&lt;b>.js', ''],
  ['js:line-numbers {0,5-99999999999}', undefined, '5'],
])('%s', ([info, name, marked]) => {
  const { html } = renderTfm(fence(info));
  expect(/<figcaption><code>(.*?)<\/code>/.exec(html)?.[1]).toBe(name);
  expect([...html.matchAll(/<mark class="marked-line">a(\d)\n<\/mark>/g)].map(([, line]) => line).join('')).toBe(
    marked,
  );
  expect(html).toContain('<code class="language-js">');
  expect(html).not.toContain('data-');
});

test('a mark keeps the highlighting of a token that spans lines, also beside raw HTML', () => {
  expect(renderTfm(`<hr>\n\n${fence('js {2}', '/* a\nb */ 1')}`).html).toContain(
    '<span class="token comment">/* a\n</span><mark class="marked-line"><span class="token comment">b */</span> ',
  );
});

test('the name and the code are in the text, and not in the opening', () => {
  expect(compileMarkup(`${fence('js:a.js {2}')}\nb`)).toMatchObject({ text: `a.js\n\n${CODE}\n\nb`, opening: 'b' });
});
