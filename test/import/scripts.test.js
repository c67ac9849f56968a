import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { OldSiteScripts } from '../../src/import/script/modules.ts';
import { toPlainData } from '../../src/import/script/values.ts';
import { OldSiteFiles } from '../../src/import/source/old-site-files.ts';
import { Problems } from '../../src/model/problem.ts';
import { createTempFolder } from '../support/folders.js';

function readScript(code, name = 'data.ts', others = {}) {
  const problems = new Problems();
  const files = new OldSiteFiles(createTempFolder({ [name]: code, ...others }), problems);
  return { data: toPlainData(new OldSiteScripts(files, problems).readData(name)), problems: problems.list() };
}

test.each([
  ['export default { a: 1, "b": [true, null, -2], /* c */ }', { a: 1, b: [true, null, -2] }],
  ['module.exports = { a: "x" + 1 }', { a: 'x1' }],
  ['exports.a = 1; module.exports.b = 2', { a: 1, b: 2 }],
  ['export const A: string = "x"; export const B = { A } as const satisfies object', { A: 'x', B: { A: 'x' } }],
  ['module.exports = async () => ({ a: 1 })', { a: 1 }],
  ['export default function () { const a = [1]; return { a: [...a, 2] }; }', { a: [1, 2] }],
  ['export default { url: process.env.HOME || "https://a.example/" }', { url: 'https://a.example/' }],
  ['export default { live: process.env.NODE_ENV === "production" ? 1 : 2 }', { live: 1 }],
  ['import { name } from "./b.js"; export default { name, c: require("./c.json").c }', { name: 'Ana', c: 3 }],
  ['export default { known: 1, fetched: await fetch("x"), random: Math.random() }', { known: 1 }],
  ['let a = 1; a = 2; const b = []; b.push(1); export default { a, b }', {}],
  ['const a = b; const b = a; const f = () => f(); export default { a, f: f() }', {}],
  ['export default { a: "".constructor, b: ({}).constructor.constructor("return 1")(), c: "a".repeat(9) }', {}],
])('the data of %s', (code, expected) => {
  expect(readScript(code, 'data.ts', { 'b.ts': 'export const name = "Ana";', 'c.json': '{"c":3}' }).data).toEqual(
    expected,
  );
});

test('a script is never run', () => {
  const marker = join(createTempFolder(), 'ran');
  const write = `require("node:fs").writeFileSync(${JSON.stringify(marker)}, "")`;
  const { data } = readScript(`${write}; while (true) {} module.exports = { a: 1, b: ${write} };`, 'data.js');
  expect(data).toEqual({ a: 1 });
  expect(existsSync(marker)).toBe(false);
});

test('a value that doubles without end is unknown', () => {
  const doublings = Array.from({ length: 60 }, (_, index) => `const s${index + 1} = s${index} + s${index};`);
  expect(readScript(`const s0 = "ab"; ${doublings.join('')} export default { a: 1, s60 };`).data).toEqual({ a: 1 });
});

test('a script with a syntax error is reported, and gives no data', () => {
  const { data, problems } = readScript('export default { a: ');
  expect(data).toEqual({});
  expect(problems).toHaveLength(1);
  expect(problems[0].cause).toMatch(/cannot be parsed/);
});
