import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { UserError } from '../../src/model/problem.ts';
import { compileMarkup, createCompiler } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';
import { LARGE, OVER_LIMIT } from './large-inputs.js';

const ESSAY = { form: 'essay' };
/** Emphasis beside CJK punctuation, which sends a text to the reference parser and so under its stricter limits. */
const CJK = '**注：**文\n\n';

/** Compiles a text, and returns "LINE: message" if it is refused, or else "compiled". */
function tryCompile(source, options = ESSAY) {
  try {
    compileMarkup(source, options);
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    return `${error.location.line}: ${error.message}`;
  }
  return 'compiled';
}

test.for([
  ['quotes', 100, (n) => `${'>'.repeat(n)} a`],
  ['lists', 100, (n) => `${'- '.repeat(n)}a`],
  ['emphasis', 100, (n) => `${'**'.repeat(n)}a${'**'.repeat(n)}`],
  ['a link in quotes', 100, (n) => `${'>'.repeat(n - 1)} [a](b)`],
  ['HTML', 500, (n) => '<div>'.repeat(n)],
  ['footnote marks', 10_000, (n) => `${'a[^1] '.repeat(n)}\n\n[^1]: b`],
  ['punctuation in a URL', 500, (n) => `https://a.example/${')'.repeat(n)}a`],
  ['hashtags', 10_000, (n) => '#a '.repeat(n)],
  ['hosts in a word', 100, (n) => 'www.a-'.repeat(n)],
  ['stars and underscores', 10_000, (n) => '*a_ '.repeat(n)],
])('%s: %i are allowed, and one more is refused with its line', ([, limit, make]) => {
  expect(tryCompile(`a\n\n${make(limit)}`)).toBe('compiled');
  expect(tryCompile(`a\n\n${make(limit + 1)}`)).toMatch(
    `3: The text passes the limit of ${limit.toLocaleString('en')} `,
  );
});

test.for([
  ['250,000 table cells', `${'|a'.repeat(1000)}\n${'|-'.repeat(1000)}\n${'b\n'.repeat(250)}`],
  ['10,000,000 bytes repeated', `[a]: ${'u/'.repeat(50_000)}\n\n${'[a] '.repeat(101)}`],
  ['500 levels of HTML', '<table><td>'.repeat(200)],
  ['10,000 lines', CJK + '- a\n'.repeat(10_000)],
  ['2,000 marks', CJK + '[a\n'.repeat(2001)],
  ['50,000 marks', CJK + `${'*'.repeat(1000)}a\n\n`.repeat(51)],
  ['10,000 `|` marks', CJK + '|a|\n'.repeat(5001)],
  ['2,000 characters in a word', CJK + 'a.'.repeat(1001)],
])('the limit of %s is named', ([limit, source]) => {
  expect(tryCompile(source).replace(/^\d+: /, '')).toMatch(`The text passes the limit of ${limit}`);
});

test("the reference parser's limits hold for a plugin's syntax and for a status with blocks, but not in code", async () => {
  const compile = createCompiler([
    { stage: 'remark', plugins: [], wrapError: () => new Error('The plugin is blamed.') },
  ]);
  await expect(compile('['.repeat(2001), ESSAY)).rejects.toThrow(/limit of 2,000 marks/);
  expect(tryCompile(`# a\n${'['.repeat(2001)}`, { form: 'status' })).toMatch(/^2: .*limit of 2,000 marks/);
  expect((await compile(`~~~\n${'['.repeat(2001)}\n~~~`, ESSAY)).text).toBe('['.repeat(2001));
});

test('emphasis deep enough to overflow a native stack is refused', () => {
  expect(tryCompile(OVER_LIMIT['nested emphasis'](2_000_000))).toMatch('10,000 pairs');
});

test('tags that need no end do not count as nesting', () => {
  expect(tryCompile(`<div>${'<p>a<br><a name=b>'.repeat(600)}<svg>${'<path/>'.repeat(600)}</svg>`)).toBe('compiled');
});

test.for(Object.keys(LARGE))('%s compiles when large', (name) => {
  expect(compileMarkup(LARGE[name](20_000), ESSAY).text).not.toBe('');
});

test.for(Object.keys(OVER_LIMIT))('%s is refused when large', (name) => {
  expect(tryCompile(OVER_LIMIT[name](100_000))).toMatch(/^1: The text passes the limit of/);
});

test('code is not highlighted past the size limit for one block, or for all blocks together', () => {
  const block = (length) => `~~~js\n"${'a'.repeat(length - 3)}"\n~~~\n`;
  const countHighlighted = (source) => renderTfm(source).html.split('token string').length - 1;
  expect(countHighlighted(block(20_000))).toBe(1);
  expect(countHighlighted(block(20_001))).toBe(0);
  expect(countHighlighted(block(10_000).repeat(21))).toBe(20);
});

/** Renders a text in a new process, and returns its HTML and the slow-loading packages that were loaded. */
function compileInNewProcess(source, ...flags) {
  const script = `
    import { registerHooks } from 'node:module';
    const heavy = /node_modules.(micromark|remark-gfm|rehype-raw|refractor)[/]/;
    const loaded = new Set();
    registerHooks({ load: (url, context, next) => (loaded.add(heavy.exec(url)?.[1]), next(url, context)) });
    const { renderTfm } = await import(${JSON.stringify(new URL('../../src/tfm/index.ts', import.meta.url))});
    const { html } = renderTfm(${JSON.stringify(source)});
    console.log(JSON.stringify({ html, loaded: [...loaded].filter(Boolean).sort() }));`;
  return JSON.parse(execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script]));
}

test('a plain post loads no heavy package, and comes out the same where no binary can be loaded', () => {
  const source = '## A\n\n- *b* [c](d.md)';
  const { html } = renderTfm(source);
  expect(compileInNewProcess(source)).toEqual({ html, loaded: [] });
  expect(compileInNewProcess(source, '--no-addons')).toEqual({ html, loaded: ['micromark', 'remark-gfm'] });
});
