import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { getHighlighter } from '../../src/tfm/html/highlight-languages.ts';
import { renderTfm } from '../../src/tfm/index.ts';

const fence = (language, code) => `\`\`\`${language}\n${code}\n\`\`\``;
const renderCodeBlock = (language, code) => renderTfm(fence(language, code)).html;

test('a block has Prism classes and a tab stop', () => {
  expect(renderCodeBlock('json', 'true')).toBe(
    '<pre tabindex="0" class="language-json"><code class="language-json"><span class="token boolean">true</span>\n</code></pre>',
  );
});

test.for([
  ['C#', 'c#', 'using System;'],
  ['JS title="a"', 'js', 'const a = 1;'],
  ['sh', 'sh', 'echo "a"'],
  ['console', 'console', '$ echo "a"'],
  ['rust,ignore', 'rust', 'fn a() {}'],
  ['js{1,3}', 'js', 'const a = 1;'],
  ['c++', 'c++', 'class A {};'],
  ['zig', 'zig', 'const a = 1;'],
])('%s is understood', ([info, name, code]) => {
  expect(renderCodeBlock(info, code)).toContain(`class="language-${name}"><code`);
  expect(renderCodeBlock(info, code)).toContain('class="token ');
});

test.for(['', 'text', 'nonesuch', 'all', 'core', 'constructor', 'extend', 'js-extras', '..'])(
  '%j is left plain',
  (language) => expect(renderCodeBlock(language, 'if (a < 1) "b"')).toContain('>if (a &lt; 1) "b"\n</code></pre>'),
);

test('code that the author marked up keeps its markup', () => {
  expect(renderTfm('<pre><code class="language-js">let <b>a</b></code></pre>').html).toContain('>let <b>a</b></code>');
});

test("all of refractor's languages load, but for those that only add to others", () => {
  const files = readdirSync(new URL('.', import.meta.resolve('refractor/c')));
  const names = files.filter((name) => name.endsWith('.js')).map((name) => name.slice(0, -3));
  const missing = names.filter((name) => !getHighlighter(name)?.('a = "b" <c> {{ 1 }}'));
  expect(names.length).toBeGreaterThan(290);
  expect(missing).toEqual(['css-extras', 'js-extras', 'js-templates', 'php-extras', 'xml-doc']);
});

test('a block looks the same whatever was highlighted before it', () => {
  const blocks = [
    fence('markdown', '~~~python\nimport a\n~~~\n<style>a { color: #fff }</style>'),
    fence('js', '/** @param {string} a */\nconsole.log(a.b);'),
    fence('css', 'a:hover { color: #fff }'),
  ];
  const script = `import { renderTfm } from '${import.meta.resolve('../../src/tfm/index.ts')}';
    process.stdout.write(renderTfm(process.argv[1]).html);`;
  const source = blocks.join('\n');
  const fresh = execFileSync(process.execPath, ['--input-type=module', '-e', script, source], { encoding: 'utf8' });

  for (const language of ['python', 'html', 'jsdoc', 'js-extras', 'css-extras']) renderCodeBlock(language, 'a');
  expect(renderTfm(source).html).toBe(fresh);
});
