import { parentPort, workerData } from 'node:worker_threads';
import { compileMarkup } from '../../tfm/compile.ts';
import { type Outline, outlineOf, storeMarkup } from './outline.ts';
import type { Batch } from './pool.ts';

const { folder, jobs, next } = workerData as Batch;
const outlines: [string, Outline][] = [];

for (let job = jobs[Atomics.add(next, 0, 1)]; job; job = jobs[Atomics.add(next, 0, 1)]) {
  try {
    const markup = compileMarkup(job.source, job.options);
    storeMarkup(folder, job.key, markup);
    outlines.push([job.key, outlineOf(markup)]);
  } catch {
    // The main thread compiles what is left over, and reports the fault with its place.
  }
}
parentPort?.postMessage(outlines);
