import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSimpleYaml } from '../../src/content/front-matter/simple-yaml.ts';
import { parseYaml } from '../../src/content/front-matter/yaml.ts';

const PIECES = [
  ...['a', 'Word', 'é', '語', '1', '1.10', '0x1F', '0o7', '1e3', '1_0', '.5', '2024-03-01', '12:30', 'http://x/y#z'],
  ...['true', 'False', 'null', 'Null', '~', 'yes', '.inf', '<<', '---', '😀'],
  ...' ,:#-"\'\\[]{}&*!|>%@`?/\t\u00a0\u0085\u2028\ufeff',
  ...[': ', ' #', '- ', ', ', '  '],
];
const text = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(''));
const scalar = fc.oneof(
  { arbitrary: text, weight: 2 },
  text.map((inner) => `"${inner}"`),
  text.map((inner) => `'${inner}'`),
);
const key = fc.constantFrom('title', 'Tags', 'date', 'draft', 'other', 'a-b', 'true', 'Null', 'constructor', 'e1');
const entry = fc.oneof(
  fc.tuple(key, scalar).map(([name, value]) => [`${name}: ${value}`]),
  fc.tuple(key, fc.array(scalar, { maxLength: 2 })).map(([name, items]) => [`${name}: [${items.join(', ')}]`]),
  fc
    .tuple(key, fc.array(fc.tuple(fc.constantFrom('', '  ', '  '), scalar), { maxLength: 2 }))
    .map(([name, items]) => [`${name}:`, ...items.map(([indent, item]) => `${indent}- ${item}`)]),
);

test('whatever the simple YAML parser accepts, the full parser reads the same way', async () => {
  const numRuns = Number(process.env.TENTPOST_FUZZ_RUNS ?? 20_000);
  let parsedCount = 0;
  const property = fc.property(fc.array(entry, { minLength: 1, maxLength: 2 }), (entries) => {
    const plain = parseSimpleYaml(entries.flat());
    if (!plain) return;
    parsedCount++;
    expect(plain).toEqual(parseYaml(`${entries.flat().join('\n')}\n`, 1));
  });
  await fc.assert(property, { seed: 9, numRuns });
  expect(parsedCount).toBeGreaterThan(numRuns / 10);
});
