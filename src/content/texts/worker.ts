import { parentPort, workerData } from 'node:worker_threads';
import { compileMarkup } from '../../tfm/compile.ts';
import { outlineOf, storeMarkup } from './outline.ts';
import type { Outlines, TextJob } from './pool.ts';

const outlines: Outlines = [];

function compile({ key, source, options }: TextJob): void {
  try {
    const markup = compileMarkup(source, options);
    storeMarkup(workerData, key, markup);
    outlines.push([key, outlineOf(markup)]);
  } catch {
    // The main thread compiles what is left over, and reports the fault with its place.
  }
}

parentPort?.on('message', (message: TextJob[] | 'finish') => {
  if (message !== 'finish') return message.forEach(compile);
  parentPort?.postMessage(outlines);
  parentPort?.close();
});
