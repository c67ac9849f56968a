// Runs the benchmarks, and prints their results and targets as a Markdown table.
// Usage: npm run bench [-- NAME… --rounds N]. See docs/performance.md.

import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { benchmarkFanOut } from './fan-out.js';
import { installPeers } from './peers.js';
import { benchmarkPhotos } from './photos.js';
import { benchmarkAnimation, benchmarkCheck } from './picture-costs.js';
import { benchmarkChange, benchmarkColdBuild, benchmarkHaacked, benchmarkScale } from './text.js';

const BENCHMARKS = {
  change: benchmarkChange,
  cold: benchmarkColdBuild,
  haacked: benchmarkHaacked,
  photos: benchmarkPhotos,
  animation: benchmarkAnimation,
  check: benchmarkCheck,
  scale: benchmarkScale,
  'fan-out': benchmarkFanOut,
};
/** These benchmarks need real posts or photos, from the folder that TENTPOST_TEST_DATA names. */
const BENCHMARKS_NEEDING_DATA = ['haacked', 'photos'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' } },
});
const dataDir = process.env.TENTPOST_TEST_DATA && resolve(process.env.TENTPOST_TEST_DATA);
const names = positionals.length > 0 ? positionals : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) throw new Error(`There is no benchmark named ${unknown}. They are ${Object.keys(BENCHMARKS).join(', ')}.`);

installPeers();
const rows = [];
for (const name of names) {
  if (BENCHMARKS_NEEDING_DATA.includes(name) && !dataDir) {
    console.error(`${name} is left out: it needs TENTPOST_TEST_DATA.`);
    continue;
  }
  console.error(name);
  const scratch = mkdtempSync(join(tmpdir(), 'tentpost-bench-'));
  try {
    rows.push(...(await BENCHMARKS[name]({ scratch, dataDir, rounds: Number(values.rounds) })));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

console.log(
  `\nMedians of ${values.rounds}, on ${cpus().length} cores of ${cpus()[0].model}, with Node ${process.versions.node}.\n`,
);
console.log('| Work | Measured | Target | |\n| --- | --- | --- | --- |');
for (const { label, measured, target, isMet } of rows) {
  console.log(`| ${label} | ${measured.trim()} | ${target.trim()} | ${isMet ? 'Met' : '**Missed**'} |`);
}
