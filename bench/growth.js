// Prints the CPU time of each large text, and what it becomes at four times the size: 4 is linear and 16 quadratic.
// Usage: node bench/growth.js [the larger size in KB] [one text's name]
import { execFileSync } from 'node:child_process';
import { UserError } from '../src/model/problem.ts';
import { compileMarkup } from '../src/tfm/compile.ts';
import { LARGE, OUTSIZE } from '../test/tfm/large-inputs.js';

const INPUTS = { ...LARGE, ...OUTSIZE };
const [kilobytes = '2000', only] = process.argv.slice(2);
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
  const make = INPUTS[name];
  measure(make(size / 64));
  const [small, large] = [measure(make(size / 4)), measure(make(size))];
  const times = [small, large].map(({ ms }) => `${ms.toFixed(0).padStart(6)} ms`).join('');
  const ratio = (large.ms / small.ms).toFixed(1).padEnd(5);
  const peak = (process.resourceUsage().maxRSS / 1000).toFixed(0).padStart(5);
  console.log(`${name.padEnd(24)}${times}  ×${ratio}${peak} MB  ${large.outcome}`);
}

if (only) report(only);
else {
  // A process each, so that none pays for another's garbage.
  for (const name of Object.keys(INPUTS)) {
    execFileSync(process.execPath, [import.meta.filename, kilobytes, name], { stdio: 'inherit' });
  }
}
