import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// Helpers that the benchmarks share, to time commands, compare them and build the rows of the results table.

export const TENTPOST_COMMAND = [process.execPath, fileURLToPath(new URL('../bin/tentpost.js', import.meta.url))];
/** How much of the end of a failed command's output the error shows. */
const ERROR_OUTPUT_LENGTH = 3000;

/** Runs a command under GNU time. Returns its wall time, its CPU time, its peak memory and its output. Throws if it fails. */
export async function runTimed(cwd, [program, ...args]) {
  const env = { ...process.env, ASTRO_TELEMETRY_DISABLED: '1', NO_COLOR: '1' };
  const started = performance.now();
  // `%M` is the peak resident memory in kilobytes, and `%U` and `%S` are the user and system CPU seconds.
  const child = spawn('time', ['--format=\npeak %M\ncpu %U %S', program, ...args], { cwd, env });
  const chunks = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk));
  const [status] = await once(child, 'close');
  const seconds = (performance.now() - started) / 1000;
  const output = Buffer.concat(chunks).toString();
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} failed in ${cwd}:\n${output.slice(-ERROR_OUTPUT_LENGTH)}`);
  const [, user, system] = /^cpu (\S+) (\S+)$/m.exec(output);
  const cpuSeconds = Number(user) + Number(system);
  return { seconds, cpuSeconds, megabytes: Number(/^peak (\d+)$/m.exec(output)[1]) / 1024, output };
}

/**
 * Runs each contender once per round, and returns its median time and memory under its name. The runs are interleaved
 * so that a busy moment on the machine affects all contenders alike.
 */
export async function runInterleaved(rounds, contenders) {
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

/**
 * Builds a row of the results table. The target is met if `value` is at most `target`. A value with no unit is a ratio
 * and is shown with two decimals. Any other is rounded, so a plain count passes a space as its unit.
 */
export function buildRow(label, value, { target, unit = '', detail }) {
  const format = (number) => `${unit === '' ? number.toFixed(2) : Math.round(number)}${unit}`;
  return {
    label,
    measured: format(value) + (detail ? ` (${detail})` : ''),
    target: `at most ${target}${unit}`,
    isMet: value <= target,
  };
}

/** Builds a row for the ratio of two times. */
export function buildRatioRow(label, run, baseline, { target }) {
  return buildRow(label, run.seconds / baseline.seconds, {
    target,
    detail: `${run.seconds.toFixed(2)} s / ${baseline.seconds.toFixed(2)} s`,
  });
}

export function removePaths(folder, ...names) {
  for (const name of names) rmSync(join(folder, name), { recursive: true, force: true });
}

export function listFiles(folder, pattern) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
}

export function sumFileSizes(folder, pattern) {
  return listFiles(folder, pattern).reduce((sum, file) => sum + statSync(file).size, 0);
}

/** Throws if too few files match, because a contender that skipped some of its work would win unfairly. */
export function requireFiles(folder, pattern, minCount) {
  const { length } = listFiles(folder, pattern);
  if (length < minCount)
    throw new Error(`${folder} has ${length} files like ${pattern}, and should have at least ${minCount}.`);
}

/** Times a build of a Tentpost site with no earlier output and no cache. */
export function runColdBuild(root) {
  removePaths(root, 'dist', '.tentpost-cache');
  return runTimed(root, [...TENTPOST_COMMAND, 'build']);
}
