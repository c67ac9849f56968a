import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { MarkupOptions } from '../../tfm/markup.ts';
import type { Outline } from './outline.ts';

export interface TextJob {
  key: string;
  source: string;
  options: MarkupOptions;
}

export interface Batch {
  folder: string;
  jobs: TextJob[];
  /** The index of the next job, shared, so that no thread is idle while another has work. */
  next: Int32Array;
}

/** In characters: about as much as a thread compiles in the time that it takes to start one. */
const WORTH_A_THREAD = 400_000;
const MOST_THREADS = 8;

/** Compiles and stores texts on other threads, if there are enough of them. Gives the outlines of those that it did. */
export async function compileInThreads(folder: string, jobs: TextJob[]): Promise<[key: string, Outline][]> {
  const length = jobs.reduce((sum, { source }) => sum + source.length, 0);
  const threads = Math.min(Math.floor(length / WORTH_A_THREAD), availableParallelism(), MOST_THREADS);
  const workerData: Batch = { folder, jobs, next: new Int32Array(new SharedArrayBuffer(4)) };
  // This file is TypeScript in a checkout and JavaScript in the package, and so is the worker.
  const script = new URL(`worker${extname(import.meta.url)}`, import.meta.url);
  const results = Array.from({ length: threads }, () => once(new Worker(script, { workerData }), 'message'));
  return (await Promise.all(results)).flatMap(([outlines]) => outlines);
}
