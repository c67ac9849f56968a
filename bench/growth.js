// Compiles each of the tests' large Markdown inputs at two sizes, one four times the other, and prints the CPU times
// and their ratio. A ratio of 4 means linear growth, and 16 quadratic.
// Usage: node bench/growth.js [the larger size in KB] [one input's name]
import { execFileSync } from 'node:child_process';
import { UserError } from '../src/model/problem.ts';
import { compileMarkup } from '../src/tfm/compile.ts';
import { LARGE, OVER_LIMIT } from '../test/tfm/large-inputs.js';

/** Functions, by name, that each generate a text of about a given size. The compiler refuses those of `OUTSIZE`. */
const INPUTS = { ...LARGE, ...OVER_LIMIT };
const [kilobytes = '2000', inputName] = process.argv.slice(2);
const size = Number(kilobytes) * 1000;

function measure(source) {
  const start = process.cpuUsage();
  let outcome = 'compiled';
  try {
    compileMarkup(source, { form: 'essay' });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    outcome = 'refused';
  }
  const { user, system } = process.cpuUsage(start);
  return { outcome, ms: (user + system) / 1000 };
}

function report(name) {
  const generateText = INPUTS[name];
  // A small run warms up the JIT compiler.
  measure(generateText(size / 64));
  const [small, large] = [measure(generateText(size / 4)), measure(generateText(size))];
  const times = [small, large].map(({ ms }) => `${ms.toFixed(0).padStart(6)} ms`).join('');
  const ratio = (large.ms / small.ms).toFixed(1).padEnd(5);
  const peak = (process.resourceUsage().maxRSS / 1000).toFixed(0).padStart(5);
  console.log(`${name.padEnd(24)}${times}  ×${ratio}${peak} MB  ${large.outcome}`);
}

if (inputName) report(inputName);
else {
  // Each input gets its own process, so that none is charged for collecting another's garbage.
  for (const name of Object.keys(INPUTS)) {
    execFileSync(process.execPath, [import.meta.filename, kilobytes, name], { stdio: 'inherit' });
  }
}
