// npm run faults [-- NAME…]. See docs/reliability.md.

import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { badPeers } from './bad-peers.js';
import { drain } from './drain.js';
import { kills } from './kills.js';
import { databaseAway, fullDisk } from './outages.js';
import { overload, slowClients } from './overload.js';
import { Trial } from './trial.js';

const SCENARIOS = {
  'kills-postgres': (trial) => kills(trial, { onPostgres: true, instances: 3 }),
  'kills-sqlite': (trial) => kills(trial, { onPostgres: false, instances: 1 }),
  'database-away': databaseAway,
  'full-disk': fullDisk,
  'bad-peers': badPeers,
  overload,
  'slow-clients': slowClients,
  drain,
};

const { positionals } = parseArgs({ allowPositionals: true });
const names = positionals.length > 0 ? positionals : Object.keys(SCENARIOS);
const unknown = names.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown) throw new Error(`There is no scenario named ${unknown}. They are ${Object.keys(SCENARIOS).join(', ')}.`);

const lines = [];
for (const name of names) {
  const trial = new Trial();
  await trial.run(SCENARIOS[name]);
  console.error(`${name}: ${trial.isKept ? 'kept' : 'BROKEN'}, in ${trial.seconds.toFixed(0)} s`);
  if (!trial.isKept) process.exitCode = 1;
  for (const [index, { what, counted, isKept }] of trial.rows.entries()) {
    const verdict = { true: 'Kept', false: '**Broken**', undefined: '' }[isKept];
    lines.push(`| ${index === 0 ? `\`${name}\`` : ''} | ${what} | ${counted} | ${verdict} |`);
  }
}

console.log(`\nOn ${cpus().length} cores of ${cpus()[0].model}, with Node ${process.versions.node}.\n`);
console.log(['| Scenario | What | Counted | Promise |', '| --- | --- | --- | --- |', ...lines].join('\n'));
