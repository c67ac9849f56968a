import { expect, test } from 'vitest';
import { remarkDollarMath } from '../../integrations/math/dollars.ts';
import { rehypeFormulas } from '../../integrations/math/formulas.ts';
import { createCompiler } from '../../src/tfm/compile.ts';

const wrapError = (error) => error;
const compile = createCompiler([
  { stage: 'remark', plugins: [remarkDollarMath], wrapError },
  { stage: 'rehype', plugins: [[rehypeFormulas, { macros: {} }]], wrapError },
]);
const renderHtml = async (source, options = {}) => (await compile(source, options)).parts.join('');

/** Returns the HTML on one line, with a displayed formula as `[[TeX]]` and an inline one as `[TeX]`. */
async function renderOutline(source, options) {
  return (await renderHtml(source, options))
    .replace(/<math alttext="([^"]*)".*?<\/math>/gs, '[$1]')
    .replace(/<div class="math-display"[^>]*>(.*?)<\/div>/gs, '[$1]')
    .replace(/>\n|\n</g, (match) => match.trim())
    .replace(/\s+/g, ' ');
}

test.for([
  ['$$ a +\nb\n$$\n\nAfter', '[[a + b]]<p>After</p>'],
  ['$$\na +\nb $$\nAfter', '[[a + b]]<p>After</p>'],
  ['Before\n$$a\n+ b\n=\nc$$  \n\nAfter', '<p>Before</p>[[a + b = c]]<p>After</p>'],
  ['\ufeff$$\n\n\ta\n\n\t$$', '[[a]]'],
  ['> $$ a\n> b\n> $$\n\nAfter', '<blockquote>[[a b]]</blockquote><p>After</p>'],
  ['- $$ a\n  b $$\n- c', '<ul><li>[[a b]]</li><li>c</li></ul>'],
  ['$$\na\n$$ and so\n\nAfter', '<p>[a] and so</p><p>After</p>'],
  ['So $$ a\nb\n$$\n\nThen\n\n$$\nc\n$$', '<p>So [a b]</p><p>Then</p>[[c]]'],
  ['$$ is the price\n\n- a\n\n$$\nb\n$$', '<p>$$ is the price</p><ul><li>a</li></ul>[[b]]'],
  ['$$\nnever closed\n\n- a', '<p>$$ never closed</p><ul><li>a</li></ul>'],
  ['<code class="language-math">a <b>b</b></code>\n\n---', '<p><code class="language-math">a <b>b</b></code></p><hr>'],
])('%j keeps its formulas and its text', async ([source, outline]) => {
  expect(await renderOutline(source)).toBe(outline);
});

test('a status has the same blocks', async () => {
  expect(await renderOutline('# a\n$$ b\n+ c $$', { form: 'status' })).toBe('<p># a</p>[[b + c]]');
});

test.for([
  ['$50% z$', true],
  ['$a % z$', true],
  ['$$ a % z $$', true],
  ['$$\n50% z\n$$', true],
  ['$$\na \\% z\n$$', true],
  ['$$\na % z\n$$', false],
])('in %j, what follows the percent sign is shown: %j', async ([source, isShown]) => {
  const html = await renderHtml(source);
  expect(html).toContain('<math');
  expect(html.includes('<mi>z</mi>')).toBe(isShown);
});
