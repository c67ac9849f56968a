// Runs the fault-injection scenarios against a real companion, and prints their results as a Markdown table.
// Usage: npm run faults [-- NAME…]. See docs/reliability.md.

import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { runBadPeers } from './bad-peers.js';
import { runDrain } from './drain.js';
import { runKills } from './kills.js';
import { runDatabaseOutage, runFullDisk } from './outages.js';
import { runOverload, runSlowClients } from './overload.js';
import { Trial } from './trial.js';

const SCENARIOS = {
  'kills-postgres': (trial) => runKills(trial, { onPostgres: true, instances: 3 }),
  'kills-sqlite': (trial) => runKills(trial, { onPostgres: false, instances: 1 }),
  'database-away': runDatabaseOutage,
  'full-disk': runFullDisk,
  'bad-peers': runBadPeers,
  overload: runOverload,
  'slow-clients': runSlowClients,
  drain: runDrain,
};

const { positionals } = parseArgs({ allowPositionals: true });
const names = positionals.length > 0 ? positionals : Object.keys(SCENARIOS);
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown) throw new Error(`There is no scenario named ${unknown}. They are ${Object.keys(SCENARIOS).join(', ')}.`);

const lines = [];
for (const name of names) {
  const trial = new Trial();
  await trial.run(SCENARIOS[name]);
  console.error(`${name}: ${trial.passed ? 'kept' : 'BROKEN'}, in ${trial.elapsedSeconds.toFixed(0)} s`);
  if (!trial.passed) process.exitCode = 1;
  for (const [index, { label, measured, passed }] of trial.rows.entries()) {
    // `passed` is undefined for a row that is only a measurement.
    const verdict = { true: 'Kept', false: '**Broken**', undefined: '' }[passed];
    lines.push(`| ${index === 0 ? `\`${name}\`` : ''} | ${label} | ${measured} | ${verdict} |`);
  }
}

console.log(`\nOn ${cpus().length} cores of ${cpus()[0].model}, with Node ${process.versions.node}.\n`);
console.log(['| Scenario | What | Counted | Promise |', '| --- | --- | --- | --- |', ...lines].join('\n'));
