import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../src/model/problem.ts';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { options, RUNS, repetitions, sources } from './generated.js';

const texts = fc.oneof(sources, repetitions, fc.string({ unit: 'binary' }));

test('any text compiles or is refused by a limit', { timeout: 30_000 + 20 * RUNS.numRuns }, async () => {
  const property = fc.property(texts, options, (source, compileOptions) => {
    try {
      const { parts, text } = compileMarkup(source, compileOptions);
      expect(text.isWellFormed()).toBe(true);
      // No random (version 4) UUID may be left in the output.
      expect(JSON.stringify(parts)).not.toMatch(/[\da-f]{8}-[\da-f]{4}-4/);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      expect(error.message).toMatch(/passes the limit/);
    }
  });
  await fc.assert(property, RUNS);
});
