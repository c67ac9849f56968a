import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tests } from 'commonmark-spec';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileMarkup, createCompiler } from '../../src/tfm/compile.ts';
import { parseWithSatteri } from '../../src/tfm/parse/fast-parser.ts';
import { isFastTreeReliable } from '../../src/tfm/parse/parser-fallback.ts';
import { dataDir, describeWithData } from '../support/switches.js';
import examples from './cases.json' with { type: 'json' };
import { options, RUNS, sources } from './generated.js';

/** Compiles with the reference parser (remark), which any remark extension selects, even an empty one. */
const compileByReference = createCompiler([{ stage: 'remark', plugins: [], wrapError: (error) => error }]);

function takesFastPath(source) {
  const text = source.toWellFormed().replace(/\r\n?/g, '\n');
  return isFastTreeReliable(parseWithSatteri(text), text);
}

async function expectSame(source, compileOptions, name = JSON.stringify(source)) {
  expect(compileMarkup(source, compileOptions), name).toEqual(await compileByReference(source, compileOptions));
}

test('both parsers give the same for the CommonMark examples and the TFM cases', async () => {
  const all = [...tests.map(({ markdown }) => markdown.replaceAll('→', '\t')), ...examples.cases.map((c) => c.source)];
  for (const source of all) {
    for (const flavor of ['tfm', 'gfm']) await expectSame(source, { flavor });
  }
  expect(all.filter(takesFastPath).length / all.length).toBeGreaterThan(0.85);
});

test('both parsers give the same for generated markup', { timeout: 30_000 + 10 * RUNS.numRuns }, async () => {
  let fast = 0;
  const property = fc.asyncProperty(sources, options, async (source, compileOptions) => {
    if (!takesFastPath(source)) return;
    fast += 1;
    await expectSame(source, compileOptions);
  });
  await fc.assert(property, RUNS);
  expect(fast / RUNS.numRuns).toBeGreaterThan(0.4);
});

test.for([
  '**注意：**正文',
  '\ufeff*a*',
  '[www.o> ]',
  '#www. \\',
  'www.p|\n|-',
  '- [x]\n1.',
  '- [ ]  \np',
  's\n)\n- |',
  '    code\n2)',
  '\tcode\n-',
  'a\n-|\n<e>',
  '[^1]:s\n<i>\n',
  '1. s\n <b>\n',
  '><!-->\n-',
  '[^1]:[^1]:',
  '- [x] |\n  -',
  `[${'é'.repeat(500)}]: u`,
  `[a](${'('.repeat(33)}${')'.repeat(33)})`,
  `[a]: ${'('.repeat(34)}${')'.repeat(34)}`,
  '[a]:\n-|\nb',
  '- <script>\n\n',
  '1. <?\n\n',
  '<script></pre>\n',
])('%j is left to the reference parser', (source) => {
  expect(takesFastPath(source)).toBe(false);
});

test.for([
  '~a~ and a~~b~~',
  'About ~5, or ~10',
  '3~5',
  '`a~b~`',
  '```\na\n: b\n```',
  '请看 https://a.example/页 ，好',
  '“a” — https://a.example/~b',
])('%j stays with the fast parser', async (source) => {
  expect(takesFastPath(source)).toBe(true);
  await expectSame(source);
});

test('references stay links however much they repeat', () => {
  const { entities } = compileMarkup(`${'[a] '.repeat(200)}\n\n[a]: ${'u/'.repeat(500)}`);
  expect(entities.links).toHaveLength(200);
});

describeWithData('real blogs', () => {
  test.for(['haacked', 'rust', 'v8'])('both parsers give the same for %s', { timeout: 600_000 }, async (blog) => {
    const files = globSync(join(dataDir, 'blogs', blog, '**/*.{md,markdown}'));
    let fast = 0;
    for (const file of files) {
      // Strips the YAML or TOML front matter.
      const body = readFileSync(file, 'utf8').replace(/^\ufeff?(---|\+\+\+)\s[\s\S]*?\n\1\s/, '');
      if (takesFastPath(body)) fast += 1;
      await expectSame(body, { form: 'essay' }, file);
    }
    console.log(`${blog}: ${fast} of ${files.length} posts take the fast path.`);
    expect(fast / files.length).toBeGreaterThan(0.8);
  });
});
