import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const TENTPOST = [process.execPath, fileURLToPath(new URL('../bin/tentpost.js', import.meta.url))];

/** Runs a whole process under GNU time. Gives its wall time, its peak memory and what it printed. */
export async function timed(cwd, [program, ...args]) {
  const env = { ...process.env, ASTRO_TELEMETRY_DISABLED: '1', NO_COLOR: '1' };
  const started = performance.now();
  const child = spawn('time', ['--format=\npeak %M', program, ...args], { cwd, env });
  const chunks = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk));
  const [status] = await once(child, 'close');
  const seconds = (performance.now() - started) / 1000;
  const output = Buffer.concat(chunks).toString();
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed in ${cwd}:\n${output.slice(-3000)}`);
  return { seconds, megabytes: Number(/^peak (\d+)$/m.exec(output)[1]) / 1024, output };
}

/** Runs each contender once a round, in turn, so that a busy moment falls on all alike. Gives medians by name. */
export async function race(rounds, contenders) {
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) runs[name].push(await run(round));
  }
  const medians = Object.entries(runs).map(([name, all]) => {
    const [seconds, megabytes] = ['seconds', 'megabytes'].map((key) => median(all.map((run) => run[key])));
    console.error(`  ${name}: ${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`);
    return [name, { seconds, megabytes, output: all.at(-1).output }];
  });
  return Object.fromEntries(medians);
}

function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** A row of the table. A target is the most that the value may be. */
export function row(work, value, target, { unit = '', of } = {}) {
  const spell = (number) => `${unit === '' ? number.toFixed(2) : Math.round(number)}${unit}`;
  return {
    work,
    measured: spell(value) + (of ? ` (${of})` : ''),
    target: `at most ${target}${unit}`,
    isMet: value <= target,
  };
}

export function ratioRow(work, ours, theirs, target) {
  return row(work, ours.seconds / theirs.seconds, target, {
    of: `${ours.seconds.toFixed(2)} s / ${theirs.seconds.toFixed(2)} s`,
  });
}

export function remove(folder, ...names) {
  for (const name of names) rmSync(join(folder, name), { recursive: true, force: true });
}

export function filesIn(folder, pattern) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
}

export function bytesIn(folder, pattern) {
  return filesIn(folder, pattern).reduce((sum, file) => sum + statSync(file).size, 0);
}

/** A contender that did less work than it was given would win for no reason. */
export function requireFiles(folder, pattern, least) {
  const { length } = filesIn(folder, pattern);
  if (length < least)
    throw new Error(`${folder} has ${length} files like ${pattern}, and should have at least ${least}.`);
}

export function coldBuild(root) {
  remove(root, 'dist', '.tentpost-cache');
  return timed(root, [...TENTPOST, 'build']);
}
